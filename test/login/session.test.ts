import { once } from 'node:events';
import express from 'express';
import session from 'express-session';
import { expect, it, onTestFinished } from 'vitest';
import { Authenticator, sessionLogin } from '../../lib/login';
import { PasswordPolicy } from '../../lib/migrate';
import { CHEAP } from '../support/vectors';

const ada = { id: 7, username: 'ada', password: { clear: 'pw' } };

async function serve(options) {
  const auth = new Authenticator({
    findUser: (name) => name === 'ada' && ada,
    policy: new PasswordPolicy({ target: CHEAP }),
  });
  const server = express()
    .use(express.json(), session({ secret: 'test', resave: false, saveUninitialized: true }))
    .use(sessionLogin(auth, { findById: (id) => (id === '7' ? ada : null), ...options }))
    .post('/:action', async (request, response) => {
      await request[request.params.action]?.();
      response.json(request.user?.id ?? null);
    })
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return async (path, body = {}, cookie = '') => {
    const headers = { cookie, 'content-type': 'application/json' };
    const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    return {
      id: await response.json(),
      cookie: response.headers.get('set-cookie')?.split(';')[0] ?? cookie,
    };
  };
}

it('renews the session at login, and ends it at logout', async () => {
  const post = await serve();
  const before = await post('/me');
  const after = await post('/login', { username: 'ada', password: 'pw' }, before.cookie);
  expect(after.cookie).not.toBe(before.cookie);
  expect([
    before.id,
    after.id,
    (await post('/me', {}, after.cookie)).id,
    (await post('/me', {}, before.cookie)).id,
  ]).toEqual([null, 7, 7, null]);
  expect([
    (await post('/logout', {}, after.cookie)).id,
    (await post('/me', {}, after.cookie)).id,
  ]).toEqual([null, null]);
});

it.each([
  [{ login: 'ada', username: 'bob', passwd: 'pw', pass: 'x' }, 7],
  [{ user: 'ada', pass: 'pw' }, 7],
  [{ username: 'ada', password: 'x', pass: 'pw' }, null],
  [{ user: ada, password: 'pw' }, null],
  [{ username: ['ada'], password: 'pw' }, null],
  [{}, null],
])('reads the body %j', async (body, id) => {
  expect((await (await serve())('/login', body)).id).toBe(id);
});

it('reads the query string only when told to', async () => {
  const path = '/login?username=ada&password=pw';
  expect([
    (await (await serve())(path)).id,
    (await (await serve({ allowQuery: true }))(path)).id,
  ]).toEqual([null, 7]);
});
