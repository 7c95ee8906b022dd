// The examples for Better Auth and Auth.js, against the real packages.
import { Auth, skipCSRFCheck } from '@auth/core';
import { betterAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { expect, it, onTestFinished } from 'vitest';
import { passwordProvider } from '../../examples/authjs';
import { createAuth } from '../../examples/better-auth';
import { openDatabase } from '../../examples/database';
import { md5 } from '../support/cli';

const secret = 'a secret of at least thirty-two characters';

it("upgrades Better Auth's own hash at sign-in", async () => {
  const data = { user: [], session: [], account: [], verification: [] };
  const options = {
    database: memoryAdapter(data),
    secret,
    baseURL: 'http://localhost',
    logger: { disabled: true },
    telemetry: { enabled: false },
  };
  const body = { name: 'A', email: 'a@example.com', password: 'correct horse' };
  await betterAuth({ ...options, emailAndPassword: { enabled: true } }).api.signUpEmail({ body });

  const { api } = createAuth(options);
  await expect(api.signInEmail({ body: { ...body, password: 'wrong horse' } })).rejects.toThrow(
    'Invalid',
  );
  expect(data.account[0].password).toMatch(/^[0-9a-f]{32}:/);
  for (let login = 0; login < 2; login++) {
    expect((await api.signInEmail({ body })).user.email).toBe(body.email);
    expect(data.account[0].password).toMatch(/^\$argon2id\$/);
  }
});

it('upgrades at an Auth.js sign-in', async () => {
  const database = await openDatabase('');
  onTestFinished(() => database.close());
  await database.query("INSERT INTO demo_users (username, password_hash) VALUES ('ada', $1)", [
    md5('pw'),
  ]);
  const config = {
    providers: [passwordProvider(database)],
    secret,
    trustHost: true,
    skipCSRFCheck,
    basePath: '/auth',
    logger: { error() {} },
  };
  async function signIn(password) {
    const body = new URLSearchParams({ username: 'ada', password });
    const { headers } = await Auth(
      new Request('http://localhost/auth/callback/credentials', { method: 'POST', body }),
      config,
    );
    const { rows } = await database.query('SELECT left(password_hash, 4) AS start FROM demo_users');
    return [
      headers.getSetCookie().some((cookie) => cookie.includes('session-token')),
      rows[0].start,
    ];
  }
  expect([await signIn('no'), await signIn('pw'), await signIn('pw')]).toEqual([
    [false, md5('pw').slice(0, 4)],
    [true, '$2b$'],
    [true, '$2b$'],
  ]);
});
