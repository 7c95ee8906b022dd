// Finds the most expensive parameters that this machine hashes in a given time.
import type { Algorithm } from '../algorithms/algorithm';
import { fillerRequest } from '../algorithms/filler';
import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { checkObject } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { checkDemands, limits } from '../core/limits';
import { draftFor } from '../formats/writers';
import { resolveTarget, type Target } from './target';

/** The options of {@link calibrate}. */
export interface CalibrateOptions extends AsyncOptions {
  /** The longest that one hash may take on an idle machine. Default 250. */
  targetMs?: number;
  /**
   * The algorithm, with any parameters to hold fixed. One is then chosen: `cost`, `rounds`,
   * `iterations`, scrypt's `logN`, or Argon2's `timeCost`.
   */
  target?: Target;
}

/** The parameter that is chosen: a cheap value to time, its range, and whether it is an exponent. */
interface Dial {
  name: string;
  probe: number;
  least: number;
  most: number;
  isExponent?: boolean;
}

function dialOf(algorithm: Algorithm): Dial {
  const { maxCost, maxRounds, maxMemory, maxMemoryWork } = limits;
  switch (algorithm.scheme) {
    case 'bcrypt':
      return { name: 'cost', probe: 8, least: 4, most: maxCost, isExponent: true };
    case 'sha512-crypt':
      return { name: 'rounds', probe: 30_000, least: 1000, most: Math.min(maxRounds, 999_999_999) };
    case 'pbkdf2':
      return { name: 'iterations', probe: 50_000, least: 1, most: maxRounds };
    case 'scrypt': {
      const bytes =
        Math.min(maxMemory, maxMemoryWork / algorithm.parallelism) / (128 * algorithm.blockSize);
      const most = Math.min(Math.floor(Math.log2(bytes)), 16 * algorithm.blockSize - 1, 31);
      return {
        name: 'logN',
        probe: Math.max(1, 18 - Math.ceil(Math.log2(algorithm.blockSize))),
        least: 1,
        most,
        isExponent: true,
      };
    }
    case 'argon2':
      return {
        name: 'timeCost',
        probe: 3,
        least: 1,
        most: Math.floor(maxMemoryWork / Math.max(1024 * algorithm.memoryCost, 2 ** 18)),
      };
  }
}

function* calibrating(options: CalibrateOptions): Task<number | Algorithm> {
  checkObject(options, 'options', ['targetMs', 'target', 'signal', 'client']);
  const { targetMs = 250 } = options;
  if (typeof targetMs !== 'number' || !(targetMs > 0))
    throw invalidArgument('targetMs must be a positive number');
  const target = resolveTarget(options.target ?? 'bcrypt');
  const { name, least, most, isExponent, ...dial } = dialOf(target);
  const within = (value: number): number => Math.max(least, Math.min(most, Math.floor(value)));
  const at = (value: number): Algorithm => ({ ...target, [name]: value });

  // Time grows in step with work, so the best of a few cheap hashes predicts the rest.
  const probe = within(dial.probe);
  checkDemands(draftFor(at(probe)).hasher.demands);
  let best = Number.POSITIVE_INFINITY;
  for (let sample = 0; sample < 7; sample++) {
    const start = performance.now();
    yield fillerRequest(at(probe), 1, 0);
    best = Math.min(best, performance.now() - start);
  }
  if (best === 0 && probe === dial.probe)
    throw invalidArgument(
      'the clock of this runtime stands still during work, so it cannot be calibrated',
    );
  const chosen = within(
    isExponent ? probe + Math.log2(targetMs / best) : (probe * targetMs) / best,
  );
  return options.target === undefined ? chosen : at(chosen);
}

/**
 * The highest bcrypt cost, from 4 to `maxCost`, whose hash takes at most `targetMs` here. With a
 * `target`, it gives that target with its parameters filled in.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const cost = await calibrate({ targetMs: 250 });
 * @example new PasswordPolicy({ target: await calibrate({ target: 'argon2', targetMs: 100 }) });
 */
export function calibrate(options: CalibrateOptions & { target: Target }): Promise<Algorithm>;
export function calibrate(options?: CalibrateOptions): Promise<number>;
export function calibrate(options: CalibrateOptions = {}): Promise<number | Algorithm> {
  return runAsync(calibrating(options), options);
}

/**
 * As {@link calibrate}, blocking this thread and bypassing the queue.
 * @example const cost = calibrateSync({ targetMs: 250 });
 */
export function calibrateSync(options: CalibrateOptions & { target: Target }): Algorithm;
export function calibrateSync(options?: CalibrateOptions): number;
export function calibrateSync(options: CalibrateOptions = {}): number | Algorithm {
  return runSync(calibrating(options));
}
