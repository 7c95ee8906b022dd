import { createHash } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import { Authenticator } from '../../lib/login';
import { PasswordPolicy } from '../../lib/migrate';
import { stats } from '../../lib/runtime';
import { coded } from '../support/helpers';

const policy = new PasswordPolicy({
  target: { scheme: 'bcrypt', cost: 5 },
  legacy: [{ recipe: 'md5($pass.$salt)' }],
});
const md5 = (text) => createHash('md5').update(text).digest('hex');
afterEach(() => vi.useRealTimers());

function setUp(remember = {}, options = {}) {
  const users = Object.fromEntries(
    ['ada', 'bob', 'cy'].map((name) => [name, { password: policy.hashSync(name) }]),
  );
  const auth = new Authenticator({ policy, findUser: (name) => users[name], remember, ...options });
  /** Gives whether each attempt got in, and then how many jobs they took together. */
  async function attempts(...pairs) {
    const before = stats().completed;
    const found = await Promise.all(
      pairs.map(([name, password = name]) => auth.login(name, password)),
    );
    return [...found.map(Boolean), stats().completed - before];
  }
  return { users, auth, attempts };
}

it('is off by default', async () => {
  const { attempts } = setUp(null);
  expect([await attempts(['ada'], ['ada']), await attempts(['ada'])]).toEqual([
    [true, true, 2],
    [true, 1],
  ]);
});

it('hashes a right password once, and a wrong one every time', async () => {
  const { attempts } = setUp();
  const outcomes = [];
  for (const pair of [['ada'], ['ada'], ['ada', 'bob'], ['ada', 'bob'], ['bob', 'ada'], ['ada']])
    outcomes.push(await attempts(pair));
  expect(outcomes).toEqual([
    [true, 1],
    [true, 0],
    [false, 1],
    [false, 1],
    [false, 1],
    [true, 0],
  ]);
});

it.each([
  ['a new password', (user) => ({ password: policy.hashSync(`not ${user.password}`) })],
  ['a lock', (user) => ({ password: `!${user.password}` })],
  ['a deleted user', () => undefined],
])('ends at once with %s', async (_, change) => {
  const { attempts, users } = setUp();
  await attempts(['ada']);
  users.ada = change(users.ada);
  expect(await attempts(['ada'])).toEqual([false, 1]);
});

it('is bound to all that is stored, even behind getters', async () => {
  class Row {
    #values;
    constructor(...values) {
      this.#values = values;
    }
    get hash() {
      return this.#values[0];
    }
    get salt() {
      return this.#values[1];
    }
  }
  const { attempts, users } = setUp({}, { passwordOf: (user) => user.row });
  const hashed = (postSalt) => ({ hashed: { digest: md5('adaS'), algorithm: 'md5', postSalt } });
  const outcomes = [];
  for (const row of [
    new Row(md5('adaS'), 'S'),
    new Row(md5('adaS'), 'T'),
    new Row(md5('x'), 'S'),
    hashed('S'),
    hashed('T'),
  ]) {
    users.ada = { row };
    outcomes.push((await attempts(['ada']))[0]);
  }
  expect(outcomes).toEqual([true, false, false, true, false]);
});

it('has a lifetime that use does not extend, and a size', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { attempts } = setUp({ seconds: 10, entries: 2 });
  const jobs = [];
  for (const [seconds, name] of [
    [0, 'ada'],
    [9, 'ada'],
    [2, 'ada'],
    [0, 'bob'],
    [0, 'cy'],
    [0, 'bob'],
    [0, 'ada'],
  ]) {
    vi.setSystemTime(Date.now() + 1000 * seconds);
    jobs.push((await attempts([name]))[1]);
  }
  expect(jobs).toEqual([1, 0, 1, 1, 1, 0, 1]);
});

it('shares one hash among equal attempts, whether or not the user exists', async () => {
  const { attempts } = setUp();
  for (const [first, second] of [
    ['ada', 'bob'],
    ['nobody', 'no one'],
    ['ada', 'nobody'],
  ])
    expect(await attempts([first, 'x'], [first, 'x'], [second, 'x'])).toEqual([
      false,
      false,
      false,
      2,
    ]);
  expect(await attempts(['ada'], ['ada'], ['ada', 'x'])).toEqual([true, true, false, 2]);
});

it('goes on for the others when one of them leaves, and upgrades once', async () => {
  const onUpgrade = vi.fn();
  const { auth, users } = setUp({}, { onUpgrade });
  users.ada = { password: md5('adaS'), salt: 'S' };
  const controller = new AbortController();
  const calls = [controller, {}, {}].map(({ signal }) =>
    auth.login('ada', Buffer.from('ada'), { signal }).catch((error) => error),
  );
  await new Promise(process.nextTick);
  controller.abort();
  expect(await Promise.all(calls)).toEqual([coded('ABORTED'), users.ada, users.ada]);
  expect(onUpgrade).toHaveBeenCalledTimes(1);
});

it.each([{ seconds: 0 }, { seconds: '5' }, { entries: 0 }, { size: 1 }, true])(
  'refuses %j',
  (remember) => {
    expect(() => setUp(remember)).toThrow(coded('INVALID_ARGUMENT', 'remember'));
  },
);

it("keeps its key out of Buffer's shared pool", async () => {
  const fill = vi.spyOn(require('node:crypto'), 'randomFillSync');
  vi.resetModules();
  const { fingerprintOf } = await import('../../lib/login/remember');
  fingerprintOf('pw', []);
  expect(fill.mock.calls.map(([bytes]) => bytes.buffer.byteLength)).toEqual([32]);
  fill.mockRestore();
});

it('tells lone surrogates apart, and is not held up by an upgrade that never ends', async () => {
  const target = { scheme: 'bcrypt', cost: 5 };
  const user = { password: (await import('bcryptjs')).hashSync('a\ud800', 4) };
  const auth = new Authenticator({
    policy: new PasswordPolicy({ target }),
    findUser: () => user,
    onUpgrade: () => new Promise(() => {}),
    remember: {},
  });
  const both = [auth.login('ada', 'a\ud800'), auth.login('ada', 'a\ud800')];
  expect(await Promise.race(both)).toBe(user);
  expect([await auth.login('ada', 'a\ud800'), await auth.login('ada', 'a\udc00')]).toEqual([
    user,
    null,
  ]);
});
