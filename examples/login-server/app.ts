import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import express, { type ErrorRequestHandler, type Express } from 'express';
import session from 'express-session';
import { Authenticator, type LoginRequest, sessionLogin, shedLoad } from 'saltern/login';
import type { PasswordPolicy } from 'saltern/migrate';
import { type Database, replaceHash, SELECT_USERS, type User } from '../database';
import { loginMetrics } from './metrics';

declare module 'express-serve-static-core' {
  interface Request extends LoginRequest<User> {}
}

// Express's own handler would log the error, and one about bad JSON quotes the body.
const answerError: ErrorRequestHandler = (error, _request, response, _next) => {
  if (error.status === undefined) console.error(error.message);
  response.set(error.headers ?? {}).sendStatus(error.status ?? 500);
};

export function createApp(database: Database, policy: PasswordPolicy): Express {
  const metrics = loginMetrics();
  const findBy = (column: 'id' | 'username') => async (value: string) =>
    (await database.query<User>(`${SELECT_USERS} WHERE ${column} = $1`, [value])).rows[0];
  const describe = (user: User) => ({
    username: user.username,
    hash: policy.identify(user.passwordHash),
  });

  const auth = new Authenticator<User>({
    policy,
    findUser: findBy('username'),
    onUpgrade: (user, newHash) => replaceHash(database, user, newHash),
  });

  return (
    express()
      // It listens on loopback, as it would behind a proxy on the same machine. Only such a proxy is
      // believed about the client's address, by which logins take turns.
      .set('trust proxy', 'loopback')
      .post('/login', shedLoad())
      // A real server keeps this from the public.
      .get('/metrics', async (_request, response) => {
        response.type(metrics.contentType).send(await metrics.metrics());
      })
      .use(express.static(join(__dirname, 'public')))
      .use(express.json(), express.urlencoded())
      // A real server also needs a lasting secret and store, secure cookies and a rate limit.
      .use(
        session({
          secret: randomBytes(32).toString('hex'),
          resave: false,
          saveUninitialized: false,
          cookie: { sameSite: 'strict' },
        }),
      )
      .use(sessionLogin(auth, { findById: findBy('id') }))
      .post('/login', async (request, response) => {
        const user = await request.login();
        if (user === null) response.status(401).json({ error: 'wrong name or password' });
        else response.json(describe(user));
      })
      .get('/me', (request, response) => {
        if (request.user === null) response.status(401).json({ error: 'not logged in' });
        else response.json(describe(request.user));
      })
      .post('/logout', async (request, response) => {
        await request.logout();
        response.sendStatus(204);
      })
      .use(answerError)
  );
}
