// What every framework's example must do, tried over HTTP.
import { compareSync } from 'bcrypt';
import { Authenticator } from 'saltern/login';
import { expect, it, onTestFinished, vi } from 'vitest';
import { policy } from '../../examples/policy';
import { configure } from '../../lib/runtime';
import { md5 } from './cli';
import { fillLanes } from './load';

interface AccountServer {
  url: string;
  hashOf(username: string): Promise<string>;
  /** Behind the application's back. */
  setHash(username: string, hash: string): Promise<unknown>;
}

export function testAccountServer(serverOf: () => AccountServer): void {
  const post = (path, body) =>
    fetch(serverOf().url + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  const statusOf = async (path, username, password = 'pw') =>
    (await post(path, { username, password })).status;
  async function signUpLongAgo(username) {
    await statusOf('/signup', username);
    await serverOf().setHash(username, md5('pw'));
  }

  it('signs up and logs in', async () => {
    expect([
      await statusOf('/signup', 'ada'),
      await statusOf('/signup', 'ada', 'another'),
      await statusOf('/login', 'ada'),
      await statusOf('/login', 'ada', 'another'),
      await statusOf('/login', 'nobody'),
      await statusOf('/login', { $ne: null }),
    ]).toEqual([201, 409, 200, 401, 401, 400]);
  });

  it('saves the upgrade, which the password then opens', async () => {
    await signUpLongAgo('old');
    expect([await statusOf('/login', 'old'), await statusOf('/login', 'old')]).toEqual([200, 200]);
    expect(compareSync('pw', await serverOf().hashOf('old'))).toBe(true);
  });

  it('keeps a password that was changed during the login', async () => {
    await signUpLongAgo('changing');
    const real = policy.verifyAndUpgrade.bind(policy);
    const spy = vi.spyOn(policy, 'verifyAndUpgrade').mockImplementation(async (...given) => {
      await serverOf().setHash('changing', md5('new'));
      return real(...given);
    });
    onTestFinished(() => spy.mockRestore());
    expect(await statusOf('/login', 'changing')).toBe(200);
    expect(await serverOf().hashOf('changing')).toBe(md5('new'));
  });

  it('names the client by its address', async () => {
    const login = vi.spyOn(Authenticator.prototype, 'login');
    onTestFinished(() => login.mockRestore());
    await statusOf('/login', 'nobody');
    expect(login.mock.calls[0][2]).toEqual({
      client: '127.0.0.1',
      signal: expect.any(AbortSignal),
    });
  });

  it.each(['/signup', '/login'])('answers %s with 503 and Retry-After under load', async (path) => {
    const defaults = configure();
    onTestFinished(() => void configure(defaults));
    await fillLanes(policy.target.cost, 'blocker');
    configure({ maxWaitMs: 0 });
    const { status, headers } = await post(path, { username: 'late', password: 'pw' });
    expect([status, headers.get('retry-after')]).toEqual([
      503,
      expect.stringMatching(/^[1-9]\d*$/),
    ]);
  });
}
