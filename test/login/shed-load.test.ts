// What a client is told when the queue sheds its call, by servers that have no error handler.
import { once } from 'node:events';
import { connect } from 'node:net';
import express from 'express';
import Koa from 'koa';
import { expect, it, onTestFinished, vi } from 'vitest';
import { forRequest, shedLoad } from '../../lib/login';
import { PasswordPolicy } from '../../lib/migrate';
import { configure, stats } from '../../lib/runtime';
import { until } from '../support/helpers';
import { fillLanes } from '../support/load';

const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 10 } });
const defaults = configure();

async function portOf(app) {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    configure(defaults);
  });
  return server.address().port;
}

it.each([
  [
    'Express',
    () =>
      express()
        .set('env', 'test')
        .use((request) => policy.hash('pw', forRequest(request))),
  ],
  [
    'Koa',
    () =>
      new Koa().on('error', () => {}).use(({ request }) => policy.hash('pw', forRequest(request))),
  ],
])('has %s answer 503 with Retry-After', async (_, makeApp) => {
  const port = await portOf(makeApp());
  await fillLanes(10, 'blocker');
  configure({ maxWaitMs: 0 });
  const { status, headers } = await fetch(`http://127.0.0.1:${port}`);
  expect([status, headers.get('retry-after')]).toEqual([503, expect.stringMatching(/^[1-9]\d*$/)]);
});

it('sheds before any later middleware runs, and only while the queue is full', async () => {
  const later = vi.fn((_request, response) => response.end());
  const url = `http://127.0.0.1:${await portOf(express().use(shedLoad(), later))}`;
  const free = await fillLanes(10, 'blocker');
  configure({ maxQueue: 1 });
  const waiting = policy.hash('pw', { client: '127.0.0.1' });
  const { shed } = stats();
  const { status, headers } = await fetch(url);
  expect([
    status,
    headers.has('retry-after'),
    later.mock.calls.length,
    stats().shed - shed,
  ]).toEqual([503, true, 0, 1]);
  free();
  await waiting;
  expect((await fetch(url)).status).toBe(200);
});

it('stops the hashes of all the requests that a client pipelined, when it disconnects', async () => {
  configure({ maxCost: 31 });
  const endless = policy.extend({ target: { scheme: 'bcrypt', cost: 31 } });
  const codes = [];
  const app = express().use((request) =>
    endless.hash('pw', forRequest(request)).catch(({ code }) => codes.push(code)),
  );
  const socket = connect(await portOf(app), '127.0.0.1');
  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(20));
  await until(() => stats().running + stats().queued === 20);
  socket.destroy();
  await until(() => stats().running + stats().queued === 0 && codes.length === 20);
  expect(new Set(codes)).toEqual(new Set(['ERR_SALTERN_ABORTED']));
});
