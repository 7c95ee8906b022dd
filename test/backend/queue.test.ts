// Order and counts, never time: one lane is blocked, jobs are queued, and the lane is freed.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import bcryptjs from 'bcryptjs';
import fc from 'fast-check';
import { afterEach, expect, it, onTestFinished } from 'vitest';
import { backend } from '../../lib/backend';
import { ClientLines } from '../../lib/backend/queue/clients';
import { LaneUse } from '../../lib/backend/queue/lanes';
import * as bcrypt from '../../lib/drop-ins/bcrypt';
import { hash } from '../../lib/drop-ins/node-rs';
import { Authenticator } from '../../lib/login';
import { PasswordPolicy } from '../../lib/migrate';
import { configure, stats } from '../../lib/runtime';
import { md5 } from '../support/cli';
import { coded, fuzzing, isNative, until } from '../support/helpers';
import { fillLanes } from '../support/load';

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

afterEach(async () => {
  await until(() => stats().running + stats().queued === 0);
  configure(defaults);
});

/** Gives the calls' names in the order in which they ended, with a ! after each that was refused. */
async function orderOf(calls, settings = {}) {
  const free = await fillLanes();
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
  ['---a', 'a - - -'],
  ['aaa--', 'a - a - a'],
])('serves %s as %s', async (given, order) => {
  expect(await orderOf(hashes(given))).toBe(order);
});

it.each([
  ['aaabc', 'a! a b c a'],
  ['----b', '-! b - - -'],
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
  expect(order.split(' ').indexOf('login')).toBeLessThan(4);
});

it('orders and refuses logins alike, whoever they are for', async () => {
  const seen = new Set();
  for (const name of ['old', 'weak', 'now', 'nobody']) {
    const login = (client) => [client, () => auth.login(name, 'wrong', { client })];
    seen.add(await orderOf([...'aaabc'].map(login), { maxQueue: 4 }));
    seen.add(await orderOf([...'ab'].map(login), { maxQueue: 9, maxWaitMs: 0 }));
    configure(defaults);
  }
  expect([...seen]).toEqual(['a! a b c a', 'a! b!']);
});

it('has no maxWaitMs by default, and with one refuses the drop-in before any hashing', async () => {
  expect(defaults.maxWaitMs).toBe(Number.POSITIVE_INFINITY);
  const free = await fillLanes();
  const { completed } = stats();
  configure({ maxWaitMs: 20 });
  await expect(bcrypt.hash('x', 4)).rejects.toThrow(coded('QUEUE_FULL', 'maxWaitMs'));
  expect(stats()).toMatchObject({ completed, queued: 0 });
  free();
});

it('serves and refuses the drop-in as it does any call that names no client', async () => {
  const outcomes = [];
  const listener = ({ outcome }) => outcomes.push(outcome);
  subscribe('saltern:job', listener);
  onTestFinished(() => unsubscribe('saltern:job', listener));
  const calls = [...Array(4).fill(['-', () => bcrypt.hash('x', COST)]), ...hashes('b')];
  expect(await orderOf(calls, { maxQueue: 4 })).toBe('-! b - - -');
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
  const free = await fillLanes();
  const controller = new AbortController();
  const call = hash('x', { cost: 4, client: 'a', signal: controller.signal });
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
  expect(events.map(({ outcome }) => outcome)).toEqual(['shed', 'shed', 'aborted']);
});

it('foresees a wait from the lanes that will be free first', () => {
  const lanes = Object.assign(new LaneUse(), { capacity: 2 });
  lanes.admitted.add({ admittedAt: 0 }).add({ admittedAt: 30 });
  expect(lanes.waitBehind(5, 40)).toBe(0);
  lanes.learn(100);
  expect([0, 1, 2, 5].map((ahead) => lanes.waitBehind(ahead, 40))).toEqual([60, 90, 160, 290]);
});

it('keeps the lines as a plain list of arrivals would', () => {
  const step = fc.tuple(fc.constantFrom('add', 'add', 'take', 'drop'), fc.nat(5), fc.nat());
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      const lines = new ClientLines();
      let model = [];
      // The clients, in the order of their turns: those that have not had one come first.
      let [fresh, served] = [[], []];
      const countOf = (client) => model.filter((job) => job.client === client).length;
      function remove(job) {
        lines.remove(job.position);
        model = model.filter((other) => other !== job);
        [fresh, served] = [fresh, served].map((list) => list.filter(countOf));
      }
      for (const [action, number, index] of steps) {
        if (action === 'add') {
          const job = { client: String(number) };
          if (countOf(job.client) === 0) fresh.push(job.client);
          model.push(Object.assign(job, { position: lines.add(job.client, false, job) }));
        } else if (model.length > 0 && action === 'take') {
          const client = fresh.shift() ?? served.shift();
          served.push(client);
          const job = lines.takeTurn();
          expect(job).toBe(model.find((each) => each.client === client));
          remove(job);
        } else if (model.length > 0) remove(model[index % model.length]);
        expect([lines.size, lines.hindmost()?.count ?? 0]).toEqual([
          model.length,
          Math.max(0, ...model.map(({ client }) => countOf(client))),
        ]);
      }
    }),
    fuzzing(300),
  );
});

it('does not let a stream of new clients starve one that is waiting', () => {
  const lines = new ClientLines();
  const add = (client) => {
    const job = { client };
    job.position = lines.add(client, false, job);
  };
  for (let i = 0; i < 3; i++) add('old');
  for (let i = 0; i < 100; i++) {
    add(`new ${i}`);
    lines.remove(lines.takeTurn().position);
  }
  expect(lines.countOf('old')).toBe(0);
});

it.runIf(isNative)(
  'keeps a lane free from clients with a backlog, and gives it to a newcomer',
  async () => {
    const free = await fillLanes();
    backend.forceKernel('bcrypt', 'portable', stats().kernels.bcrypt.usable.portable);
    const lanes = stats().kernels.bcrypt.lanes;
    const controller = new AbortController();
    const endless = (client) =>
      hash('x', { cost: 31, client, signal: controller.signal }).catch(() => {});
    await Promise.race([
      hash('x', { cost: 12, client: 'warm' }),
      ...Array.from({ length: 20 }, (_, i) => endless(`${i % 2}`)),
    ]);
    free();
    await until(() => stats().running === lanes - 1);
    expect(await hash('x', { cost: 4, client: 'new' })).toHaveLength(60);
    controller.abort();
  },
);
