// Work whose only purpose is its duration, so that the time of a refusal does not tell whether the
// user exists or what kind of hash they have.
import type { Task } from '../backend/task';
import { SHA_CRYPT_MIN_ROUNDS } from '../formats/sha-crypt';
import { draftFor } from '../formats/writers';
import { type Algorithm, deriveFirst } from '../schemes/scheme';

/** Hashes that together take about `share` of the target's time. */
function portions(target: Algorithm, share: number): Algorithm[] {
  const part = (whole: number, least: number): number => Math.max(least, Math.round(whole * share));
  switch (target.scheme) {
    case 'bcrypt': {
      // Each cost is half of the next, so they are the binary digits of the share.
      const sixteenths = part(16, 0);
      return [0, 1, 2, 3, 4]
        .filter((down) => sixteenths & (16 >> down) && target.cost - down >= 4)
        .map((down) => ({ scheme: 'bcrypt', cost: target.cost - down }));
    }
    case 'sha512-crypt':
      return [{ ...target, rounds: part(target.rounds, SHA_CRYPT_MIN_ROUNDS) }];
    case 'pbkdf2':
      return [{ ...target, iterations: part(target.iterations, 1) }];
    case 'scrypt':
      return [{ ...target, blockSize: part(target.blockSize, Math.min(2, target.blockSize)) }];
    case 'argon2':
      return [{ ...target, memoryCost: part(target.memoryCost, 8 * target.parallelism) }];
  }
}

export class Decoy {
  readonly #target: Algorithm;
  /** A moving average of the time that one hash at the target takes, queue included. */
  #typicalMs: number | undefined;

  constructor(target: Algorithm) {
    this.#target = target;
  }

  /** Hashes each spelling as the target would, less the time that was spent on them already. */
  *run(spellings: Buffer[], spentMs = 0): Task<void> {
    const share = 1 - spentMs / spellings.length / (this.#typicalMs ?? Number.POSITIVE_INFINITY);
    if (share < 1 / 32) return;
    const start = performance.now();
    for (const password of spellings) {
      for (const portion of portions(this.#target, share))
        yield* deriveFirst(draftFor(portion).recipe, password);
    }
    // Only a run that was nearly whole says much about the whole.
    if (share < 31 / 32) return;
    const ms = (performance.now() - start) / spellings.length;
    this.#typicalMs = this.#typicalMs === undefined ? ms : (this.#typicalMs + ms) / 2;
  }
}
