// A job with a filler job runs in that job's lane. Nothing here is timed: an endless job runs for days.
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

function submit(request, filler) {
  const { promise, resolve } = withResolvers();
  ids.push(backend.submit(request, resolve, filler?.id));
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

it('runs inner jobs, of any engine, past a queue that does not move', async () => {
  const filler = submit(ENDLESS);
  submit(ENDLESS);
  const { completed } = backend.stats();
  for (const request of [bcrypt(16), DES])
    expect(await submit(request, filler).result).toEqual(backend.runSync(request));
  expect(backend.stats()).toMatchObject({ completed, running: 1, queued: 1 });
});

it('holds an inner job back for as long as its filler job waits, and not after it is cancelled', async () => {
  submit(ENDLESS);
  const filler = submit(ENDLESS);
  let hasRun = false;
  const inner = submit(DES, filler).result.then(() => {
    hasRun = true;
  });
  for (let i = 0; i < 5; i++) await submit(DES).result;
  expect(hasRun).toBe(false);
  backend.release(filler.id);
  await inner;
});

it('ends a filler job without its own result, once inner jobs have used its time', async () => {
  const filler = submit(bcrypt(256));
  const inner = submit(bcrypt(4096), filler);
  expect(await filler.result).toHaveLength(1);
  expect(await inner.result).toHaveLength(24);
  expect([backend.runSync(ENDLESS, 1e12).length, backend.runSync(bcrypt(16), 0).length]).toEqual([
    1, 24,
  ]);
});
