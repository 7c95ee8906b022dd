import fc from 'fast-check';
import { expect, it } from 'vitest';
import { addon } from '../../lib/backend/native/addon';
import { coded, SEED } from '../support/helpers';

function detached() {
  const bytes = new Uint8Array(16);
  structuredClone(bytes, { transfer: [bytes.buffer] });
  return bytes;
}

const WRONG_TYPES = [
  undefined,
  null,
  Symbol('x'),
  1n,
  -1,
  0.5,
  Number.NaN,
  2 ** 60,
  {},
  [],
  () => {},
  new Uint16Array(8),
  new ArrayBuffer(16),
  new DataView(new ArrayBuffer(16)),
  detached(),
];
const bytes = (length) => Buffer.alloc(length, 1);
const REQUESTS = [
  { kind: 'bcrypt', key: bytes(8), salt: bytes(16), rounds: 1, flipSafetyBit: false },
  { kind: 'subkeys', key: bytes(8), salt: bytes(16), rounds: 1 },
  { kind: 'stretch', digest: 'sha512', first: bytes(8), tail: bytes(8), rounds: 1 },
  { kind: 'sha-crypt', digest: 'sha256', password: bytes(8), salt: bytes(8), rounds: 1 },
  { kind: 'md5-crypt', password: bytes(8), salt: bytes(8), magic: bytes(3) },
  { kind: 'des-crypt', password: bytes(8), salt: 1 },
];

it.each(REQUESTS)('refuses a wrong type in any field of a $kind request', (request) => {
  expect(addon.runSync(request).length).toBeGreaterThan(7);
  for (const field of Object.keys(request)) {
    for (const value of [...WRONG_TYPES, 'text']) {
      expect(() => addon.runSync({ ...request, [field]: value })).toThrow(
        coded('INVALID_ARGUMENT'),
      );
      expect(() => addon.submit({ ...request, [field]: value }, () => {})).toThrow(
        coded('INVALID_ARGUMENT'),
      );
    }
  }
});

it.each([
  [0, 'key', 0],
  [0, 'key', 73],
  [0, 'salt', 15],
  [1, 'salt', 17],
  [2, 'tail', 2 ** 21 + 1],
  [3, 'salt', 17],
  [3, 'password', 2 ** 20 + 1],
  [4, 'salt', 9],
  [4, 'magic', 9],
])('refuses request %i with a %s of %i bytes', (index, field, length) => {
  expect(() => addon.runSync({ ...REQUESTS[index], [field]: bytes(length) })).toThrow(
    coded('INVALID_ARGUMENT'),
  );
});

it('survives a getter that detaches another field, or throws', () => {
  const key = new Uint8Array(8).fill(1);
  const request = {
    ...REQUESTS[0],
    key,
    get rounds() {
      structuredClone(key, { transfer: [key.buffer] });
      return 1;
    },
  };
  expect(addon.runSync(request)).toEqual(addon.runSync(REQUESTS[0]));
  const throwing = new Proxy(
    {},
    {
      get: () => {
        throw new RangeError('mine');
      },
    },
  );
  expect(() => addon.runSync(throwing)).toThrow('mine');
});

it('answers any call of any export with a value or a coded error', () => {
  const cipher = addon.openCipher(null);
  const argument = fc.constantFrom(
    ...WRONG_TYPES.filter((value) => typeof value !== 'function'),
    'text',
    3,
    bytes(0),
    bytes(8),
    bytes(4168),
    cipher,
    Object.create(cipher),
  );
  const call = fc.property(
    fc.constantFrom(...Object.keys(addon)),
    fc.array(argument, { maxLength: 3 }),
    (name, args) => {
      try {
        addon[name](...args);
      } catch (error) {
        expect(error.code).toMatch(/^ERR_SALTERN_(INVALID_ARGUMENT|DISPOSED)$/);
      }
    },
  );
  fc.assert(call, { seed: SEED, numRuns: 5000 });
});

it('compares every bit, and the length', () => {
  expect(addon.equal(bytes(32), bytes(32))).toBe(true);
  expect(addon.equal(bytes(32), bytes(31))).toBe(false);
  for (let bit = 0; bit < 256; bit++) {
    const other = bytes(32);
    other[bit >> 3] ^= 1 << (bit & 7);
    expect(addon.equal(bytes(32), other)).toBe(false);
  }
});
