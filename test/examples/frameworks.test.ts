// The examples for Fastify, Hono and NestJS, against the real packages.
import { once } from 'node:events';
import { serve } from '@hono/node-server';
import { afterAll, beforeAll, describe } from 'vitest';
import { openDatabase, SELECT_USERS } from '../../examples/database';
import * as fastify from '../../examples/fastify';
import * as hono from '../../examples/hono';
import * as nestjs from '../../examples/nestjs';
import { testAccountServer } from '../support/account-server';

const LISTEN = {
  async fastify(database) {
    const app = fastify.createApp(database);
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
  async hono(database) {
    const server = serve({ fetch: hono.createApp(database).fetch, port: 0, hostname: '127.0.0.1' });
    await once(server, 'listening');
    return server;
  },
  async nestjs(database) {
    const app = await nestjs.createApp(database);
    app.useLogger(false);
    return app.listen(0, '127.0.0.1');
  },
};

let database;
beforeAll(async () => {
  database = await openDatabase('');
});
afterAll(() => database.close());

describe.each(Object.keys(LISTEN))('%s', (name) => {
  let server;
  beforeAll(async () => {
    await database.query('DELETE FROM demo_users');
    server = await LISTEN[name](database);
  });
  afterAll(() => void server.close());

  testAccountServer(() => ({
    url: `http://127.0.0.1:${server.address().port}`,
    hashOf: async (user) =>
      (await database.query(`${SELECT_USERS} WHERE username = $1`, [user])).rows[0].passwordHash,
    setHash: (user, hash) =>
      database.query('UPDATE demo_users SET password_hash = $2 WHERE username = $1', [user, hash]),
  }));
});
