/**
 * Limits, counts and calibration.
 * @module saltern/runtime
 */

import { backend, queue } from './backend';
import type { Counts, PoolSettings } from './backend/interface';
import type { Kernels } from './backend/kernels';
import { checkObject, choiceOf, integerOf } from './core/arguments';
import { type DropInSettings, dropIns, type Limits, limits } from './core/limits';

export type { JobEvent } from './backend/call';
export type { KernelReport } from './backend/kernels';
export type { AsyncOptions } from './core/abort';
export { SalternError } from './core/errors';

/** All that {@link configure} sets. */
export type Settings = Required<PoolSettings> &
  DropInSettings &
  Limits & {
    /** A call that would wait longer for a lane is refused. Default: Infinity, which is off. */
    maxWaitMs: number;
  };

type Numeric = Exclude<keyof Settings, 'longPasswords'>;

const RANGES: Record<Numeric, [number, number]> = {
  maxThreads: [1, 1024],
  maxQueue: [1, 2 ** 32 - 1],
  maxWaitMs: [0, 2 ** 31 - 1],
  memoryBudget: [1, 2 ** 53],
  maxCost: [4, 31],
  maxRounds: [1, 2 ** 31 - 1],
  maxMemory: [1, 2 ** 41],
  maxMemoryWork: [1, 2 ** 53],
  maxPasswordBytes: [1, 2 ** 20],
};

/** JSON writes Infinity as null. */
const isOff = (value: unknown): boolean => value === Number.POSITIVE_INFINITY || value === null;

/**
 * Changes the given settings, and gives all that are now in force. With the addon, `maxThreads`,
 * `maxQueue` and `memoryBudget` hold for the process; all else holds for the calling thread.
 * @param settings Those to change. A password's and a hash's limits are checked before any work.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example configure({ maxQueue: 500, maxCost: 14 });
 */
export function configure(settings: Partial<Settings> = {}): Settings {
  checkObject(settings, 'configure()', [...Object.keys(RANGES), 'longPasswords']);
  const longPasswords = choiceOf(settings.longPasswords ?? dropIns.longPasswords, 'longPasswords', [
    'truncate',
    'refuse',
  ]);
  const checked: Partial<Settings> = {};
  for (const name of Object.keys(RANGES) as Numeric[]) {
    if (name === 'maxWaitMs' && isOff(settings[name])) checked[name] = Number.POSITIVE_INFINITY;
    else if (settings[name] !== undefined)
      checked[name] = integerOf(settings[name], name, ...RANGES[name]);
  }
  const {
    maxThreads: _threads,
    maxQueue: _queue,
    memoryBudget: _budget,
    maxWaitMs,
    ...perThread
  } = checked;
  backend.configure(checked);
  queue.configure(maxWaitMs);
  Object.assign(limits, perThread);
  dropIns.longPasswords = longPasswords;
  const { maxThreads, maxQueue, memoryBudget } = backend.stats();
  return {
    maxThreads,
    maxQueue,
    maxWaitMs: queue.maxWaitMs,
    memoryBudget,
    ...limits,
    longPasswords,
  };
}

/** What {@link stats} gives. */
export interface Stats extends Counts {
  /** The back end in use. */
  backend: 'native' | 'wasm';
  /** This thread's calls that were refused with ERR_SALTERN_QUEUE_FULL. */
  shed: number;
  /** The bcrypt kernel in use under load. */
  kernel: string;
  /** For each algorithm, the kernels that are usable here, and what was measured. */
  kernels: Kernels;
}

/**
 * What the scheduler is doing, and on which back end.
 * @example const { queued, running, completed, kernel } = stats();
 */
export function stats(): Stats {
  const kernels = backend.kernels();
  return {
    backend: backend.name,
    ...backend.stats(),
    shed: queue.shed,
    kernel: kernels.bcrypt.batch,
    kernels,
  };
}

export { type CalibrateOptions, calibrate, calibrateSync } from './policy/calibrate';
