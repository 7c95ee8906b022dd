// Database servers in a scratch folder, on a free port: Debian's, and conda-forge's from .cache.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import pg from 'pg';

export const PASSWORD = 'db-s3cret';

export interface Server {
  /** Without the password. */
  url: string;
  env: Record<string, string>;
  /** Self-signed, for localhost. */
  certificate: string;
  /** `?` marks a parameter, and `"` quotes a name. */
  query(sql: string, values?: unknown[]): Promise<unknown[][]>;
  restart(): Promise<void>;
  stop(): Promise<void>;
}

const isRoot = process.getuid?.() === 0;

/** Where `.ci/run` installs it. Undefined, with a warning, if it is not there. */
export function condaProgram(name: string, program: string): string | undefined {
  const path = join(__dirname, '..', '..', '.cache', name, 'bin', program);
  if (existsSync(path)) return path;
  console.warn(`${path} is missing, so its tests are skipped. .ci/run installs it.`);
  return undefined;
}

export async function prepare(): Promise<{
  folder: string;
  port: number;
  certificate: string;
  key: string;
}> {
  const folder = mkdtempSync(join(tmpdir(), 'saltern-db-'));
  chmodSync(folder, 0o777);
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address() as { port: number };
  await once(listener.close(), 'close');
  return { folder, port, certificate: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
}

function runAs(user: string, folder: string, ...command: string[]): void {
  const [program = '', ...rest] = isRoot ? ['runuser', '-u', user, '--', ...command] : command;
  execFileSync(program, rest, { cwd: folder, stdio: 'pipe' });
}

const CERTIFY =
  'openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem'.split(
    ' ',
  );

export async function startPostgres(): Promise<Server> {
  const { folder, port, certificate, key } = await prepare();
  const tools = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1) ?? '', 'bin');
  const tool = (name: string, ...args: string[]): void =>
    runAs('postgres', folder, join(tools, name), '-D', 'data', ...args);
  writeFileSync(join(folder, 'password'), PASSWORD);
  runAs('postgres', folder, ...CERTIFY);
  tool(
    'initdb',
    '-A',
    'scram-sha-256',
    '-U',
    'app',
    '--pwfile=password',
    '-E',
    'UTF8',
    '--no-sync',
  );
  const settings = `-p ${port} -k ${folder} -c ssl=on -c ssl_cert_file=${certificate} -c ssl_key_file=${key}`;
  tool('pg_ctl', '-w', '-l', 'log', '-o', settings, 'start');
  const pool = new pg.Pool({
    host: '127.0.0.1',
    port,
    user: 'app',
    password: PASSWORD,
    database: 'postgres',
  });
  pool.on('error', () => {});
  return {
    url: `postgres://app@localhost:${port}/postgres`,
    env: { PGPASSWORD: PASSWORD },
    certificate,
    async query(sql, values) {
      let position = 0;
      const text = sql.replace(/\?/g, () => `$${++position}`);
      return (await pool.query({ text, values: values ?? [], rowMode: 'array' })).rows;
    },
    restart: async () => tool('pg_ctl', '-w', '-l', 'log', '-m', 'fast', 'restart'),
    async stop() {
      await pool.end();
      tool('pg_ctl', '-m', 'immediate', 'stop');
      rmSync(folder, { recursive: true });
    },
  };
}

/** Oracle's server, whose accounts use caching_sha2_password. */
export const startMysql = (): Promise<Server> =>
  startMariadb({ mysqld: condaProgram('mysql', 'mysqld') });

export async function startMariadb({
  hasTls = true,
  mysqld = undefined as string | undefined,
} = {}): Promise<Server> {
  const { folder, port, certificate, key } = await prepare();
  const common = ['--no-defaults', `--datadir=${folder}/data`, ...(isRoot ? ['--user=mysql'] : [])];
  runAs('mysql', folder, ...CERTIFY);
  if (mysqld) execFileSync(mysqld, [...common, '--initialize-insecure'], { stdio: 'pipe' });
  else execFileSync('mariadb-install-db', [...common, '--skip-test-db'], { stdio: 'pipe' });
  writeFileSync(
    join(folder, 'init.sql'),
    `CREATE DATABASE IF NOT EXISTS shop CHARACTER SET utf8mb4;\nCREATE USER IF NOT EXISTS app@'127.0.0.1' IDENTIFIED BY '${PASSWORD}';\nGRANT ALL ON *.* TO app@'127.0.0.1' WITH GRANT OPTION;\n`,
  );
  // This sql_mode is a lax one, in which the server cuts long values short.
  const flags = [
    `--port=${port}`,
    '--bind-address=127.0.0.1',
    '--skip-name-resolve',
    `--socket=${folder}/socket`,
    `--init-file=${folder}/init.sql`,
    '--sql-mode=ANSI_QUOTES',
    ...(mysqld ? ['--mysqlx=OFF', '--skip-log-bin'] : []),
    ...(hasTls ? [`--ssl-cert=${certificate}`, `--ssl-key=${key}`] : []),
  ];
  const pool = mysql.createPool({
    host: '127.0.0.1',
    port,
    user: 'app',
    password: PASSWORD,
    database: 'shop',
    ...(mysqld && { ssl: { rejectUnauthorized: false } }),
    rowsAsArray: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
  });
  const query: Server['query'] = async (sql, values) =>
    (await pool.query(sql, values))[0] as unknown[][];

  async function start(): Promise<() => Promise<unknown>> {
    const child = spawn(mysqld ?? '/usr/sbin/mariadbd', [...common, ...flags], { stdio: 'ignore' });
    while (!(await query('SELECT 1').catch(() => false))) {
      if (child.exitCode !== null) throw new Error('the server did not start');
      await sleep(100);
    }
    return () => (child.kill('SIGKILL') ? once(child, 'exit') : Promise.resolve());
  }
  let kill = await start();
  return {
    url: `mysql://app@localhost:${port}/shop`,
    env: { MYSQL_PWD: PASSWORD },
    certificate,
    query,
    async restart() {
      await kill();
      kill = await start();
    },
    async stop() {
      await pool.end();
      await kill();
      rmSync(folder, { recursive: true });
    },
  };
}

/** PgBouncer in transaction mode, before a server's database. */
export async function startPgbouncer(upstream: string): Promise<{ url: string; stop(): void }> {
  const { folder, port } = await prepare();
  const target = new URL(upstream);
  const settings = [
    '[databases]',
    `pooled = host=127.0.0.1 port=${target.port} dbname=${target.pathname.slice(1)} user=app password=${PASSWORD}`,
    '[pgbouncer]',
    `listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =`,
    'auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1',
  ];
  writeFileSync(join(folder, 'settings.ini'), settings.join('\n'));
  const child = spawn(
    '/usr/sbin/pgbouncer',
    ['-q', ...(isRoot ? ['-u', 'postgres'] : []), 'settings.ini'],
    { cwd: folder, stdio: 'ignore' },
  );
  const url = `postgres://app@127.0.0.1:${port}/pooled`;
  for (;;) {
    const client = new pg.Client(url);
    if (
      await client.connect().then(
        () => client.end().then(() => true),
        () => false,
      )
    )
      break;
    if (child.exitCode !== null) throw new Error('PgBouncer did not start');
    await sleep(50);
  }
  return {
    url,
    stop() {
      child.kill('SIGKILL');
      rmSync(folder, { recursive: true });
    },
  };
}
