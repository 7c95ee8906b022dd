import { expect, it } from 'vitest';
import { crypt, cryptSync, verify, verifySync } from '../lib/crypt';
import { coded } from './support/helpers';
import { vectors, wrong } from './support/vectors';

const rows = vectors('hashes').filter(
  ({ scheme, madeBy, hash }) =>
    (/-crypt|apr1/.test(scheme) || madeBy.startsWith('libxcrypt')) && hash[0] !== '{',
);

it('reproduces and verifies every crypt(3) vector', async () => {
  expect(rows).toHaveLength(128);
  expect(await Promise.all(rows.map(({ password, hash }) => crypt(password, hash)))).toEqual(
    rows.map(({ hash }) => hash),
  );
  for (const { password, hash } of rows) {
    expect([verifySync(password, `${hash}\n`), await verify(wrong(password), hash)], hash).toEqual([
      true,
      false,
    ]);
  }
});

it('cuts salts and raises rounds as the specification does', () => {
  expect(cryptSync('x', '$6$rounds=10$0123456789abcdefXYZ')).toBe(
    cryptSync('x', '$6$rounds=1000$0123456789abcdef$'),
  );
  expect(cryptSync('x', '$5$rounds=5000$s')).toMatch(/^\$5\$rounds=5000\$s\$.{43}$/);
  expect(cryptSync('x', '$apr1$0123456789')).toMatch(/^\$apr1\$01234567\$.{22}$/);
});

it('never lets a NUL shorten a password', () => {
  for (const setting of ['$1$s', '$5$s', '$6$s', `$2b$04$${'.'.repeat(22)}`]) {
    expect(
      new Set(['ab', 'ab\0', 'ab\0c'].map((password) => cryptSync(password, setting))).size,
    ).toBe(3);
  }
  expect(() => cryptSync('ab\0c', 'ab')).toThrow(coded('INVALID_ARGUMENT'));
  expect(verifySync('ab\0', cryptSync('ab', 'ab'))).toBe(false);
});

it.each([
  ['x', '', 'INVALID_SALT'],
  ['x', '*0', 'INVALID_SALT'],
  ['x', '$6$rounds=0$s', 'INVALID_SALT'],
  ['x', '$6$rounds=1e3$s', 'INVALID_SALT'],
  ['x', '$6$sé', 'INVALID_SALT'],
  ['x', '$2b$04$short', 'INVALID_SALT'],
  ['x', '$y$j9T$salt', 'UNKNOWN_SCHEME'],
  ['x', '$6$rounds=999999999$s', 'LIMIT_EXCEEDED'],
  ['x'.repeat(4097), '$6$s', 'PASSWORD_TOO_LONG'],
  ['$6$salt$digest', 'my password', 'INVALID_ARGUMENT'],
  ['$6$salt$digest', 'hunter2', 'INVALID_ARGUMENT'],
  [null, 'ab', 'INVALID_ARGUMENT'],
])('refuses case %#', async (password, setting, code) => {
  await expect(crypt(password, setting)).rejects.toThrow(coded(code));
});
