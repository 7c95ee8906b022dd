// Order and counts, never time: one lane is blocked, jobs are queued, and the lane is freed.
import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import bcryptjs from 'bcryptjs';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { Rates } from '../../../lib/backend/queue/work';
import * as bcrypt from '../../../lib/drop-ins/bcrypt';
import { hash } from '../../../lib/drop-ins/node-rs';
import { Authenticator } from '../../../lib/login';
import { PasswordPolicy } from '../../../lib/migrate';
import { configure, stats } from '../../../lib/runtime';
import { md5 } from '../../support/cli';
import { coded, until } from '../../support/helpers';
import { fillLanes } from '../../support/load';

// Clients are charged at a measured rate, which would bring the machine's speed into their order.
vi.spyOn(Rates.prototype, 'learn').mockImplementation(() => {});

const defaults = configure();
// Slow enough that the back end is given no job beyond its lane.
const COST = 10;
const policy = new PasswordPolicy({
  target: { scheme: 'bcrypt', cost: COST },
  legacy: ['hex-md5'],
});
const users = {
  old: { password: md5('pw') },
  weak: { password: bcrypt.hashSync('pw', 4) },
  now: { password: policy.hashSync('pw') },
};
const auth = new Authenticator({ policy, findUser: (name) => users[name], onUpgrade() {} });

afterEach(() => void configure(defaults));

/** Gives the calls' names in the order in which they ended, with a ! after each that was rejected. */
async function orderOf(calls, settings = {}) {
  // A quiet client would start beside the jobs of any but another such.
  const free = await fillLanes(COST, 'blocker');
  configure(settings);
  const order = [];
  const ended = [];
  for (const [name, call] of calls) {
    ended.push(
      call().then(
        () => order.push(name),
        (error) => order.push(`${name}${error.retryAfterMs > 0 ? '!' : error}`),
      ),
    );
    await new Promise(setImmediate);
  }
  free();
  await Promise.all(ended);
  return order.join(' ');
}

/** Each letter is a client. A dash is a call that names none. */
const hashes = (text) =>
  [...text].map((name) => [
    name,
    () => hash('x', { cost: COST, client: name === '-' ? undefined : name }),
  ]);

it.each([
  ['aaabbc', 'a b c a b a'],
  ['---a', '- a - -'],
  ['aaa--', 'a - a - a'],
])('serves %s as %s', async (given, order) => {
  expect(await orderOf(hashes(given))).toBe(order);
});

it.each([
  ['aaabc', 'a! a b c a'],
  ['----b', '-! - b - -'],
  ['aabba', 'a! a b a b'],
  ['abcde', 'e! a b c d'],
])('takes a place in a full queue from the client with the most: %s', async (given, order) => {
  const { shed } = stats();
  expect(await orderOf(hashes(given), { maxQueue: 4 })).toBe(order);
  expect(stats().shed - shed).toBe(1);
});

it.each([undefined, 'a'])('does not queue an upgrade again, for client %s', async (client) => {
  const upgrade = ['login', () => auth.login('weak', 'pw', { client })];
  const order = await orderOf([upgrade, ...hashes(client ? 'bcdefgh' : '-------')]);
  expect(order.split(' ').slice(0, 4)).toContain('login');
});

it('orders and rejects logins alike, whoever they are for', async () => {
  const seen = new Set();
  for (const name of ['old', 'weak', 'now', 'nobody']) {
    const login = (client) => [client, () => auth.login(name, 'wrong', { client })];
    seen.add(await orderOf([...'aaabc'].map(login), { maxQueue: 4 }));
    seen.add(await orderOf([...'ab'].map(login), { maxQueue: 9, maxWaitMs: 0 }));
    configure(defaults);
  }
  expect([...seen]).toEqual(['a! a b c a', 'a! b!']);
});

it('has no maxWaitMs by default, and with one rejects the drop-in before any hashing', async () => {
  expect(defaults.maxWaitMs).toBe(Number.POSITIVE_INFINITY);
  const free = await fillLanes(COST);
  const { completed } = stats();
  configure({ maxWaitMs: 20 });
  await expect(bcrypt.hash('x', COST)).rejects.toThrow(coded('QUEUE_FULL', 'maxWaitMs'));
  expect(stats()).toMatchObject({ completed, queued: 0 });
  free();
});

it('serves and rejects the drop-in as it does any call that names no client', async () => {
  const outcomes = [];
  const listener = ({ outcome }) => outcomes.push(outcome);
  subscribe('saltern:job', listener);
  onTestFinished(() => unsubscribe('saltern:job', listener));
  const calls = [...Array(4).fill(['-', () => bcrypt.hash('x', COST)]), ...hashes('b')];
  expect(await orderOf(calls, { maxQueue: 4 })).toBe('-! - b - -');
  expect(outcomes.filter((each) => each !== 'aborted')).toEqual(['shed', ...Array(4).fill('done')]);
});

