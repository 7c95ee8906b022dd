// How much work a failed login must take, so that its time does not tell who exists.
//
// One typed password can cost several hashes: it may have two Unicode forms, and a stored value may have
// several readings. If an unknown user cost one hash and a known user three, the clock would tell them
// apart. So every failed login is filled up to the most that this text could cost against any stored value.
// What must stay true: that number depends on the policy and on the typed text, never on the user.
import { fillerRequest } from '../algorithms/filler';
import type { Request } from '../backend/requests';
import { checkDemands } from '../core/limits';
import { type Algorithm, formsOf, type SchemeReading } from '../formats/common/scheme';
import { draftFor } from '../formats/writers';
import type { Settings } from './options';
import type { Reader, Readings } from './reader';
import { specimensFor } from './specimens';
import { isSameAlgorithm } from './strength';

/** A planted hash cannot make every failed login more expensive than this many times over. */
const MOST_SURPLUS = 4;

function attemptsOn(readings: readonly SchemeReading[], typedForms: Buffer[]): number {
  let count = 0;
  for (const { hasher } of readings) {
    for (const form of typedForms.flatMap((typedForm) => formsOf(hasher, typedForm)))
      count += hasher.attempts?.(form) ?? 1;
  }
  return count;
}

export class FailedLogins {
  readonly #target: Algorithm;
  readonly #legacy: Settings['legacy'];
  readonly #reader: Reader;
  #specimens: Readings[] | undefined;
  /** What cannot be foreseen from the policy, such as two schemes in code that read one value. */
  #surplus = 1;

  constructor({ target, legacy }: Settings, reader: Reader) {
    this.#legacy = legacy;
    this.#target = target;
    this.#reader = reader;
  }

  /** How many hashes at the target a failed login of this text takes. */
  hashesFor(typedForms: Buffer[]): number {
    return this.#surplus * this.#foreseen(typedForms);
  }

  /** One job with the work of that many. */
  request(hashes: number, [password]: Buffer[]): Request {
    checkDemands(draftFor(this.#target).hasher.demands);
    return fillerRequest(this.#target, hashes, password?.length ?? 0);
  }

  /** Whether trying these readings is that work already, as it is for most logins. */
  isTakenBy([{ hasher }, other]: Readings, hashes: number): boolean {
    const { algorithm, obsolete } = hasher;
    // sha-crypt's time depends on the length of what it hashes, which a pepper changes.
    return (
      hashes === 1 &&
      !other &&
      !obsolete &&
      algorithm?.scheme !== 'sha512-crypt' &&
      isSameAlgorithm(algorithm, this.#target)
    );
  }

  /** Hears how many slow hashes a failed login took. If that is more than was foreseen, all now do. */
  learn(hashes: number, typedForms: Buffer[]): void {
    if (hashes <= this.#surplus * typedForms.length) return;
    const surplus = Math.min(MOST_SURPLUS, Math.ceil(hashes / this.#foreseen(typedForms)));
    this.#surplus = Math.max(this.#surplus, surplus);
  }

  #foreseen(typedForms: Buffer[]): number {
    this.#specimens ??= specimensFor(this.#legacy, this.#reader);
    return Math.max(...this.#specimens.map((readings) => attemptsOn(readings, typedForms)));
  }
}
