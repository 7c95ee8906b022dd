// How much work a request is, from its parameters alone; and how long such work takes here.
import { isMemoryHard, type Request } from '../requests';

export interface Work {
  /** Work of one algorithm is comparable, and has one rate. */
  algorithm: string;
  /** About the milliseconds that a fast core takes for it. */
  units: number;
}

const isWide = (digest: string): boolean => /^sha(?:384|512|3)|^keccak/.test(digest);
const blockUnits = (digest: string): number => (isWide(digest) ? 1e-4 : 4e-5);
const blocksOf = (digest: string, bytes: number): number =>
  Math.ceil((bytes + 9) / (isWide(digest) ? 128 : 64));

function unitsOf(request: Request): number {
  switch (request.kind) {
    case 'bcrypt':
    case 'subkeys':
      return 0.04 * request.rounds;
    case 'argon2':
      return 1.5e-4 * request.memoryCost * request.timeCost;
    case 'scrypt':
      return 1.5e-4 * 2 ** request.logN * request.blockSize * request.parallelism;
    case 'yescrypt':
      return 1e-4 * 2 ** request.logN * request.blockSize * (1 + request.time);
    case 'pbkdf2':
    case 'hmac-chain': {
      const { digest, rounds, length } = request;
      const bytes = Number(/(?:224|256|384|512)$/.exec(digest)?.[0] ?? 160) / 8;
      return 2 * blockUnits(digest) * rounds * Math.ceil(length / bytes);
    }
    case 'pbkdf2-rounds':
      return 2 * blockUnits(request.digest) * request.rounds;
    case 'sha-crypt': {
      const { digest, rounds, password } = request;
      return blockUnits(digest) * rounds * blocksOf(digest, 48 + 2 * password.length);
    }
    case 'stretch':
      return (
        blockUnits(request.digest) *
        request.rounds *
        blocksOf(request.digest, 32 + request.tail.length)
      );
    case 'md5-crypt':
      return 0.1 * blocksOf('md5', 24 + 2 * request.password.length);
    case 'des-crypt':
      return 2e-4 * request.rounds;
    case 'frames':
      return (
        (blockUnits(request.digest) * request.rounds * request.values.length) / (request.width || 1)
      );
    case 'aes-ctr':
      return 0;
  }
}

/** What starting and ending any job takes. */
const OVERHEAD_UNITS = 0.02;

export function workOf(request: Request): Work {
  const algorithm = 'digest' in request ? `${request.kind} ${request.digest}` : request.kind;
  return { algorithm, units: OVERHEAD_UNITS + (unitsOf(request) || 0) };
}

/** Whether a call's next job may simply take the lane of its last. If not, it waits for its turn. */
export function mayFollow(last: Request, next: Request): boolean {
  return (
    workOf(next).units <= 2 * workOf(last).units && (next.kind === last.kind || !isMemoryHard(next))
  );
}

/** A shorter job says more about the clock than about the rate. */
const LEAST_UNITS_TO_LEARN = 0.3;
const FADING = 7 / 8;

/** The milliseconds that a lane takes for a unit of each algorithm. It is 1 until a job has been timed. */
export class Rates {
  readonly #sums = new Map<string, { ms: number; units: number }>();

  msOf({ algorithm, units }: Work): number {
    const sums = this.#sums.get(algorithm);
    return units * (sums ? sums.ms / sums.units : 1);
  }

  learn({ algorithm, units }: Work, ms: number): void {
    if (units < LEAST_UNITS_TO_LEARN || !(ms > 0)) return;
    const sums = this.#sums.get(algorithm) ?? { ms: 0, units: 0 };
    this.#sums.set(algorithm, { ms: FADING * sums.ms + ms, units: FADING * sums.units + units });
  }
}