it('does not queue the drop-in again for another reading of its password', async () => {
  const stored = bcryptjs.hashSync('\ud800', COST);
  const compare = [
    'compare',
    async () => expect(await bcrypt.compare('\ud800', stored)).toBe(true),
  ];
  const order = await orderOf([compare, ...hashes('-------')]);
  expect(order.split(' ').slice(0, 4)).toContain('compare');
});

it('forgets a held job that is aborted, and tells how long the oldest has waited', async () => {
  const free = await fillLanes(COST, 'blocker');
  const controller = new AbortController();
  const call = hash('x', { cost: COST, client: 'a', signal: controller.signal });
  await until(() => stats().waitMs > 5);
  controller.abort();
  await expect(call).rejects.toThrow(coded('ABORTED'));
  expect(stats()).toMatchObject({ queued: 0, waitMs: 0 });
  free();
  await expect(hash('x', { client: 7 })).rejects.toThrow(coded('INVALID_ARGUMENT', 'client'));
});

it('publishes each job and each login, with nothing about who', async () => {
  const events = [];
  const listener = (event) => events.push(event);
  for (const name of ['saltern:job', 'saltern:login']) {
    subscribe(name, listener);
    onTestFinished(() => unsubscribe(name, listener));
  }
  const times = { waitMs: expect.any(Number), workMs: expect.any(Number) };
  await auth.login('weak', 'pw', { client: 'a' });
  await auth.login('nobody', 'pw');
  expect(events.splice(0)).toEqual([
    { algorithm: 'bcrypt', outcome: 'done', ...times },
    { algorithm: 'bcrypt', outcome: 'done', ...times },
    { outcome: 'accepted', scheme: 'bcrypt', upgraded: true, ...times },
    { algorithm: 'bcrypt', outcome: 'done', ...times },
    { outcome: 'refused', scheme: null, upgraded: false, ...times },
  ]);
  await orderOf([['a', () => auth.login('weak', 'pw')]], { maxWaitMs: 0 });
  // The login is rejected before it has a job. The other event is the end of what blocked the lane.
  expect(events).toMatchObject([
    { outcome: 'shed', scheme: null },
    { outcome: 'aborted', algorithm: 'bcrypt' },
  ]);
});

it('runs subscribers in the context of the caller', async () => {
  const storage = new AsyncLocalStorage();
  const seen = [];
  const listener = () => seen.push(storage.getStore());
  subscribe('saltern:job', listener);
  onTestFinished(() => unsubscribe('saltern:job', listener));
  await Promise.all([...'abcdef'].map((name) => storage.run(name, () => bcrypt.hash('x', 4))));
  expect(seen.sort().join('')).toBe('abcdef');
});

it.each([undefined, 'a'])('lets a cheap job pass expensive ones, for client %s', async (client) => {
  const free = await fillLanes(COST, client);
  expect(await hash('x', { cost: 4, client })).toHaveLength(60);
  free();
});

it('starts a quiet client beside the jobs of a busy one', async () => {
  const free = await fillLanes(COST);
  expect(await hash('x', { cost: COST, client: 'new' })).toHaveLength(60);
  free();
});

it.each([undefined, 'a'])('skips the upgrades that do not fit, for client %s', async (client) => {
  const free = await fillLanes(COST, 'blocker');
  configure({ maxQueue: 2 });
  const logins = Array.from({ length: 5 }, () =>
    policy.verifyAndUpgrade('pw', md5('pw'), { client }),
  );
  expect(await Promise.all(logins.slice(2))).toMatchObject(
    Array(3).fill({
      scheme: 'hex-md5',
      newHash: null,
      upgradeError: { cause: { code: 'ERR_SALTERN_QUEUE_FULL' } },
    }),
  );
  free();
  expect((await Promise.all(logins)).filter(({ newHash }) => newHash)).toHaveLength(2);
});

it.each([
  [{ maxQueue: 10 }, undefined],
  [{ maxQueue: 10 }, 'a'],
  [{ maxWaitMs: 200 }, 'a'],
])(
  'looks up few of the logins that it sheds, under %j and for client %s',
  async (settings, client) => {
    configure(settings);
    let lookUps = 0;
    const counting = new Authenticator({ policy, findUser: async () => void lookUps++ });
    const logins = Array.from({ length: 2000 }, () =>
      counting.login('x', 'pw', { client }).catch((error) => error),
    );
    const [last] = (await Promise.all(logins)).slice(-1);
    expect(last).toMatchObject({
      status: 503,
      statusCode: 503,
      headers: { 'Retry-After': expect.stringMatching(/^\d+$/) },
    });
    expect([lookUps > 0, lookUps < 100 + 50 * stats().maxThreads]).toEqual([true, true]);
  },
);
