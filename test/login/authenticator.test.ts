import { createHash } from 'node:crypto';
import bcrypt from 'bcrypt';
import { expect, it, vi } from 'vitest';
import { Authenticator, passportVerify } from '../../lib/login';
import { PasswordPolicy } from '../../lib/migrate';
import { coded } from '../support/helpers';
import { CHEAP, vectors } from '../support/vectors';

const { password: PASSWORD, hash: DES } = vectors('hashes').find(
  ({ scheme }) => scheme === 'des-crypt',
);
const rowOf = (prefix) =>
  vectors('hashes').find(({ hash, password }) => hash.startsWith(prefix) && password === PASSWORD)
    .hash;
const salted = createHash('sha1').update(`pre${PASSWORD}post`).digest();
const hashed = (digest) => ({
  hashed: { digest, algorithm: 'SHA-1', preSalt: 'pre', postSalt: 'post' },
});

function setUp(password, options) {
  const user = { username: 'ada', password };
  const findUser = vi.fn(async (name) => (name === 'ada' ? user : undefined));
  const [onUpgrade, onError] = [vi.fn(), vi.fn()];
  const auth = new Authenticator({
    findUser,
    onUpgrade,
    onError,
    policy: new PasswordPolicy({ target: CHEAP }),
    ...options,
  });
  return { auth, user, findUser, onUpgrade, onError };
}

it.each([
  rowOf('$P$'),
  { clear: PASSWORD },
  { crypted: DES },
  { crypted: rowOf('$6$') },
  hashed(salted),
  hashed(salted.toString('hex').toUpperCase()),
  hashed(salted.toString('base64')),
  hashed(salted.toString('base64').replace('=', '')),
  { saltedHash: rowOf('{SSHA}') },
  { saltedHash: rowOf('{SSHA}'), saltLength: 4 },
])('logs in and upgrades kind %#', async (credential) => {
  const { auth, user, onUpgrade } = setUp(credential);
  expect([
    await auth.login('ada', `x${PASSWORD}`),
    await auth.login('bob', PASSWORD),
    await auth.checkPassword(user, 'x'),
  ]).toEqual([null, null, false]);
  expect(await auth.checkPassword(user, PASSWORD)).toBe(true);
  expect(onUpgrade).not.toHaveBeenCalled();

  expect(await auth.login('ada', PASSWORD)).toBe(user);
  const [who, newHash, old] = onUpgrade.mock.calls[0];
  expect([who, bcrypt.compareSync(PASSWORD, newHash), old]).toEqual([user, true, credential]);
  expect(await auth.login({ ...user }, PASSWORD)).toBe(user);
});

it.each([null, '', '!', {}, { clear: '' }, hashed('')])(
  'admits nobody without a password: %j',
  async (credential) => {
    expect(await setUp(credential).auth.login('ada', '')).toBeNull();
  },
);

it.each([
  [['ada'], PASSWORD],
  [{ $ne: null }, PASSWORD],
  [{ username: { $gt: '' }, password: 'x' }, PASSWORD],
  [7, PASSWORD],
  ['', PASSWORD],
  ['ada\0', PASSWORD],
  ['ada', [PASSWORD]],
  ['ada', { $ne: null }],
  ['ada', undefined],
  ['ada', 'x'.repeat(5000)],
])('fails a login of the wrong types before findUser: case %#', async (name, password) => {
  const { auth, findUser } = setUp({ clear: PASSWORD });
  expect(await auth.login(name, password)).toBeNull();
  expect(findUser).not.toHaveBeenCalled();
});

it('reads the kinds from the user itself, and refuses one that has none', async () => {
  const { auth } = setUp(null);
  expect([
    await auth.checkPassword({ crypted: DES }, PASSWORD),
    await auth.checkPassword({ id: 1 }, ''),
  ]).toEqual([true, false]);
});

it('admits no user object that a request made up', async () => {
  const { auth } = setUp({ clear: PASSWORD });
  for (const password of [{ clear: 'mine' }, bcrypt.hashSync('mine', 4)]) {
    expect(await auth.login({ username: 'ada', admin: true, password }, 'mine')).toBeNull();
    expect(await auth.login({ username: 'ada', password }, PASSWORD)).toBeNull();
  }
});

it('lets the user in when onUpgrade throws, and reports it', async () => {
  const { auth, user, onError } = setUp(rowOf('$P$'), {
    onUpgrade: (_, hash) => Promise.reject(new Error(hash)),
  });
  expect(await auth.login('ada', PASSWORD)).toBe(user);
  expect(onError).toHaveBeenCalledWith(coded('UPGRADE_FAILED', /^[^$]*$/), user);
});

it('refuses a damaged hash like a wrong password, and reports it', async () => {
  const { auth, user, onError } = setUp('$2b$10$cut');
  expect(await auth.login('ada', PASSWORD)).toBeNull();
  expect(onError).toHaveBeenCalledWith(coded('MALFORMED_HASH'), user);
});

it('gives passport-local a user, false or an error', async () => {
  const call = (auth, ...args) =>
    new Promise((resolve) => passportVerify(auth)(...args, (...result) => resolve(result)));
  const { auth, user } = setUp({ clear: PASSWORD });
  expect([
    await call(auth, 'ada', PASSWORD),
    await call(auth, 'ada', 'x'),
    await call(auth, user, PASSWORD),
  ]).toEqual([
    [null, user],
    [null, false],
    [null, false],
  ]);
  const down = new Error('database down');
  expect(
    await call(setUp(null, { findUser: () => Promise.reject(down) }).auth, 'ada', 'x'),
  ).toEqual([down]);
});
