// Hono on Node. A web Request has no address, and Hono reads no status from an error, so both are given.
import { getConnInfo } from '@hono/node-server/conninfo';
import { type Context, Hono } from 'hono';
import { forRequest, SalternError } from 'saltern/login';
import { Accounts, isCredentials } from './accounts';
import type { Database } from './database';

// Behind a proxy, take the address from the header that it sets.
const optionsOf = (c: Context): ReturnType<typeof forRequest> =>
  forRequest(c.req.raw, { address: getConnInfo(c).remote.address });

export function createApp(database: Database): Hono {
  const accounts = new Accounts(database);
  return new Hono()
    .post('/signup', async (c) => {
      const body: unknown = await c.req.json().catch(() => null);
      if (!isCredentials(body)) return c.body(null, 400);
      return c.body(null, (await accounts.signUp(body, optionsOf(c))) ? 201 : 409);
    })
    .post('/login', async (c) => {
      const body: unknown = await c.req.json().catch(() => null);
      if (!isCredentials(body)) return c.body(null, 400);
      const user = await accounts.logIn(body, optionsOf(c));
      return user ? c.json({ username: user.username }) : c.body(null, 401);
    })
    .onError((error, c) => {
      if (error instanceof SalternError && error.status === 503)
        return c.body(null, 503, error.headers);
      console.error(error.message);
      return c.body(null, 500);
    });
}
