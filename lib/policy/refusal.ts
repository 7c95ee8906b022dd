// The work of a refusal. It depends on the policy and on the typed text, and not on whose name came
// with it: as many hashes at the target as that text could take against any stored hash.
import { busywork } from '../algorithms/padding';
import type { Request } from '../backend/requests';
import { checkDemands } from '../core/limits';
import { type Algorithm, formsOf, type Reading } from '../formats/common/scheme';
import { draftFor } from '../formats/writers';
import type { Claims, Reader } from './reader';
import { isSameAlgorithm } from './strength';

/** A value of each kind for which one password may take several hashes, alone or wrapped. */
const SPECIMENS = [
  ...['$2$', '$2a$', '$2b$', '$2y$', '$wp$2y$'].map((prefix) => `${prefix}04$${'.'.repeat(53)}`),
  ...['$P$', '$H$'].map((prefix) => `${prefix}5${'.'.repeat(30)}`),
  `$argon2id$v=19$m=8,t=1,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
];
/** A planted hash cannot make every refusal dearer than this many times over. */
const MOST_SURPLUS = 4;

function attemptsOn(claims: readonly Reading[], spellings: Buffer[]): number {
  let count = 0;
  for (const { recipe } of claims) {
    for (const form of spellings.flatMap((spelling) => formsOf(recipe, spelling)))
      count += recipe.attempts?.(form) ?? 1;
  }
  return count;
}

export class Refusals {
  readonly #target: Algorithm;
  readonly #reader: Reader;
  #specimens: Claims[] | undefined;
  /** What cannot be foreseen from the policy, such as a wrapped hash that keeps two readings. */
  #surplus = 1;

  constructor(target: Algorithm, reader: Reader) {
    this.#target = target;
    this.#reader = reader;
  }

  /** How many hashes at the target a refusal of this text takes. */
  hashesFor(spellings: Buffer[]): number {
    return this.#surplus * this.#foreseen(spellings);
  }

  /** One job with the work of that many. */
  request(hashes: number, [password]: Buffer[]): Request {
    checkDemands(draftFor(this.#target).recipe.demands);
    return busywork(this.#target, hashes, password?.length ?? 0);
  }

  /** Whether trying these claims is that work already, as it is for most logins. */
  isTakenBy([{ recipe }, other]: Claims, hashes: number): boolean {
    const { algorithm, obsolete } = recipe;
    // sha-crypt's time depends on the length of what it hashes, which a pepper changes.
    return (
      hashes === 1 &&
      !other &&
      !obsolete &&
      algorithm?.scheme !== 'sha512-crypt' &&
      isSameAlgorithm(algorithm, this.#target)
    );
  }

  /** Hears how many slow hashes a refusal took. If that is more than was foreseen, all now do. */
  learn(hashes: number, spellings: Buffer[]): void {
    if (hashes <= this.#surplus * spellings.length) return;
    const surplus = Math.min(MOST_SURPLUS, Math.ceil(hashes / this.#foreseen(spellings)));
    this.#surplus = Math.max(this.#surplus, surplus);
  }

  #foreseen(spellings: Buffer[]): number {
    this.#specimens ??= SPECIMENS.map(
      (specimen) => this.#reader.read({ hash: specimen, salt: '0000' }) as Claims,
    );
    return Math.max(...this.#specimens.map((claims) => attemptsOn(claims, spellings)));
  }
}
