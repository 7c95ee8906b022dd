import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import * as stretched from '../lib/stretched';
import { coded } from './support/helpers';
import { vectors, wrong } from './support/vectors';

it.each(vectors('stretched'))('agrees with Perl on $hash, $stretchCount times', async (row) => {
  const { password } = row;
  const hashInfo = { ...row, salt: () => row.salt };
  expect([await stretched.crypt(row), stretched.cryptSync(row)]).toEqual([row.crypt, row.crypt]);
  const bytes = await stretched.crypt({ ...row, format: undefined });
  expect(bytes).toEqual(Buffer.from(row.crypt, row.format));
  expect(stretched.verifySync({ ...row, format: undefined, passwordHash: bytes })).toBe(true);
  expect(
    await stretched.verify({
      ...row,
      passwordHash: row.format === 'hex' ? row.crypt.toUpperCase() : row.crypt,
    }),
  ).toBe(true);
  expect(
    await stretched.verify({ ...row, passwordHash: row.crypt, password: wrong(password) }),
  ).toBe(false);

  expect(await stretched.cryptWithHashInfo({ password, hashInfo })).toBe(row.withHashInfo);
  const passwordHash = row.withHashInfo;
  expect(await stretched.verifyWithHashInfo({ password, passwordHash, hashInfo })).toBe(true);
  expect(
    stretched.verifyWithHashInfoSync({ password: wrong(password), passwordHash, hashInfo }),
  ).toBe(false);
  expect(
    stretched.verifyWithHashInfoSync({
      password,
      passwordHash,
      hashInfo: { ...hashInfo, identifier: '8' },
    }),
  ).toBe(false);
});

const hashInfo = {
  delimiter: '$',
  identifier: '1',
  hash: 'sha256',
  stretchCount: 1,
  format: 'base64',
};

it('reads a long binary salt that Perl broke into lines', () => {
  const salt = Buffer.alloc(70, 0xe9);
  const digest = createHash('sha256').update('x').update(salt).digest('base64');
  const passwordHash = `$1$${salt.toString('base64').replace(/.{76}/, '$&\n')}$${digest}`;
  expect(stretched.verifyWithHashInfoSync({ password: 'x', passwordHash, hashInfo })).toBe(true);
  expect(() =>
    stretched.verifyWithHashInfoSync({ password: passwordHash, passwordHash: 'x', hashInfo }),
  ).toThrow(coded('INVALID_ARGUMENT', 'swapped'));
});

it('draws a salt when the HashInfo has none', () => {
  const [a, b] = [1, 2].map(() => stretched.cryptWithHashInfoSync({ password: 'x', hashInfo }));
  expect(a).not.toBe(b);
  expect(stretched.verifyWithHashInfoSync({ password: 'x', passwordHash: a, hashInfo })).toBe(true);
});

it.each([
  [{ hash: 'md5' }, 'INVALID_ARGUMENT'],
  [{ stretchCount: 0 }, 'INVALID_ARGUMENT'],
  [{ stretchCount: 1.5 }, 'INVALID_ARGUMENT'],
  [{ stretchCount: '5' }, 'INVALID_ARGUMENT'],
  [{ format: 'base32' }, 'INVALID_ARGUMENT'],
  [{ salt: undefined }, 'INVALID_ARGUMENT'],
  [{ stretchCount: 1e9 }, 'LIMIT_EXCEEDED'],
  [{ password: Buffer.alloc(4097) }, 'PASSWORD_TOO_LONG'],
  [{ passwordHash: '' }, 'MALFORMED_HASH'],
  [{ signal: AbortSignal.abort() }, 'ABORTED'],
])('refuses case %#', async (change, code) => {
  const parameters = {
    password: 'x',
    salt: 's',
    hash: 'sha1',
    stretchCount: 1,
    format: 'hex',
    passwordHash: '0'.repeat(40),
  };
  await expect(stretched.verify({ ...parameters, ...change })).rejects.toThrow(coded(code));
});

it.each(vectors('keccak'))('stretches with $hash, as it was before FIPS 202', (row) => {
  expect(stretched.cryptSync(row)).toBe(row.crypt);
});
