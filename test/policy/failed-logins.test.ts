// The work of a refusal is counted, not timed: the jobs that queue, and what runs in their place.
import { createHash, createHmac } from 'node:crypto';
import bcrypt from 'bcrypt';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { backend } from '../../lib/backend';
import { Authenticator } from '../../lib/login';
import { PasswordPolicy, pepperedBcrypt } from '../../lib/migrate';
import { CHEAP_TARGETS, OPT_IN, PEPPERS, vectors } from '../support/vectors';

const TARGET = { scheme: 'bcrypt', cost: 6 };
const TYPED = [
  'wrong',
  'x'.repeat(300),
  'a\0b',
  "it's",
  ' a & "b" ',
  'cafe\u0301',
  'lone \ud800',
  '\u00ff',
];
const md5 = createHash('md5').update('pw').digest('hex');
const at = (cost, minor) => bcrypt.hashSync('pw', cost).replace('2b', minor);
const first = (prefix) =>
  [...vectors('origins'), ...vectors('hashes')].find(({ hash }) => hash.startsWith(prefix)).hash;
const workOf = ({ kind, rounds, timeCost, parallelism }) =>
  kind === 'scrypt' ? parallelism : (rounds ?? timeCost);

afterEach(() => vi.restoreAllMocks());

/** The kind and work of each job that queued, and the work of that kind that ran in their place. */
async function refusal(policy, password, typed) {
  const submit = vi.spyOn(backend, 'submit');
  const auth = new Authenticator({
    policy,
    findUser: () => password !== undefined && { password },
    onError() {},
  });
  expect(await auth.login('ada', typed)).toBeNull();
  const calls = submit.mock.calls.map(([request, , padding]) => ({ ...request, padding }));
  submit.mockRestore();
  const queued = calls.filter(({ padding }) => padding === undefined);
  const inner = calls.filter(
    ({ padding, kind }) => padding !== undefined && kind === queued[0].kind,
  );
  return {
    queued: queued.map((request) => [request.kind, workOf(request)]),
    inner: inner.reduce((sum, request) => sum + workOf(request), 0),
  };
}

describe.each([
  ['the defaults', {}],
  ['Devise', { legacy: [...OPT_IN, pepperedBcrypt({ pepper: 'p'.repeat(200) })] }],
  ['an origin', { origin: 'wordpress' }],
  ['NFC and a pepper', { normalize: 'NFC', pepper: { keys: PEPPERS, current: 'k1' } }],
])('under %s', (_, options) => {
  const policy = new PasswordPolicy({ target: TARGET, legacy: OPT_IN, ...options });
  const weak = [
    md5,
    vectors('hashes').find(({ scheme }) => scheme === 'des-crypt').hash,
    ...['$P$', '$H$', '$S$', '$6$'].map(first),
  ];
  const stored = [
    ...[null, '!', 'damaged', { clear: 'pw' }, policy.hashSync('pw'), at(4, '2b')],
    ...['2', '2a', '2b', '2y'].map((minor) => at(6, minor)),
    first('$wp$').replace('$04$', '$06$'),
    ...weak,
    ...weak.map((hash) => policy.wrapSync(hash)),
  ];

  it.each(TYPED)('queues one job, the same for every user, for text %#', async (typed) => {
    const unknown = await refusal(policy, undefined, typed);
    expect(unknown).toEqual({ queued: [['bcrypt', expect.any(Number)]], inner: 0 });
    for (const hash of stored) {
      const { queued, inner } = await refusal(policy, hash, typed);
      expect(queued, JSON.stringify(hash)).toEqual(unknown.queued);
      expect(inner, JSON.stringify(hash)).toBeLessThanOrEqual(queued[0][1]);
    }
  });
});

it.each(CHEAP_TARGETS)('is one hash at a $scheme target, for ordinary text', async (target) => {
  const policy = new PasswordPolicy({ target, legacy: OPT_IN });
  const submit = vi.spyOn(backend, 'submit');
  const own = await policy.hash('pw');
  const [request] = submit.mock.calls[0];
  submit.mockRestore();
  for (const stored of [undefined, md5, own, await policy.wrap(md5)])
    expect((await refusal(policy, stored, 'wrong')).queued).toEqual([
      [request.kind, workOf(request)],
    ]);
});

it('makes every refusal as dear as a wrapped hash of two readings, once it has met one', async () => {
  const policy = new PasswordPolicy({ target: TARGET });
  const wrapped = await policy.wrap(
    `sha1$salt$${createHmac('sha1', 'salt').update('pw').digest('hex')}`,
  );
  await refusal(policy, wrapped, 'wrong');
  expect(await refusal(policy, wrapped, 'wrong')).toMatchObject({
    queued: [['bcrypt', 128]],
    inner: 128,
  });
  expect((await refusal(policy, undefined, 'wrong')).queued).toEqual([['bcrypt', 128]]);
});

it('keeps a right password waiting for no filler job', async () => {
  // It would take a minute.
  const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 20 } });
  const before = backend.stats().completed;
  expect(await policy.verify('pw', at(4, '2b'), { evenTiming: true })).toBe(true);
  expect(policy.verifySync('pw', at(4, '2b'), { evenTiming: true })).toBe(true);
  expect(backend.stats().completed).toBe(before);
});

it('pads a synchronous refusal too', () => {
  const runSync = vi.spyOn(backend, 'runSync');
  expect(
    new PasswordPolicy({ target: TARGET }).verifySync('wrong', at(4, '2b'), { evenTiming: true }),
  ).toBe(false);
  expect(runSync.mock.calls.map(([{ rounds }, lent]) => [rounds, lent > 0])).toEqual([
    [16, false],
    [64, true],
  ]);
});
