import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Binary, BSON, Decimal128, Double, Long, MaxKey, MinKey, ObjectId, UUID } from 'mongodb';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { openDatabase } from '../../lib/tables/databases';
import { CHEAP_FLAGS, md5, saltern } from '../support/cli';
import { until } from '../support/helpers';
import { MONGOD, startMongodb } from '../support/mongodb';
import { CLI, scratchFolder } from '../support/process';

const folder = scratchFolder();
const env = { SALTERN_UNDO_KEY: 'a passphrase' };
const policy = new PasswordPolicy({ legacy: ['joomla'] });
const auth = (salt) => ({
  password: md5(Buffer.concat([Buffer.from('pw'), Buffer.from(salt)])),
  salt: typeof salt === 'string' ? salt : new Binary(salt),
});
const users = (count) => Array.from({ length: count }, (_, _id) => ({ _id, password: md5('pw') }));
const wrapLater = (url, ...flags) =>
  promisify(execFile)(
    process.execPath,
    [CLI, 'wrap', url, '--legacy', 'hex-md5', '--cost', '8', '--write', '--json', ...flags],
    { env: { ...process.env, ...env } },
  );
const WRAPPED = { password: /^\$saltern/ };

describe.skipIf(!MONGOD)('a standalone server', () => {
  let server;
  let members;
  beforeAll(async () => {
    server = await startMongodb(1, ['--setParameter', 'enableTestCommands=1']);
    members = server.client.db().collection('members');
  });
  afterAll(() => server.stop());
  beforeEach(() => server.client.db().dropDatabase());

  const run = (command, ...flags) => saltern([command, server.url, ...flags], { env, input: 'pw' });
  function json(...args) {
    const { status, stdout, stderr } = run(...args, '--json');
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  const bytes = async () =>
    await members
      .find({}, { raw: true, sort: { _id: 1 } })
      .map((raw) => Buffer.from(raw))
      .toArray();

  it('finds nested fields, changes only the hash, and takes that back to the byte', async () => {
    await server.client
      .db()
      .collection('orders')
      .insertOne({ login: 'bob', token: md5('x') });
    await members.insertMany([
      { _id: 41, emails: [{ address: 'ada@x' }], auth: auth('Hq4v'), credit: new Double(10) },
      { _id: 'bob', login: 'bob', auth: auth('e8Wn'), visits: Long.fromInt(3) },
      { _id: new ObjectId(), auth: auth(Buffer.from('80fe01a7', 'hex')), 7: 'late' },
      { _id: new ObjectId(), login: 'dee' },
    ]);
    const before = await bytes();
    const found = json('detect', '--account', 'emails.address=ada@x');
    expect(found).toMatchObject({
      table: 'members',
      column: 'auth.password',
      saltColumn: 'auth.salt',
    });
    const [config, undo] = ['members.mjs', 'members.undo'].map((name) => join(folder, name));
    writeFileSync(config, found.policyFile);
    expect(
      json(
        'wrap',
        '--config',
        config,
        '--cost',
        '4',
        '--account',
        '_id=41',
        '--undo',
        undo,
        '--write',
      ),
    ).toMatchObject({ wrapped: 3, proved: true, left: { locked: 1 } });

    for (const [i, raw] of (await bytes()).slice(0, 3).entries()) {
      const [old, now] = [before[i], raw].map((each) =>
        BSON.deserialize(each, { promoteValues: false }),
      );
      const { password: hash, salt } = now.auth;
      expect([
        hash.slice(0, 8),
        await policy.verify('pw', { hash, salt: salt.buffer ?? salt }),
      ]).toEqual(['$saltern', true]);
      expect({ ...now, auth: { ...now.auth, password: old.auth.password } }).toStrictEqual(old);
    }
    expect(json('unwrap', '--undo', undo, '--write')).toMatchObject({ restored: 3, remaining: 0 });
    expect(await bytes()).toEqual(before);
  });

  it('pages across every type of _id', async () => {
    const ids = [
      new MinKey(),
      null,
      -1.5,
      3,
      Long.fromString('9007199254740993'),
      new Decimal128('4.25'),
      '',
      '$x',
      { a: 1 },
      { a: 1, b: 2 },
      new UUID(),
      new ObjectId(),
      false,
      true,
      new Date(0),
      new MaxKey(),
    ];
    for (const _id of ids)
      await members.insertOne({ _id, password: md5('pw') }, { forceServerObjectId: true });
    const { store, close } = await openDatabase(server.url, { policy });
    onTestFinished(close);
    let count = 0;
    for (let [row] = await store.page(undefined, 1); row; [row] = await store.page(row.key, 1))
      count += Number(await store.swap(row, 'new'));
    expect([count, await members.countDocuments({ password: 'new' })]).toEqual([
      ids.length,
      ids.length,
    ]);
  });

  it('leaves a hash or salt that has changed, even where the collation ignores case', async () => {
    await server.client
      .db()
      .createCollection('members', { collation: { locale: 'en', strength: 1 } });
    await members.insertMany([1, 2].map((_id) => ({ _id, ...auth('ab') })));
    const { store, close } = await openDatabase(server.url, { policy });
    onTestFinished(close);
    const rows = await store.page(undefined, 2);
    await members.updateOne({ _id: 1 }, { $set: { password: auth('ab').password.toUpperCase() } });
    await members.updateOne({ _id: 2 }, { $set: { salt: 'AB' } });
    expect(await store.swapAll(rows.map((row) => ({ row, value: 'new' })))).toEqual([false, false]);
  });

  it('stops at a validator with nothing lost, and refuses to write to a view', async () => {
    const validator = { $or: [{ _id: { $ne: 3 } }, { password: /^[0-9a-f]+$/ }] };
    await server.client.db().createCollection('members', { validator });
    await members.insertMany(users(6));
    const { status, stderr } = run('wrap', ...CHEAP_FLAGS, '--write');
    const wrapped = await members.countDocuments(WRAPPED);
    expect([status, stderr]).toEqual([2, expect.stringMatching(`validator.*; ${wrapped} rows? w`)]);
    for (const { password } of await members.find().toArray())
      expect(await policy.verify('pw', password)).toBe(true);

    await server.client.db().createCollection('seen', { viewOn: 'members', pipeline: [] });
    expect(json('audit', ...CHEAP_FLAGS, '--table', 'seen').rows).toBe(6);
    expect(run('wrap', ...CHEAP_FLAGS, '--table', 'seen', '--write').stderr).toContain('is a view');
  });

  it('does not take another collection for the users when theirs cannot be sampled', async () => {
    const old = server.client.db().collection('old_members');
    for (const collection of [members, old]) await collection.insertMany(users(2));
    await server.client.db('admin').command({
      configureFailPoint: 'failCommand',
      mode: { times: 1 },
      // MaxTimeMSExpired
      data: { failCommands: ['find'], namespace: members.namespace, errorCode: 50 },
    });
    const { status, stderr } = run('wrap', ...CHEAP_FLAGS, '--write');
    expect([status, await old.countDocuments(WRAPPED)]).toEqual([2, 0]);
    expect(stderr).toContain('the database refused');
  });

  it('takes values for values, and wraps only the proved group', async () => {
    await members.insertMany(
      users(5).map((user) => ({ ...user, login: `u${user._id}`, kdf: user._id < 2 ? 'v1' : 'v2' })),
    );
    for (const value of ['{"$ne":null}', '/./', '$login'])
      expect(json('audit', ...CHEAP_FLAGS, '--where', `login=${value}`).rows).toBe(0);
    expect(run('audit', ...CHEAP_FLAGS, '--where', '$where=true').status).toBe(2);
    expect(json('audit', ...CHEAP_FLAGS, '--where', 'kdf=v2', '--where', '_id=3').rows).toBe(1);
    expect(json('wrap', ...CHEAP_FLAGS, '--account', 'login=u0', '--write')).toMatchObject({
      wrapped: 2,
      kept: 3,
    });
  });

  it('carries on after a kill, on two machines that repeat little of the work', async () => {
    await members.insertMany(users(1500));
    const doomed = spawn(process.execPath, [
      CLI,
      'wrap',
      server.url,
      '--legacy',
      'hex-md5',
      '--cost',
      '8',
      '--write',
    ]);
    await until(async () => (await members.countDocuments(WRAPPED)) > 50);
    doomed.kill('SIGKILL');
    const reports = (await Promise.all([wrapLater(server.url), wrapLater(server.url)])).map(
      ({ stdout }) => JSON.parse(stdout),
    );
    expect(await members.countDocuments(WRAPPED)).toBe(1500);
    expect(reports[0].changed + reports[1].changed).toBeLessThan(600);
  });
});

it.skipIf(!MONGOD)('outlives a change of primary', async () => {
  const { url, client, stop } = await startMongodb(3);
  onTestFinished(stop);
  const members = client.db().collection('members');
  await members.insertMany(users(1500));
  const undo = join(folder, 'set.undo');
  const wrapping = wrapLater(`${url}?w=0`, '--undo', undo);
  await until(async () => (await members.countDocuments(WRAPPED)) > 100);
  await client.db('admin').command({ replSetStepDown: 60, force: true });
  expect(await members.countDocuments(WRAPPED)).toBeLessThan(1500);
  expect(JSON.parse((await wrapping).stdout).left.weak).toBe(0);
  expect(saltern(['unwrap', url, '--undo', undo, '--write'], { env }).stdout).toContain(
    '1,500 restored',
  );
});

it.skipIf(!MONGOD)(
  'logs in from the environment, names a missing right, and prints no password',
  async () => {
    const { url, client, stop } = await startMongodb(1, ['--auth']);
    onTestFinished(stop);
    await client.db('admin').command({ createUser: 'root', pwd: 'p@ss word', roles: ['root'] });
    const as = (user) => `${url.replace('//', `//${user}@`)}?authSource=admin`;
    const root = await client.constructor.connect(as('root:p%40ss%20word'));
    onTestFinished(() => root.close());
    await root.db().collection('members').insertMany(users(2));
    const privileges = [{ resource: { db: 'shop', collection: 'members' }, actions: ['insert'] }];
    await root.db('admin').command({ createRole: 'adds', privileges, roles: [] });
    await root.db('admin').command({ createUser: 'clerk', pwd: 'p@ss word', roles: ['adds'] });

    const options = { env: { MONGODB_PASSWORD: 'p@ss word' }, input: 'pw' };
    expect(saltern(['audit', as('root'), ...CHEAP_FLAGS], options).stdout).toContain('2 rows');
    expect(saltern(['detect', as('clerk'), '--account', '_id=1'], options).stderr).toContain(
      'lacks the right to read members',
    );
    const { status, stderr } = saltern(['audit', as('root:wr0ng-secret')]);
    expect([status, stderr.includes('wr0ng')]).toEqual([2, false]);
  },
);
