// Starts a PostgreSQL server of its own, from Debian's packages, on a socket in a scratch folder.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { openDatabase, replaceHash, SELECT_USERS } from '../../examples/database';
import { Authenticator } from '../../lib/login';
import { PasswordPolicy } from '../../lib/migrate';
import { until } from '../support/helpers';
import { ROOT, scratchFolder, succeed } from '../support/process';

const USERS = 1500;
const COST = 7;
const folder = scratchFolder();
const url = `postgres://postgres@${encodeURIComponent(folder)}/postgres`;

function postgres(tool, ...args) {
  const command = [
    join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin', tool),
    '-D',
    join(folder, 'data'),
    ...args,
  ];
  const [program, ...rest] =
    process.getuid() === 0 ? ['runuser', '-u', 'postgres', '--', ...command] : command;
  succeed(program, rest, { cwd: folder });
}

function startWorker() {
  const env = { ...process.env, DATABASE_URL: url, BCRYPT_COST: COST, LEASE_SECONDS: 3 };
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/wrap-worker.ts'], {
    cwd: ROOT,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const worker = { child, log: '', exit: once(child, 'exit') };
  child.stdout.on('data', (text) => {
    worker.log += text;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return worker;
}

it('wraps a live table with two workers, one of which dies, while passwords change', async () => {
  chmodSync(folder, 0o777);
  postgres('initdb', '-A', 'trust', '-U', 'postgres', '--no-sync');
  postgres(
    'pg_ctl',
    '-w',
    '-l',
    join(folder, 'log'),
    '-o',
    `-k ${folder} -c listen_addresses='' -c fsync=off`,
    'start',
  );
  onTestFinished(() => postgres('pg_ctl', '-m', 'fast', 'stop'));
  const database = await openDatabase(url);
  onTestFinished(() => database.close());

  const passwords = Array.from({ length: USERS }, (_, i) => `first ${i}`);
  await database.query(
    `INSERT INTO demo_users (username, password_hash) SELECT i, md5('first ' || i) FROM generate_series(0, $1) i`,
    [USERS - 1],
  );
  const policy = new PasswordPolicy({
    target: { scheme: 'bcrypt', cost: COST },
    legacy: ['hex-md5'],
  });
  const auth = new Authenticator({
    policy,
    findUser: async (name) =>
      (await database.query(`${SELECT_USERS} WHERE username = $1`, [name])).rows[0],
    onUpgrade: (user, hash) => replaceHash(database, user, hash),
  });

  const [survivor, victim] = [startWorker(), startWorker()];
  const killed = until(() => /leased.*\n(.*\n)*leased.*\n$/.test(victim.log)).then(() =>
    victim.child.kill('SIGKILL'),
  );
  let changes = 0;
  // Aimed at the range that the survivor has just read, so that its writes meet changed rows.
  while (survivor.child.exitCode === null) {
    const first = Number([...survivor.log.matchAll(/leased ids from (\d+)/g)].at(-1)?.[1] ?? 0);
    const i = (first + 190 - (changes++ % 150)) % USERS;
    passwords[i] = `changed ${changes}`;
    await database.query('UPDATE demo_users SET password_hash = $1 WHERE username = $2', [
      await policy.hash(passwords[i]),
      `${i}`,
    ]);
    const j = (changes * 37) % USERS;
    expect(await auth.login(`${j}`, passwords[j])).not.toBeNull();
  }
  await killed;
  expect([await survivor.exit, await victim.exit]).toEqual([
    [0, null],
    [null, 'SIGKILL'],
  ]);
  expect(survivor.log).toContain(`leased ids from ${/(\d+)\n$/.exec(victim.log)[1]}\n`);

  const { rows } = await database.query(SELECT_USERS);
  expect(new Set(rows.map(({ passwordHash }) => policy.identify(passwordHash).scheme))).toEqual(
    new Set(['wrapped', 'bcrypt']),
  );
  const users = await Promise.all(passwords.map((password, i) => auth.login(`${i}`, password)));
  expect(users.map((user) => user?.username)).toEqual(passwords.map((_, i) => `${i}`));
  expect(await auth.login('0', createHash('md5').update('first 0').digest('hex'))).toBeNull();
});
