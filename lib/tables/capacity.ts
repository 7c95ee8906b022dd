// How much this machine can hash.

import { backend } from '../backend';
import type { Algorithm } from '../formats/common/scheme';
import { PasswordPolicy } from '../policy';

/** How many hashes keep every lane of every thread busy. */
export function lanesFor(algorithm: Algorithm): number {
  const { scheme } = algorithm;
  const engine =
    scheme === 'pbkdf2'
      ? (`pbkdf2-${algorithm.digest}` as const)
      : scheme === 'sha512-crypt'
        ? 'sha512'
        : scheme;
  return backend.stats().maxThreads * backend.kernels()[engine].lanes;
}

/** The best of `samples` bursts of `size` hashes, in seconds. */
export async function timeBurst(target: Algorithm, size: number, samples: number): Promise<number> {
  const policy = new PasswordPolicy({ target });
  let best = Number.POSITIVE_INFINITY;
  for (let sample = 0; sample < samples; sample++) {
    const start = performance.now();
    await Promise.all(Array.from({ length: size }, () => policy.hash('sample')));
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

/**
 * Hashes a second with every lane busy. bcrypt's time doubles with each cost, so a cheap one stands
 * in.
 */
export async function burstRate(target: Algorithm): Promise<number> {
  const lanes = lanesFor(target);
  if (target.scheme !== 'bcrypt') return lanes / (await timeBurst(target, lanes, 1));
  const cost = Math.min(target.cost, 7);
  return (
    (2 * lanes) /
    (await timeBurst({ scheme: 'bcrypt', cost }, 2 * lanes, 3)) /
    2 ** (target.cost - cost)
  );
}
