// Users as a database returns them: every column is there, and the unused ones are null or empty.
import { createHash } from 'node:crypto';
import bcrypt from 'bcrypt';
import { expect, it, vi } from 'vitest';
import { Authenticator } from '../../lib/login';
import { PasswordPolicy, saltedDigest } from '../../lib/migrate';
import { coded } from '../support/helpers';
import { CHEAP, vectors } from '../support/vectors';

const digest = (name, text) => createHash(name).update(text).digest('hex');
const DES = vectors('hashes').find(({ scheme }) => scheme === 'des-crypt');
const SSHA = '{SSHA}vKtgcgIxGZYF0NlFceyT42oKevwu5Xxv';
const SALTED = digest('sha1', 'pwNaCl');
const BCRYPT = bcrypt.hashSync('pw', 4);
const policy = new PasswordPolicy({
  target: CHEAP,
  legacy: ['hex-md5', saltedDigest({ algorithm: 'sha1' })],
});

function setUp(user, options) {
  const [onUpgrade, onError] = [vi.fn(), vi.fn()];
  return {
    auth: new Authenticator({ policy, findUser: () => user, onUpgrade, onError, ...options }),
    onUpgrade,
    onError,
  };
}

it.each([
  [{ clear: '', crypted: DES.hash }, DES.password],
  [{ clear: null, crypted: `${DES.hash}   `, hashed: null, saltedHash: null }, DES.password],
  [{ crypted: '', hashed: { digest: null, algorithm: null }, saltedHash: SSHA, saltLength: null }],
  [{ saltedHash: Buffer.from(SSHA), saltLength: '4' }],
  [{ crypted: digest('md5', 'pw') }],
  [{ crypted: SALTED, salt: 'NaCl' }],
  [{ hash: SALTED, salt: 'NaCl' }],
  [{ hash: digest('md5', 'pw'), salt: null }],
  [{ hash: BCRYPT }],
  [{ password: null, hash: SALTED, salt: Buffer.from('NaCl') }],
  [{ passwordHash: SALTED, salt: 'NaCl    ' }],
  [{ password: SALTED, salt: 'NaCl' }],
  [{ passwordHash: BCRYPT, salt: 7, hash: 'token' }],
  // From PyCryptodome.
  [
    {
      hashed: {
        digest: 'ff16b434d4d4cd1fb43fe39df092b7ce',
        algorithm: 'MD4',
        preSalt: 'pre',
        postSalt: 'post',
      },
    },
  ],
  [{ hashed: { digest: digest('md5', 'pw'), algorithm: 'MD5', preSalt: null, postSalt: null } }],
])('logs in %j', async (fields, password = 'pw') => {
  const user = { username: 'ada', ...fields };
  const { auth, onError } = setUp(user);
  expect([
    await auth.login('ada', password),
    await auth.login(user, password),
    await auth.login('ada', 'x'),
    await auth.login('ada', ''),
  ]).toEqual([user, user, null, null]);
  expect(onError).not.toHaveBeenCalled();
});

it('gives onUpgrade the old column as it was, for compare-and-swap', async () => {
  const { auth, onUpgrade } = setUp({ passwordHash: SALTED, salt: 'NaCl' });
  await auth.login('ada', 'pw');
  expect(onUpgrade.mock.calls[0][2]).toBe(SALTED);
});

it.each([
  { hash: digest('md5', 'pw') },
  { password: null, hash: BCRYPT },
  { passwordHash: '', password: BCRYPT },
])('takes no token or stale field for the password: %j', async (user) => {
  expect(await setUp(user).auth.login('ada', 'pw')).toBeNull();
});

it.each([
  [{ pwd: BCRYPT }, undefined, true],
  [{ password: { digest: BCRYPT } }, undefined, true],
  [{ pwd: BCRYPT }, (user) => user.pw, true],
  [{ password: null }, undefined, false],
  [{ clear: '' }, undefined, false],
  [{}, () => null, false],
])(
  'tells the developer, and not the client, if %j has no known field',
  async (user, passwordOf, isReported) => {
    const { auth, onError } = setUp(user, { passwordOf });
    expect(await auth.login('ada', 'pw')).toBeNull();
    expect(onError.mock.calls).toEqual(
      isReported ? [[coded('NO_PASSWORD_FIELD', 'passwordOf'), user]] : [],
    );
  },
);
