// Against node:crypto, over random arguments, bad ones too.
import crypto from 'node:crypto';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import * as kdf from '../../lib/drop-ins/kdf';
import { PasswordPolicy } from '../../lib/migrate';
import { stats } from '../../lib/runtime';
import { coded, sample } from '../support/helpers';

afterEach(() => vi.restoreAllMocks());

const junk = fc.constantFrom(undefined, null, '7', -1, 1.5, 2 ** 53, Number.NaN, {}, true, 7n);
const mostly = (arbitrary) => fc.oneof({ arbitrary, weight: 14 }, junk);
const bytes = fc.uint8Array({ maxLength: 150, size: 'max' });
const binary = mostly(
  fc.oneof(
    fc.string({ unit: 'binary' }),
    bytes,
    bytes.map(({ buffer }) => buffer),
    bytes.map(({ buffer, length }) => new DataView(buffer, length >> 1)),
    fc.uint16Array(),
  ),
);
const length = mostly(fc.nat(600));
const digest = mostly(
  fc.constantFrom(
    ...crypto.getHashes(),
    'SHA256',
    'sha-1',
    'SHA-512/256',
    'rsa-sha512',
    'keccak-256',
    'sha_256',
    '',
  ),
);
const cost = mostly(fc.constantFrom(0, 1, 2, 3, 4, 16, 256, 2 ** 16));
const small = mostly(fc.nat(4));
const options = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record(
      { N: cost, r: small, p: small, maxmem: mostly(fc.nat(2 ** 17)) },
      { requiredKeys: ['N'] },
    ),
  },
  {
    weight: 3,
    arbitrary: fc.record(
      { cost, blockSize: small, parallelization: small, p: small },
      { requiredKeys: ['cost'] },
    ),
  },
  junk,
);

/** Also tells a throw from an error that goes to the callback. */
async function outcomeOf(library, name, values) {
  const describe = (error, key) => (error ? [error.name, error.code] : key.toString('hex'));
  try {
    if (name.endsWith('Sync')) return describe(null, library[name](...values));
    let done;
    const later = new Promise((resolve) => {
      done = resolve;
    });
    library[name](...values, (error, key) =>
      done({ later: describe(error, key), isNull: error === null }),
    );
    return await later;
  } catch (error) {
    return describe(error);
  }
}

it.each([
  ['pbkdf2', fc.tuple(binary, binary, mostly(fc.nat(40)), length, digest)],
  ['scrypt', fc.tuple(binary, binary, length, options)],
])('has the results and the errors of %s', async (name, arbitrary) => {
  let keys = 0;
  for (const values of sample(arbitrary, 400)) {
    for (const form of [name, `${name}Sync`]) {
      const expected = await outcomeOf(crypto, form, values);
      expect(await outcomeOf(kdf, form, values), fc.stringify(values)).toEqual(expected);
      if (typeof expected === 'string') keys++;
    }
  }
  expect(keys).toBeGreaterThan(80);
});

it('works with promisify, in our own queue, and leaves the caller its password', async () => {
  const password = Buffer.from('pw');
  const before = stats().completed;
  expect(await promisify(kdf.scrypt)(password, 'salt', 64)).toEqual(
    crypto.scryptSync('pw', 'salt', 64),
  );
  expect(await promisify(kdf.pbkdf2)(password, 'salt', 9, 512, 'SHA-256')).toEqual(
    crypto.pbkdf2Sync('pw', 'salt', 9, 512, 'sha256'),
  );
  expect([stats().completed - before, String(password)]).toEqual([2, 'pw']);
  expect(() => kdf.scrypt('pw', 'salt', 4)).toThrow(
    expect.objectContaining({ code: 'ERR_INVALID_ARG_TYPE' }),
  );
});

it.each([
  [2, 2049, 2],
  [4, 5000, 1],
  [2, 300, 3],
])('slices the blocks of N = %i, r = %i, p = %i', (N, r, p) => {
  expect(kdf.scryptSync('pw', 'salt', 32, { N, r, p })).toEqual(
    crypto.scryptSync('pw', 'salt', 32, { N, r, p }),
  );
});

it('sends PBKDF2 to node:crypto in FIPS mode, for unknown users too', async () => {
  const policy = new PasswordPolicy({ target: { scheme: 'pbkdf2', iterations: 64 } });
  const stored = policy.hashSync('pw');
  const weaker = policy.extend({ target: { scheme: 'pbkdf2', iterations: 8 } }).hashSync('pw');
  vi.spyOn(crypto, 'getFips').mockReturnValue(1);
  const [later, now] = [vi.spyOn(crypto, 'pbkdf2'), vi.spyOn(crypto, 'pbkdf2Sync')];
  const { completed } = stats();
  await promisify(kdf.pbkdf2)('pw', 'salt', 1, 4, 'sha1');
  const verdicts = await Promise.all(
    [stored, null, weaker].map((each) => policy.verify('pw', each, { evenTiming: true })),
  );
  expect([
    ...verdicts,
    policy.verifySync('pw', stored),
    policy.verifySync('no', weaker, { evenTiming: true }),
  ]).toEqual([true, false, true, true, false]);
  expect([
    later.mock.calls.map((call) => call[2]),
    now.mock.calls[0][2],
    stats().completed,
  ]).toEqual([[1, 64, 64, 64, 8], 64, completed]);
  later.mockImplementation((...values) => values.at(-1)(new Error('too short')));
  await expect(policy.verify('pw', stored)).rejects.toThrow(coded('LIMIT_EXCEEDED', 'FIPS'));
});
