import { spawn } from 'node:child_process';
import { once } from 'node:events';
import bcrypt from 'bcrypt';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { openDatabase, SELECT_USERS } from '../../examples/database';
import { createApp } from '../../examples/login-server/app';
import { DEMO_PASSWORD, DEMO_USERS } from '../../examples/login-server/users';
import { PasswordPolicy } from '../../lib/migrate';
import { configure } from '../../lib/runtime';
import { fillLanes } from '../support/load';
import { ROOT } from '../support/process';

const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 9 }, legacy: ['hex-md5'] });
let database;
beforeAll(async () => {
  database = await openDatabase('');
});
afterAll(() => database.close());

const logIn = (url, username, password) =>
  fetch(`${url}/login`, { method: 'POST', body: new URLSearchParams({ username, password }) });
const hashOf = async (name) =>
  (await database.query(`${SELECT_USERS} WHERE username = $1`, [name])).rows[0].passwordHash;

async function serve(name, hash, usedPolicy = policy) {
  await database.query('INSERT INTO demo_users (username, password_hash) VALUES ($1, $2)', [
    name,
    hash,
  ]);
  const server = createApp(database, usedPolicy).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

it.each(Object.entries(DEMO_USERS))(
  'logs %s in over HTTP, and upgrades the row',
  async (name, old) => {
    const url = await serve(name, old);
    expect([(await logIn(url, name, 'wrong')).status, await hashOf(name)]).toEqual([401, old]);
    const cookie = (await logIn(url, name, DEMO_PASSWORD)).headers.get('set-cookie');
    expect(bcrypt.compareSync(DEMO_PASSWORD, await hashOf(name))).toBe(true);
    expect(await (await fetch(`${url}/me`, { headers: { cookie } })).json()).toEqual({
      username: name,
      hash: { scheme: 'bcrypt', version: '2b', cost: 9 },
    });
  },
);

it('never overwrites a password that was changed during the login', async () => {
  class Interrupted extends PasswordPolicy {
    async verifyAndUpgrade(...args) {
      await database.query(
        `UPDATE demo_users SET password_hash = 'changed' WHERE username = 'racer'`,
      );
      return policy.verifyAndUpgrade(...args);
    }
  }
  const url = await serve('racer', DEMO_USERS.unix, new Interrupted());
  expect([(await logIn(url, 'racer', DEMO_PASSWORD)).status, await hashOf('racer')]).toEqual([
    200,
    'changed',
  ]);
});

it('starts as the README says', async () => {
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/login-server/main.ts'], {
    cwd: ROOT,
    env: { ...process.env, PORT: '0', DATABASE_URL: '' },
  });
  onTestFinished(() => void child.kill());
  const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
  const schemes = [];
  for (let i = 0; i < 2; i++)
    schemes.push((await (await logIn(url, 'wordpress', DEMO_PASSWORD)).json()).hash.scheme);
  expect(schemes).toEqual(['phpass', 'bcrypt']);
  expect(await (await fetch(url)).text()).toContain('<form');
});

it('answers 503 with Retry-After when logins would wait, and counts them for Prometheus', async () => {
  const url = await serve('busy', DEMO_USERS.md5);
  await logIn(url, 'busy', DEMO_PASSWORD);
  const defaults = configure();
  const release = await fillLanes(policy.target.cost, 'blocker');
  configure({ maxWaitMs: 0 });
  const refused = await logIn(url, 'busy', DEMO_PASSWORD).finally(release);
  configure(defaults);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([
    503,
    expect.stringMatching(/^[1-9]\d*$/),
  ]);
  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(metrics).toContain(
    'saltern_logins_total{outcome="accepted",scheme="hex-md5",upgraded="true"} 1',
  );
  expect(metrics).toMatch(/outcome="shed".* 1\n/);
  expect(metrics).not.toContain('busy');
});
