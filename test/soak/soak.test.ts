import { join } from 'node:path';
import { expect, it } from 'vitest';
import { succeed } from '../support/process';

const jobs = Number(process.env.SOAK_JOBS ?? 200_000);

it.each([1, 4, 64])(`settles ${jobs} mixed jobs rightly, with a pool of %i`, (size) => {
  const output = succeed(
    process.execPath,
    ['--expose-gc', join(__dirname, 'soak.cjs'), `${jobs}`],
    { env: { UV_THREADPOOL_SIZE: `${size}` }, timeout: 880_000 },
  );
  console.log(`pool of ${size}: ${output}`);
  const {
    right,
    ERR_SALTERN_ABORTED: aborted,
    ERR_SALTERN_QUEUE_FULL: refused,
    workers,
    left,
    memoryMB,
  } = JSON.parse(output);
  expect([right + aborted + refused, left]).toEqual([jobs, 0]);
  expect([right > jobs / 2, aborted > 0, refused > 0, workers > 0]).toEqual([
    true,
    true,
    true,
    true,
  ]);
  // The least of several samples, since a worker is alive during some and not others.
  expect(Math.min(...memoryMB.slice(7)) - Math.min(...memoryMB.slice(2, 5))).toBeLessThan(30);
});

it('never aborts when a worker is terminated inside the addon', () => {
  const workers = `${Math.ceil(jobs / 200)}`;
  expect(succeed(process.execPath, [join(__dirname, 'terminate.cjs'), workers]).trim()).toBe(
    workers,
  );
});
