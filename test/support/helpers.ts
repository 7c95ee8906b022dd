import fc from 'fast-check';
import { expect } from 'vitest';
import { backend } from '../../lib/backend';

export const SEED = Number(process.env.FUZZ_SEED ?? 20_261_220);

export const isNative = backend.name === 'native';

export const sample = (arbitrary, count) => fc.sample(arbitrary, { seed: SEED, numRuns: count });

export const coded = (code, message = '') =>
  expect.objectContaining({ code: `ERR_SALTERN_${code}`, message: expect.stringMatching(message) });

/** Every kernel that this processor runs, at each of its lane counts. */
export function kernelsOf(engine) {
  return Object.entries(backend.kernels()[engine].usable).flatMap(([kernel, most]) =>
    Array.from({ length: most }, (_, i) => ({ kernel, lanes: i + 1 })),
  );
}

export async function withKernel(engine, { kernel, lanes }, body) {
  backend.forceKernel(engine, kernel, lanes);
  try {
    expect(backend.kernels()[engine]).toMatchObject({ batch: kernel, lanes });
    await body();
  } finally {
    backend.forceKernel(engine, '', 1);
  }
}

export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 2));
}

/** Short and seeded, unless `npm run fuzz` asks for a length of time. */
export function fuzzing(runs) {
  const seconds = Number(process.env.FUZZ_SECONDS);
  return seconds
    ? { seed: SEED, numRuns: 1e9, interruptAfterTimeLimit: seconds * 1000 }
    : { seed: SEED, numRuns: runs };
}
