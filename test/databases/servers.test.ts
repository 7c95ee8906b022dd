import { spawn } from 'node:child_process';
import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { CHEAP_FLAGS, md5, saltern } from '../support/cli';
import { until } from '../support/helpers';
import { CLI, scratchFolder, succeed } from '../support/process';
import {
  condaProgram,
  PASSWORD,
  startMariadb,
  startMysql,
  startPostgres,
} from '../support/servers';
import { CHEAP } from '../support/vectors';

const policy = new PasswordPolicy({ target: CHEAP, legacy: ['hex-md5', 'joomla'] });
const folder = scratchFolder();
const UNDO_KEY = { SALTERN_UNDO_KEY: 'a passphrase' };

describe.each([
  ['PostgreSQL', startPostgres],
  ['MariaDB', startMariadb],
  ...(condaProgram('mysql', 'mysqld') ? [['MySQL', startMysql]] : []),
])('%s', (name, start) => {
  const isPostgres = name === 'PostgreSQL';
  let server;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server.stop());

  const run = (command, ...flags) =>
    saltern([command, server.url, ...CHEAP_FLAGS, ...flags], { env: server.env });
  function json(...args) {
    const { status, stdout, stderr } = run(...args, '--json');
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  async function create(table, definition, rows) {
    await server.query(`CREATE TABLE ${table} (${definition})`);
    await server.query(
      `INSERT INTO ${table} VALUES ${rows.map((row) => `(${row.map(() => '?')})`)}`,
      rows.flat(),
    );
  }
  const users = (count) => Array.from({ length: count }, (_, i) => [i, md5(`pw${i}`)]);
  const wrappedIn = async (table) =>
    Number(
      (await server.query(`SELECT count(*) FROM ${table} WHERE password LIKE '$saltern%'`))[0][0],
    );

  function startWrap(table, cost, ...flags) {
    const args = [
      CLI,
      'wrap',
      server.url,
      '--table',
      table,
      '--legacy',
      'hex-md5',
      '--cost',
      cost,
      '--write',
      '--json',
      ...flags,
    ];
    const child = spawn(process.execPath, args, {
      env: { ...process.env, ...server.env, ...UNDO_KEY },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const output = child.stdout.toArray();
    const errors = child.stderr.toArray();
    return {
      child,
      errors: async () => (await errors).join(''),
      report: async () => JSON.parse(Buffer.concat(await output).toString()),
    };
  }

  it('finds the table, reports first, refuses a narrow column, and wraps a few and then all', async () => {
    await create('carts', 'id int PRIMARY KEY, token text', users(3));
    await create(
      'first',
      "id int PRIMARY KEY, password varchar(40) NOT NULL DEFAULT 'none'",
      users(30),
    );
    const { widen, ...report } = json('audit');
    expect(report).toMatchObject({
      table: 'first',
      column: 'password',
      rows: 30,
      width: { available: 40 },
    });
    expect(json('wrap')).toMatchObject({ written: false, planned: 30, wrapped: 0, widen });
    expect(run('wrap', '--write')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(widen),
    });
    expect(await wrappedIn('first')).toBe(0);
    await server.query(widen);
    await expect(server.query('INSERT INTO first VALUES (99, NULL)')).rejects.toThrow(/null/i);
    expect(json('wrap', '--write', '--limit', '7')).toMatchObject({
      wrapped: 7,
      left: { weak: 23 },
    });
    expect([await wrappedIn('first'), run('audit', '--fail-on', 'weak').status]).toEqual([7, 1]);
    expect(json('wrap', '--write')).toMatchObject({ wrapped: 23 });
    expect(run('audit', '--fail-on', 'weak,unknown').status).toBe(0);
  });

  const uuid = (i) => md5(`${i}`).replace(/(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-a$4-');
  it.each([
    ['big', 'k bigint', 'char(200)', (i) => [`${2n ** 62n + BigInt(i)}`]],
    [
      'uuids',
      name === 'MySQL' ? 'k char(36)' : 'k uuid',
      isPostgres ? 'bytea' : 'binary(200)',
      (i) => [uuid(i)],
    ],
    ['Odd "Name"; --', 'k varchar(40), "K 2" int', 'text', (i) => [`o'\\${i % 7}; DROP`, i]],
  ])('pages through and wraps the table %s', async (label, key, type, keyOf) => {
    const table = `other."${label.replaceAll('"', '""')}"`;
    const strong = policy.hashSync('same');
    await server.query('CREATE SCHEMA IF NOT EXISTS other');
    const hashOf = (i) => (i % 100 ? strong : md5(`pw${i}é `));
    const rows = Array.from({ length: 4100 }, (_, i) => [
      ...keyOf(i),
      /^b/.test(type) ? Buffer.from(hashOf(i)) : hashOf(i),
      'é ',
      i,
    ]);
    await create(
      table,
      `${key}, "Pass Word" ${type}, salt varchar(9), n int, PRIMARY KEY (${key.replace(/ (?:big)?int| uuid| (?:var)?char\(\d+\)/g, '')})`,
      rows,
    );
    const flags = ['--table', table, '--legacy', 'joomla'];
    const { rows: count, verdicts } = json('audit', ...flags);
    expect([count, verdicts.weak.count]).toEqual([4100, 41]);
    expect(verdicts.weak.lines).toContainEqual(keyOf(100).length > 1 ? keyOf(100) : keyOf(100)[0]);
    expect(json('wrap', ...flags, '--write')).toMatchObject({ wrapped: 41, changed: 0 });
    for (const [hash, salt, n] of await server.query(
      `SELECT "Pass Word", salt, n FROM ${table} WHERE n % 100 = 0`,
    ))
      expect([String(hash).slice(0, 8), policy.verifySync(`pw${n}`, { hash, salt })]).toEqual([
        '$saltern',
        true,
      ]);
  });

  it.skipIf(name !== 'MySQL')("makes a user's first login, and passes over a vector", async () => {
    await server.query('CREATE TABLE tastes (id int PRIMARY KEY, password text, taste vector(2))');
    await server.query("INSERT INTO tastes VALUES (1, ?, STRING_TO_VECTOR('[1, 4]'))", [md5('pw')]);
    await server.query(`CREATE USER clerk IDENTIFIED BY '${PASSWORD}'`);
    await server.query('GRANT SELECT ON tastes TO clerk');
    const url = server.url.replace('app', 'clerk');
    const { stdout, stderr } = saltern(['detect', url, '--account', 'id=1'], {
      env: server.env,
      input: 'pw',
    });
    expect(stdout, stderr).toContain('hex-md5');
  });

  it('lists the choices where there is no key', async () => {
    await create('keyless', 'id int, password text', users(3));
    expect(run('audit', '--table', 'keyless').stderr).toContain('--key, from id, password');
    expect(json('audit', '--table', 'keyless', '--key', 'id').rows).toBe(3);
  });

  it('leaves a value that has changed only in case', async () => {
    await create('cased', 'id int PRIMARY KEY, password varchar(255)', users(1));
    const { openDatabase } = await import('../../lib/tables/databases');
    const { store, close } = await openDatabase(server.url.replace('@', `:${PASSWORD}@`), {
      policy,
      table: 'cased',
    });
    onTestFinished(close);
    const [row] = await store.page(undefined, 1);
    await server.query('UPDATE cased SET password = upper(password)');
    expect(await store.swap(row, 'new')).toBe(false);
    expect(await store.swap((await store.page(undefined, 1))[0], 'new')).toBe(true);
  });

  it('honours TLS settings, and never prints the password', () => {
    const audit = (query, url = server.url) =>
      saltern(
        ['audit', url + query, '--table', 'cased', '--column', 'password', '--fail-on', 'locked'],
        { env: server.env },
      );
    const [strict, authority] = isPostgres
      ? ['sslmode=verify-full', 'sslrootcert']
      : ['ssl-mode=VERIFY_IDENTITY', 'ssl-ca'];
    expect(audit(`?${strict}`).stderr).toMatch(/self.signed/);
    expect(audit(`?${strict}&${authority}=${server.certificate}`).stderr).toContain(
      'none of the 1 rows',
    );
    const { status, stderr } = audit('', server.url.replace('@', ':wr0ng-secret@'));
    expect([status, stderr.includes('wr0ng'), stderr.includes('ERR_SALTERN_DATABASE')]).toEqual([
      2,
      false,
      true,
    ]);
  });

  it('shares the work, with little done twice', async () => {
    await create('shared', 'id int PRIMARY KEY, password varchar(255)', users(900));
    const reports = await Promise.all([1, 2, 3].map(() => startWrap('shared', '8').report()));
    const sum = (field) => reports.reduce((total, report) => total + report[field], 0);
    expect([sum('wrapped'), sum('changed'), reports.every(({ wrapped }) => wrapped > 0)]).toEqual([
      900,
      0,
      true,
    ]);
  });

  it('carries on after a kill and a restart, while users log in and change passwords', async () => {
    const count = 1200;
    await create('live', 'id int PRIMARY KEY, password varchar(255)', users(count));
    const latest = Array.from({ length: count }, (_, i) => `pw${i}`);
    let turn = 0;
    async function useApplication() {
      // Near the rows that are being wrapped.
      const id = ((await wrappedIn('live')) + (++turn % 60)) % count;
      const [[hash]] = await server.query('SELECT password FROM live WHERE id = ?', [id]);
      expect(await policy.verify(latest[id], hash)).toBe(true);
      latest[id] = `new${turn}`;
      await server.query('UPDATE live SET password = ? WHERE id = ?', [
        turn % 2 ? md5(latest[id]) : policy.hashSync(latest[id]),
        id,
      ]);
    }
    const useUntil = (least) =>
      until(async () => (await useApplication()) ?? (await wrappedIn('live')) > least);

    const [doomed, survivor] = [startWrap('live', '8'), startWrap('live', '8')];
    await useUntil(100);
    doomed.child.kill('SIGKILL');
    await useUntil(250);
    await server.restart();
    await until(() => wrappedIn('live').catch(() => false));
    expect((await survivor.report()).wrapped).toBeGreaterThan(250);
    json('wrap', '--table', 'live', '--write');
    expect(json('audit', '--table', 'live').verdicts.weak.count).toBe(0);
    const rows = await server.query('SELECT password FROM live ORDER BY id');
    expect(await Promise.all(rows.map(([hash], id) => policy.verify(latest[id], hash)))).toEqual(
      Array(count).fill(true),
    );
  });

  it('takes back two runs that were stopped, and lets later changes stand', async () => {
    await create('undone', 'id int PRIMARY KEY, password varchar(255)', users(600));
    const files = ['a', 'b'].map((file) => join(folder, name + file));
    const [killed, interrupted] = files.map((file) => startWrap('undone', '8', '--undo', file));
    await until(
      async () =>
        (await wrappedIn('undone')) > 150 &&
        files.every((file) => statSync(file, { throwIfNoEntry: false })?.size > 999),
    );
    killed.child.kill('SIGKILL');
    interrupted.child.kill('SIGINT');
    expect(await interrupted.errors()).toMatch(/stopped; [1-9]\d* rows were written/);
    appendFileSync(files[0], 'half a line');
    expect((await startWrap('undone', '4', '--undo', files[0]).report()).left.weak).toBe(0);
    await server.query("UPDATE undone SET password = 'changed' WHERE id = 7");

    const unwrap = (...flags) =>
      saltern(
        ['unwrap', server.url, ...files.flatMap((file) => ['--undo', file]), '--json', ...flags],
        { env: { ...server.env, ...UNDO_KEY } },
      );
    expect(unwrap('--table', 'shared', '--write').stderr).toContain('for another table');
    expect(JSON.parse(unwrap().stdout)).toMatchObject({ planned: 599, restored: 0 });
    expect(JSON.parse(unwrap('--write').stdout).restored).toBe(599);
    expect(await server.query('SELECT id, password FROM undone ORDER BY id')).toEqual(
      users(600).with(7, [7, 'changed']),
    );
  });

  it("audits the server's own dumps", () => {
    const { port } = new URL(server.url);
    const dumps = isPostgres
      ? [[], ['--column-inserts', '--rows-per-insert=500']].map((flags) => [
          'pg_dump',
          server.url,
          ...flags,
        ])
      : [[], ['--hex-blob', '--complete-insert']].map((flags) => [
          name === 'MySQL' ? condaProgram('mysql', 'mysqldump') : 'mariadb-dump',
          '-h127.0.0.1',
          `-P${port}`,
          '-uapp',
          ...flags,
          '--databases',
          'shop',
          'other',
        ]);
    for (const [tool, ...args] of dumps) {
      const input = succeed(tool, args, { env: server.env });
      const audit = (...flags) =>
        saltern(['audit', '-', '--json', '--cost', '4', ...flags], { input });
      expect(audit().stderr).toContain('more than one table');
      for (const table of ['uuids', 'other.Odd "Name"; --'])
        expect(JSON.parse(audit('--table', table).stdout)).toMatchObject({
          rows: 4100,
          verdicts: { current: { count: 4059 }, outdated: { count: 41 } },
        });
    }
  });
});
