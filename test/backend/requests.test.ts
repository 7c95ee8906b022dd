import fc from 'fast-check';
import { expect, it } from 'vitest';
import { backend } from '../../lib/backend';
import { choice } from '../../lib/backend/node';
import { coded, isNative, SEED } from '../support/helpers';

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
const salted = { password: bytes(8), salt: bytes(8) };
const REQUESTS = [
  { kind: 'bcrypt', key: bytes(8), salt: bytes(16), rounds: 1, flipSafetyBit: 0 },
  { kind: 'subkeys', key: bytes(8), salt: bytes(16), rounds: 1 },
  { kind: 'stretch', digest: 'sha512', first: bytes(8), tail: bytes(8), rounds: 1 },
  { kind: 'sha-crypt', digest: 'sha256', password: bytes(8), salt: bytes(8), rounds: 1 },
  { kind: 'md5-crypt', password: bytes(8), salt: bytes(8), magic: bytes(3) },
  { kind: 'des-crypt', password: bytes(8), salt: 1, rounds: 25 },
  { kind: 'pbkdf2', digest: 'sha1', ...salted, rounds: 2, length: 8 },
  { kind: 'hmac-chain', digest: 'sha1', ...salted, rounds: 2, length: 8 },
  { kind: 'scrypt', ...salted, logN: 2, blockSize: 1, parallelism: 1, length: 8 },
  { kind: 'yescrypt', ...salted, logN: 2, blockSize: 1, parallelism: 1, time: 0 },
  {
    kind: 'argon2',
    ...salted,
    secret: bytes(0),
    associatedData: bytes(0),
    type: 2,
    version: 19,
    memoryCost: 8,
    timeCost: 1,
    parallelism: 1,
    length: 8,
  },
  { kind: 'aes-ctr', key: bytes(32), data: bytes(8) },
];

it.each(REQUESTS)('refuses a wrong type in any field of a $kind request', (request) => {
  expect(backend.runSync(request).length).toBeGreaterThan(7);
  for (const field of Object.keys(request)) {
    for (const value of [...WRONG_TYPES, 'text']) {
      expect(() => backend.runSync({ ...request, [field]: value })).toThrow(
        coded('INVALID_ARGUMENT'),
      );
      expect(() => backend.submit({ ...request, [field]: value }, () => {})).toThrow(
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
  [2, 'tail', 2 ** 22 + 1],
  [3, 'salt', 21],
  [3, 'password', 2 ** 20 + 1],
  [4, 'salt', 9],
  [4, 'magic', 9],
  [10, 'salt', 7],
  [11, 'key', 31],
  [11, 'data', 4097],
])('refuses request %i with a %s of %i bytes', (index, field, length) => {
  expect(() => backend.runSync({ ...REQUESTS[index], [field]: bytes(length) })).toThrow(
    coded('INVALID_ARGUMENT'),
  );
});

it.each([
  [6, { rounds: 0 }],
  [6, { length: 0 }],
  [8, { logN: 32 }],
  [8, { blockSize: 2 ** 15, parallelism: 2 ** 15 }],
  [9, { parallelism: 2 }],
  [10, { parallelism: 2 }],
  [10, { version: 17 }],
  [10, { length: 3 }],
])('refuses request %i with %j', (index, change) => {
  expect(() => backend.runSync({ ...REQUESTS[index], ...change })).toThrow(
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
  // The addon has copied the key by then. WebAssembly reads all the fields first.
  if (isNative) expect(backend.runSync(request)).toEqual(backend.runSync(REQUESTS[0]));
  else expect(() => backend.runSync(request)).toThrow(coded('INVALID_ARGUMENT'));
  const throwing = new Proxy(REQUESTS[0], {
    get: () => {
      throw new RangeError('mine');
    },
  });
  expect(() => backend.runSync(throwing)).toThrow('mine');
});

it.runIf(isNative)('answers any call of any export with a value or a coded error', () => {
  const addon = require(choice.binary);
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
    fc.constantFrom(
      ...Object.keys(addon).filter(
        (name) => !['protocol', 'measureKernels', 'limitMemory'].includes(name),
      ),
    ),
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
  expect(backend.equal(bytes(32), bytes(32))).toBe(true);
  expect(backend.equal(bytes(32), bytes(31))).toBe(false);
  for (let bit = 0; bit < 256; bit++) {
    const other = bytes(32);
    other[bit >> 3] ^= 1 << (bit & 7);
    expect(backend.equal(bytes(32), other)).toBe(false);
  }
});
