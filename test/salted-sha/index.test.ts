import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import {
  generateSaltedSha,
  SaltedHash,
  salt,
  saltAndSaltedShaPass,
  saltedShaPass,
  validateSaltedSha,
  validateSaltedShaPass,
} from '../../lib/salted-sha';
import { coded } from '../support/helpers';
import { vectors, wrong } from '../support/vectors';

it.each(vectors('hashes').filter(({ madeBy }) => madeBy.startsWith('Crypt::SaltedHash')))(
  'reads and writes $hash',
  ({ password, hash }) => {
    const [, algorithm, body] = /^\{S(\w+)\}(.*)/.exec(hash);
    const bytes = Buffer.from(body, 'base64').subarray(
      createHash(algorithm.replace(/^SHA$/, 'SHA1')).digest().length,
    );
    const saltHex = `HEX{${bytes.toString('hex')}}`;
    const made = new SaltedHash({ algorithm, salt: saltHex })
      .add('dropped')
      .clear()
      .add(password.slice(0, 2), password.slice(2));
    expect([made.generate(), made.generate(), made.saltBytes, made.saltHex]).toEqual([
      hash,
      hash,
      bytes,
      saltHex,
    ]);

    expect(SaltedHash.validate(` {s${algorithm.toLowerCase()}}${body}\n`, password)).toBe(true);
    expect(SaltedHash.validate(hash, password, bytes.length)).toBe(true);
    expect(SaltedHash.validate(hash, password, bytes.length + 1)).toBe(false);
    expect(SaltedHash.validate(hash, wrong(password))).toBe(false);
  },
);

it('writes {SSHA512} with a fresh salt of 16 bytes', () => {
  const stored = generateSaltedSha('pä\0ss');
  const bytes = Buffer.from(stored.slice(9), 'base64');
  expect([stored.length, stored.slice(0, 9)]).toEqual([117, '{SSHA512}']);
  expect(bytes.subarray(0, 64)).toEqual(
    createHash('sha512').update('pä\0ss').update(bytes.subarray(64)).digest(),
  );
  expect(generateSaltedSha('pä\0ss')).not.toBe(stored);
  expect([validateSaltedSha(stored, 'pä\0ss'), validateSaltedSha(stored, 'pä')]).toEqual([
    true,
    false,
  ]);
  expect(() => validateSaltedSha('pass', stored)).toThrow(coded('INVALID_ARGUMENT', 'swapped'));
});

it('makes and checks the pairs of version 0.01', () => {
  const [userSalt, hex] = saltAndSaltedShaPass('päss');
  expect(userSalt).toMatch(/^[A-Za-z0-9./]{40}$/);
  expect([hex, saltedShaPass('päss', userSalt)]).toEqual(
    Array(2).fill(createHash('sha256').update(`päss${userSalt}`).digest('hex')),
  );
  expect([
    validateSaltedShaPass(hex.toUpperCase(), 'päss', userSalt),
    validateSaltedShaPass(hex, 'pass', userSalt),
  ]).toEqual([true, false]);
  expect(() => validateSaltedShaPass('päss', hex, userSalt)).toThrow(
    coded('INVALID_ARGUMENT', 'swapped'),
  );
  expect(() => validateSaltedShaPass(hex.slice(2), 'päss', userSalt)).toThrow(
    coded('MALFORMED_HASH'),
  );
  expect(new Set(Array.from({ length: 200 }, salt).join('')).size).toBe(64);
});

it.each([{ algorithm: 'whirlpool' }, { saltLength: 0 }, { salt: 'HEX{abc}' }, { salt: '' }])(
  'refuses %j',
  (options) => {
    expect(() => new SaltedHash(options)).toThrow(coded('INVALID_ARGUMENT'));
  },
);

it('validates on an instance too, whatever its own salt', () => {
  const stored = '{SSHA}vKtgcgIxGZYF0NlFceyT42oKevwu5Xxv';
  const instance = new SaltedHash({ algorithm: 'SHA-256', saltLength: 8 });
  expect([instance.validate(stored, 'pw'), instance.validate(stored, 'px')]).toEqual([true, false]);
});
