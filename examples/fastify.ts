// Fastify answers a rejected call with 503 and Retry-After by itself.
import fastify, { type FastifyInstance } from 'fastify';
import { forRequest, shedLoad } from 'saltern/login';
import { Accounts, isCredentials } from './accounts';
import type { Database } from './database';

export function createApp(database: Database): FastifyInstance {
  const accounts = new Accounts(database);
  // Only a proxy on this machine is believed about the client's address.
  return fastify({ trustProxy: 'loopback' })
    .post('/signup', async (request, reply) => {
      if (!isCredentials(request.body)) return reply.code(400).send();
      const isNew = await accounts.signUp(request.body, forRequest(request));
      return reply.code(isNew ? 201 : 409).send();
    })
    .post('/login', { onRequest: shedLoad() }, async (request, reply) => {
      if (!isCredentials(request.body)) return reply.code(400).send();
      const user = await accounts.logIn(request.body, forRequest(request));
      return user ? { username: user.username } : reply.code(401).send();
    });
}
