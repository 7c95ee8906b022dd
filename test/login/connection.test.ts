// Both adapters, on real servers.
import { once } from 'node:events';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy } from 'passport-local';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Authenticator, passportVerify, sessionLogin } from '../../lib/login';
import { clientOfAddress } from '../../lib/login/connection';
import { PasswordPolicy } from '../../lib/migrate';
import { configure, stats } from '../../lib/runtime';
import { until } from '../support/helpers';

it.each([
  ['192.0.2.7', '192.0.2.7'],
  ['192.0.2.7:51234', '192.0.2.7'],
  ['::ffff:192.0.2.7', '192.0.2.7'],
  ['::FFFF:c000:207', '192.0.2.7'],
  ['2001:db8:0:1:a:b:c:d', '2001:db8:0:1::/64'],
  ['2001:0DB8::1:0:0:0:9', '2001:db8:0:1::/64'],
  ['[2001:db8::9]:443', '2001:db8:0:0::/64'],
  ['fe80::1%eth0', 'fe80:0:0:0::/64'],
  ['::1', '0:0:0:0::/64'],
  ['no:address', 'no:address'],
])('takes %s for the client %s', (address, client) => {
  expect(clientOfAddress(address)).toBe(client);
});

const ADAPTERS = {
  sessionLogin: (auth, done) => [
    session({ secret: 'test', resave: false, saveUninitialized: false }),
    sessionLogin(auth, { findById: () => null }),
    (request, response) => request.login().then((user) => done(response, user)),
  ],
  passportVerify: (auth, done) => (request, response) =>
    new Passport()
      .use(new Strategy({ passReqToCallback: true }, passportVerify(auth)))
      .authenticate('local', (error, user) => done(response, error ?? (user || null)))(
      request,
      response,
    ),
};

describe.each(Object.keys(ADAPTERS))('%s', (adapter) => {
  async function serve(cost, trustsProxy) {
    configure({ maxCost: 31 });
    const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost } });
    const auth = new Authenticator({
      policy,
      findUser: (name) => name === 'ada' && { id: 1, password: { clear: 'pw' } },
    });
    const results = [];
    const done = (response, user) => response.json(results.push(user));
    const server = express()
      .set('trust proxy', trustsProxy)
      .use(express.urlencoded(), ADAPTERS[adapter](auth, done))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const post = (username, signal) =>
      fetch(`http://127.0.0.1:${server.address().port}`, {
        method: 'POST',
        headers: { 'x-forwarded-for': '2001:db8::5' },
        body: new URLSearchParams({ username, password: 'pw' }),
        signal,
      });
    return { post, results, login: vi.spyOn(auth, 'login') };
  }

  it.each([
    [false, '127.0.0.1'],
    [true, '2001:db8:0:0::/64'],
  ])('with trust proxy %s, names the client %s', async (trustsProxy, client) => {
    const { post, results, login } = await serve(4, trustsProxy);
    await post('ada');
    expect([results[0].id, login.mock.calls[0][2].client]).toEqual([1, client]);
  });

  it('stops the hash when the client disconnects, without an error', async () => {
    const { post, results } = await serve(31, false);
    const controller = new AbortController();
    post('nobody', controller.signal).catch(() => {});
    await until(() => stats().running === 1);
    controller.abort();
    await until(() => stats().running === 0 && results.length > 0);
    expect(results).toEqual([null]);
  });
});
