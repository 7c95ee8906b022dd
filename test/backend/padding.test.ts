// A job with a host runs in the host's lane. Nothing here is timed: an endless job runs for days.
import { afterEach, beforeAll, expect, it } from 'vitest';
import { backend } from '../../lib/backend';
import { until } from '../support/helpers';

const bcrypt = (rounds) => ({
  kind: 'bcrypt',
  key: Buffer.from('key'),
  salt: Buffer.alloc(16),
  rounds,
  flipSafetyBit: 0,
});
const ENDLESS = bcrypt(2 ** 31);
const DES = { kind: 'des-crypt', password: Buffer.from('key'), salt: 0xa5b, rounds: 25 };
const ids = [];

function submit(request, host) {
  const { promise, resolve } = withResolvers();
  ids.push(backend.submit(request, resolve, host?.id));
  return { id: ids.at(-1), result: promise };
}

function withResolvers() {
  const parts = {};
  parts.promise = new Promise((resolve) => Object.assign(parts, { resolve }));
  return parts;
}

beforeAll(() => {
  backend.configure({ maxThreads: 1 });
  backend.forceKernel('bcrypt', 'portable', 1);
});

afterEach(async () => {
  for (const id of ids.splice(0)) backend.release(id);
  await until(() => backend.stats().running + backend.stats().queued === 0);
});

it('runs guests, of any engine, past a queue that does not move', async () => {
  const seat = submit(ENDLESS);
  submit(ENDLESS);
  const { completed } = backend.stats();
  for (const request of [bcrypt(16), DES])
    expect(await submit(request, seat).result).toEqual(backend.runSync(request));
  expect(backend.stats()).toMatchObject({ completed, running: 1, queued: 1 });
});

it('holds a guest back for as long as its host waits, and not after it is cancelled', async () => {
  submit(ENDLESS);
  const seat = submit(ENDLESS);
  let hasRun = false;
  const guest = submit(DES, seat).result.then(() => {
    hasRun = true;
  });
  for (let i = 0; i < 5; i++) await submit(DES).result;
  expect(hasRun).toBe(false);
  backend.release(seat.id);
  await guest;
});

it('ends a host without its own result, once guests have used its time', async () => {
  const seat = submit(bcrypt(256));
  const guest = submit(bcrypt(4096), seat);
  expect(await seat.result).toHaveLength(1);
  expect(await guest.result).toHaveLength(24);
  expect([backend.runSync(ENDLESS, 1e12).length, backend.runSync(bcrypt(16), 0).length]).toEqual([
    1, 24,
  ]);
});
