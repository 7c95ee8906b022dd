// Tables that invite a wrong guess. After any run, refused or not, every user's password opens their
// row, nothing else has changed, and exit 0 with --fail-on weak means that no weak hash is left.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { saltern } from '../support/cli';
import { scratchFolder, succeed } from '../support/process';
import { PASSWORD, startMariadb, startPgbouncer, startPostgres } from '../support/servers';

const folder = scratchFolder();
const servers = {};
const env = { PGPASSWORD: PASSWORD, MYSQL_PWD: PASSWORD, SALTERN_UNDO_KEY: 'a passphrase' };
beforeAll(async () => {
  servers.pg = await startPostgres();
  servers.mysql = await startMariadb({ hasTls: false });
  await servers.pg.query(`CREATE ROLE limited LOGIN PASSWORD '${PASSWORD}'`);
  await servers.mysql.query(`CREATE USER limited@'127.0.0.1' IDENTIFIED BY '${PASSWORD}'`);
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

const urlOf = (kind, user = 'app') => servers[kind].url.replace(/\w+$/, 't').replace('app', user);
const mysqlFlags = () => ['-h127.0.0.1', `-P${new URL(servers.mysql.url).port}`, '-uapp'];
const sql = (kind, input) =>
  kind === 'pg'
    ? succeed('psql', [urlOf(kind), '-qAt', '-v', 'ON_ERROR_STOP=1'], {
        input,
        env: { ...env, PGCLIENTENCODING: 'UTF8' },
      })
    : succeed('mariadb', [...mysqlFlags(), '-N', '--default-character-set=utf8mb4', 't'], {
        input,
        env,
      });
/** The definitions and the rows of every database that a test makes, with one value to an item, in order. */
const contents = (kind) =>
  kind === 'pg'
    ? succeed('pg_dump', [urlOf(kind)], { env })
        .split('\n')
        .filter((line) => !line.includes('restrict '))
        .sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10) || 0)
        .join('\t')
        .split('\t')
    : succeed(
        'mariadb-dump',
        [...mysqlFlags(), '--compact', '--routines', '--databases', 't', 'forum'],
        { env },
      ).split(/[,'\n]/);

async function load(kind, source, options = '') {
  const server = servers[kind];
  await server.query(`DROP DATABASE IF EXISTS t${kind === 'pg' ? ' WITH (FORCE)' : ''}`);
  await server.query(`CREATE DATABASE t ${options}`);
  if (kind === 'mysql') await server.query('CREATE DATABASE IF NOT EXISTS forum');
  const text = /^[\w-]+$/.test(source)
    ? readFileSync(join(__dirname, 'tables', `${source}.${kind}.sql`), 'utf8')
    : source;
  sql(kind, text.replaceAll(' TO app', ' TO limited'));
}

/** Runs wrap, checks the invariant, and gives how many values it changed. */
function wrapped(kind, url, flags, { legacy, input }) {
  const before = contents(kind);
  const run = saltern(['wrap', url, '--cost', '4', '--write', '--fail-on', 'weak', ...flags], {
    env,
    input,
  });
  const after = contents(kind);
  const policy = new PasswordPolicy({ legacy });
  const changed = after.filter((value, i) => value !== before[i]);
  expect(after).toHaveLength(before.length);
  for (const value of changed) expect(policy.verifySync('pw', value), value).toBe(true);
  return { ...run, changed: changed.length };
}

const USERS = (
  extra = '',
  engine = '',
) => `CREATE TABLE users (id int primary key, password varchar(255)${extra}) ${engine};
  INSERT INTO users (id, password) VALUES (1, md5('pw')), (2, md5('pw')), (3, md5('pw'));`;
const PG_TRIGGER = (when, body, kind = '') => `${USERS()}
  CREATE FUNCTION f() RETURNS trigger AS $$ BEGIN ${body} END $$ LANGUAGE plpgsql;
  CREATE ${kind} TRIGGER meddle ${when} FOR EACH ROW EXECUTE FUNCTION f();`;
const SPOIL =
  "IF new.id = 2 AND new.password LIKE '$%' THEN UPDATE users SET password = md5(password) WHERE id = 2; END IF; RETURN new;";

it.each([
  ['pg', 'rehash-trigger', 'hex-md5', '', 'hash_it'],
  ['mysql', 'rehash-trigger', 'hex-md5', '', 'the triggers are t'],
  ['pg', PG_TRIGGER('AFTER UPDATE ON users', SPOIL), 'hex-md5', '', 'meddle'],
  [
    'pg',
    PG_TRIGGER('AFTER UPDATE ON users INITIALLY DEFERRED', SPOIL, 'CONSTRAINT'),
    'hex-md5',
    '',
    'meddle',
  ],
  ['pg', PG_TRIGGER('BEFORE UPDATE ON users', 'RETURN NULL;'), 'hex-md5', '', 'changed nothing'],
  ...['', '--force'].map((flag) => [
    'mysql',
    `${USERS('', 'ENGINE=MyISAM')} CREATE TRIGGER cut BEFORE UPDATE ON users FOR EACH ROW SET NEW.password = left(NEW.password, 40);`,
    'hex-md5',
    flag,
    flag ? 'was put back' : '--force',
  ]),
  ['mysql', 'on-update', 'hex-md5', '', 2],
  ['mysql', 'myisam-trigger', 'hex-md5', '', '--force'],
  ['mysql', USERS('', 'ENGINE=MyISAM'), 'hex-md5', '', 3],
  [
    'mysql',
    `${USERS('', 'ENGINE=MyISAM').replaceAll('users', 'logins')} GRANT SELECT, UPDATE ON logins TO limited@'127.0.0.1';`,
    'hex-md5',
    'limited',
    'cannot see whether',
  ],
  ['mysql', 'salt-name', 'joomla', '', '--salt-column'],
  ['mysql', 'salt-name', 'joomla', '--salt-column salt_key', 2],
  ['pg', 'salt-type', 'joomla', '', '--salt-column'],
  ['pg', 'salt-type', 'joomla', '--salt-column salt', 2],
  ['pg', 'bytea-escape', 'joomla', '', 2],
  ['pg', 'hidden-salt', 'joomla', 'limited', 'may not read the column salt'],
  [
    'mysql',
    `${USERS(', salt text')} GRANT SELECT (id, password), UPDATE (password) ON users TO limited@'127.0.0.1';`,
    'joomla',
    'limited',
    "--salt-column ''",
  ],
  [
    'mysql',
    "CREATE TABLE users (id int primary key, password text, salt varchar(9) CHARSET latin1); INSERT INTO users VALUES (1, md5(concat('pw', x'e4')), 'ä'), (2, md5('pwä'), 'ä');",
    'joomla',
    '',
    2,
  ],
  ['mysql', 'wrong-preset', 'mybb', '--account id=1', 'does not open its row'],
  ['mysql', 'wrong-preset', 'vbulletin', '--account id=1', 1],
  ['pg', 'email-hash', 'hex-md5', '--table users', '--column'],
  ['pg', 'late-passwords', 'hex-md5', '--table users', '--column'],
  ['pg', 'late-passwords', 'hex-md5', '--column password', 200],
  ['mysql', 'two-columns', 'hex-md5', '', 100],
  ['mysql', 'other-database', 'hex-md5', '--table users', 'no such table'],
  ['mysql', 'other-database', 'hex-md5', '--table forum.users', 1],
  ['pg', 'row-security', 'hex-md5', 'limited', 'row-level security'],
  [
    'pg',
    `${USERS()} GRANT ALL ON users TO app; ALTER TABLE users ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON users FOR SELECT USING (true);`,
    'hex-md5',
    'limited',
    'changed nothing',
  ],
  ['pg', 'widen-view', 'hex-md5', '', 'view active'],
  [
    'pg',
    USERS(', password_changed_at date, must_change_password bool, reset_password_token text'),
    'hex-md5',
    '',
    3,
  ],
])('%s, case %#', async (kind, source, legacy, flags, expected) => {
  await load(kind, source);
  const url = urlOf(kind, flags === 'limited' ? flags : 'app');
  const more = flags.replace('limited', '').split(' ').filter(Boolean);
  const run = wrapped(kind, url, ['--legacy', legacy, ...more], { legacy: [legacy], input: 'pw' });
  expect(run, run.stderr).toMatchObject(
    typeof expected === 'number'
      ? { status: 0, changed: expected }
      : { status: 2, changed: 0, stderr: expect.stringContaining(expected) },
  );
});

it('keeps both readings of a salt in a Latin-1 database, and says so', async () => {
  const rows = "(1, md5('pwä'), 'ä'), (2, md5(convert_to('pwä', 'UTF8')), 'ä')";
  await load(
    'pg',
    `CREATE TABLE users (id int primary key, password text, salt text); INSERT INTO users VALUES ${rows};`,
    "ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0",
  );
  expect(wrapped('pg', urlOf('pg'), ['--legacy', 'joomla'], { legacy: ['joomla'] })).toMatchObject({
    changed: 2,
    stderr: expect.stringContaining('keeps each reading'),
  });
});

it('does not take another table for the users when theirs cannot be sampled', async () => {
  // Such a database stores any bytes, and refuses to send those that are not UTF-8.
  await load(
    'pg',
    `${USERS(', name text')} CREATE TABLE old_users AS SELECT * FROM users;
    ALTER TABLE old_users ADD PRIMARY KEY (id); UPDATE users SET name = convert_from('\\xe4', 'SQL_ASCII');`,
    "ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0",
  );
  expect(
    wrapped('pg', urlOf('pg'), ['--legacy', 'hex-md5'], { legacy: ['hex-md5'] }),
  ).toMatchObject({ status: 2, changed: 0, stderr: expect.stringContaining('old_users, users') });
});

it("honours Prisma's schema", async () => {
  await load('pg', 'schema-in-url');
  const flags = ['--legacy', 'hex-md5', '--table', 'User'];
  expect(wrapped('pg', `${urlOf('pg')}?schema=staging`, flags, { legacy: [] }).changed).toBe(1);
  expect(sql('pg', 'SELECT left(password, 8) FROM staging."User"')).toBe('$saltern\n');
});

it('finds a name in the role of the salt, and guesses nothing afterwards', async () => {
  await load('mysql', 'name-as-salt');
  sql(
    'mysql',
    "INSERT INTO smf_members VALUES (3, 'Émile X', sha1('émile xpw'), '1234'), (4, 'Cy', sha1('cypw'), '5678')",
  );
  const [url, config] = [urlOf('mysql'), join(folder, 'smf.json')];
  const detect = (...args) => {
    writeFileSync(config, saltern(['detect', ...args, '--json'], { env, input: 'pw' }).stdout);
    return JSON.parse(readFileSync(config, 'utf8'));
  };
  const { legacy } = detect(
    sql('mysql', 'SELECT passwd FROM smf_members LIMIT 1').trim(),
    '--salt',
    'ada',
  );
  expect(wrapped('mysql', url, ['--config', config], { legacy })).toMatchObject({
    status: 2,
    changed: 0,
  });
  const found = detect(url, '--account', 'member_name=ada');
  expect(found).toMatchObject({
    table: 'smf_members',
    column: 'passwd',
    saltColumn: 'member_name',
  });
  const run = wrapped('mysql', url, ['--config', config, '--account', 'id_member=4', '--json'], {
    ...found,
    input: 'pw',
  });
  expect([run.changed, JSON.parse(run.stdout)]).toMatchObject([
    4,
    {
      proved: true,
      database: 't',
      key: ['id_member'],
      saltColumn: 'member_name',
      schemes: [{ count: 4 }],
      triggers: [],
    },
  ]);
});

it.each([
  ['int', '4711 + g'],
  ['uuid', 'gen_random_uuid()'],
  ['timestamp', "now() - g * interval '1 hour'"],
])('finds a salt of type %s', async (type, value) => {
  await load(
    'pg',
    `CREATE TABLE a (id serial primary key, email text, token text, secret text, other ${type});
    INSERT INTO a (email, token, other) SELECT g || '@x', md5('t' || g), ${value} FROM generate_series(1, 5) g;
    UPDATE a SET secret = md5(other || ':pw');`,
  );
  const config = join(folder, `${type}.mjs`);
  writeFileSync(
    config,
    saltern(['detect', urlOf('pg'), '--account', 'email=2@x'], { env, input: 'pw\n' }).stdout,
  );
  const { legacy } = (await import(config)).default;
  expect(wrapped('pg', urlOf('pg'), ['--config', config], { legacy })).toMatchObject({
    status: 0,
    changed: 5,
  });
});

it('works through PgBouncer in transaction mode, and leaves no lock behind', async () => {
  await load(
    'pg',
    "CREATE TABLE users AS SELECT g id, md5('pw') AS password FROM generate_series(1, 300) g; ALTER TABLE users ADD PRIMARY KEY (id);",
  );
  const pooler = await startPgbouncer(urlOf('pg'));
  try {
    for (const flags of [['--limit', '100'], []])
      expect(
        wrapped('pg', `${pooler.url}?sslmode=prefer`, ['--legacy', 'hex-md5', ...flags], {
          legacy: [],
        }).changed,
      ).toBe(flags.length ? 100 : 200);
    expect(sql('pg', "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'")).toBe('0\n');
  } finally {
    pooler.stop();
  }
});

it('falls back as the clients do, and says what a self-signed certificate needs', async () => {
  await load('pg', USERS());
  await load('mysql', USERS());
  const audit = (URL) =>
    saltern(['audit', '--url-env', 'URL', '--legacy', 'hex-md5', '--cost', '4'], {
      env: { ...env, URL },
    });
  expect([
    audit(`${urlOf('pg')}?sslmode=prefer`).status,
    audit(`${urlOf('mysql')}?ssl-mode=PREFERRED`).status,
  ]).toEqual([0, 0]);
  expect(audit(`${urlOf('mysql')}?ssl-mode=REQUIRED`).status).toBe(2);
  expect(audit(`${urlOf('pg')}?sslmode=require`).stderr).toContain('add sslrootcert=FILE');
});

it('prints an ALTER TABLE that works on a system-versioned table', async () => {
  await load('mysql', USERS('', 'WITH SYSTEM VERSIONING').replace('255', '32'));
  const flags = ['--legacy', 'hex-md5', '--cost', '4'];
  sql(
    'mysql',
    JSON.parse(saltern(['wrap', urlOf('mysql'), ...flags, '--json'], { env }).stdout).widen,
  );
  expect(saltern(['wrap', urlOf('mysql'), ...flags, '--write'], { env }).stdout).toContain(
    '3 of 3 rows wrapped',
  );
});

function detected(accounts, user = 'app') {
  const flags = accounts.flatMap((account) => ['--account', account]);
  const input = accounts.map(() => 'pw').join('\n');
  const run = saltern(['detect', urlOf('pg', user), ...flags, '--json'], { env, input });
  const config = join(folder, 'found.json');
  writeFileSync(config, run.stdout);
  return {
    ...run,
    ...JSON.parse(run.stdout || '{}'),
    flags: ['--config', config, ...flags],
    input,
  };
}

it('wraps only the generations that an account is in, however often it is run', async () => {
  await load('pg', 'two-generations');
  const one = detected(['login=ada']);
  expect(one.groups).toEqual([
    { values: { kdf: 'v1' }, count: 2, hasAccount: true },
    { values: { kdf: 'v2' }, count: 2, hasAccount: false },
  ]);
  for (const changed of [2, 0])
    expect(wrapped('pg', urlOf('pg'), one.flags, one)).toMatchObject({
      changed,
      status: 1,
      stdout: expect.stringContaining('no account is among the rows with kdf=v2'),
    });

  await load('pg', 'two-generations');
  const both = detected(['login=ada', 'login=cy']);
  expect([both.legacy.length, both.description]).toEqual([
    2,
    expect.stringContaining('one for each'),
  ]);
  const selected = wrapped('pg', urlOf('pg'), [...both.flags, '--where', 'kdf=v2'], both);
  expect(selected, selected.stderr).toMatchObject({ status: 0, changed: 2 });
  expect(wrapped('pg', urlOf('pg'), both.flags, both)).toMatchObject({ status: 0, changed: 2 });
});

it('takes the value of --where for a value', async () => {
  await load('pg', 'plain');
  const flags = ['--legacy', 'hex-md5', '--where', "login=' OR ''='"];
  expect(wrapped('pg', urlOf('pg'), flags, { legacy: [] })).toMatchObject({
    status: 0,
    changed: 0,
  });
});

it('gives a recipe where a preset would misread a salt with a colon', async () => {
  await load('pg', 'colon-salt');
  const found = detected(['login=ada']);
  expect(wrapped('pg', urlOf('pg'), found.flags, found)).toMatchObject({ status: 0, changed: 3 });
});

it('names a missing right, and the table that has the passwords', async () => {
  await load('pg', 'plain');
  expect(detected(['login=user1'], 'limited').stderr).toContain('lacks the right to read members');
  sql(
    'pg',
    "CREATE TABLE emails (member int, address text); INSERT INTO emails VALUES (1, 'ada@x')",
  );
  expect(detected(['address=ada@x']).stderr).toContain('another table: members');
});

it("leaves no old hash in the planner's statistics, or says who can remove them", async () => {
  const kept = () =>
    sql(
      'pg',
      "SELECT count(*) FROM pg_stats WHERE most_common_vals::text LIKE '%' || md5('pw') || '%' AND tablename = 'users'",
    );
  for (const [user, count, warning] of [
    ['app', '0\n', /^$/],
    ['limited', '1\n', /ANALYZE/],
  ]) {
    await load('pg', `${USERS()} GRANT ALL ON users TO app; ANALYZE users;`);
    const { stderr } = wrapped('pg', urlOf('pg', user), ['--legacy', 'hex-md5'], { legacy: [] });
    expect([kept(), stderr]).toEqual([count, expect.stringMatching(warning)]);
  }
});

it('prints an ALTER TABLE that works on zero dates in a strict mode', async () => {
  await load('mysql', 'zero-dates');
  const flags = ['--legacy', 'hex-md5', '--cost', '4'];
  const { widen } = JSON.parse(
    saltern(['wrap', urlOf('mysql'), ...flags, '--json'], { env }).stdout,
  );
  sql('mysql', `SET sql_mode = 'TRADITIONAL'; ${widen}`);
  expect(wrapped('mysql', urlOf('mysql'), flags, { legacy: [] })).toMatchObject({ changed: 1 });
});
