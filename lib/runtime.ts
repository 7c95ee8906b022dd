// Limits, counts and calibration.

import { hashBcrypt } from './algorithms/bcrypt-calls';
import { freshSetting } from './algorithms/bcrypt-setting';
import { addon, type Counts, type EngineName, type KernelReport } from './backend/native/addon';
import { configurePool, openPool, type PoolSettings } from './backend/native/pool';
import { runAsync, runSync, type Task } from './backend/task';
import type { AsyncOptions } from './core/abort';
import { checkObject, integerOf } from './core/arguments';
import { invalidArgument } from './core/errors';
import { type Limits, limits } from './core/limits';

export type { KernelReport } from './backend/native/addon';
export type { AsyncOptions } from './core/abort';
export { SalternError } from './core/errors';

export type Settings = Required<PoolSettings> & Limits;

const RANGES: Record<keyof Settings, [number, number]> = {
  maxThreads: [1, 1024],
  maxQueue: [1, 2 ** 32 - 1],
  maxCost: [4, 31],
  maxRounds: [1, 2 ** 31 - 1],
  maxMemory: [1, 2 ** 41],
  maxMemoryWork: [1, 2 ** 53],
  maxPasswordBytes: [1, 2 ** 20],
};

/**
 * Changes the given settings, and gives all that are now in force. `maxThreads` and `maxQueue`
 * hold for the process, the others for the calling thread.
 * @example configure({ maxQueue: 500, maxCost: 14 });
 */
export function configure(settings: Partial<Settings> = {}): Settings {
  checkObject(settings, 'configure()', Object.keys(RANGES));
  const checked: Partial<Settings> = {};
  for (const name of Object.keys(RANGES) as (keyof Settings)[]) {
    if (settings[name] !== undefined)
      checked[name] = integerOf(settings[name], name, ...RANGES[name]);
  }
  const { maxThreads: _threads, maxQueue: _queue, ...perThread } = checked;
  configurePool(checked);
  Object.assign(limits, perThread);
  const { maxThreads, maxQueue } = addon.stats();
  return { maxThreads, maxQueue, ...limits };
}

export interface Stats extends Counts {
  /** The bcrypt kernel in use under load. */
  kernel: string;
  kernels: Record<EngineName, KernelReport>;
}

/**
 * What the scheduler is doing, over all of the process's threads.
 * @example const { queued, running, completed, kernel } = stats();
 */
export function stats(): Stats {
  openPool();
  const { configured: _configured, ...counts } = addon.stats();
  const kernels = addon.kernels();
  return { ...counts, kernel: kernels.bcrypt.batch, kernels };
}

export interface CalibrateOptions extends AsyncOptions {
  /** The longest that one hash may take on an idle machine. Default 250. */
  targetMs?: number;
}

function* calibrating(options: CalibrateOptions): Task<number> {
  checkObject(options, 'options', ['targetMs', 'signal']);
  const { targetMs = 250 } = options;
  if (typeof targetMs !== 'number' || !(targetMs > 0))
    throw invalidArgument('targetMs must be a positive number');
  // Time doubles with each cost, so the best of a few cheap hashes predicts the rest.
  const probe = Math.min(8, limits.maxCost);
  let best = Number.POSITIVE_INFINITY;
  for (let sample = 0; sample < 7; sample++) {
    const start = performance.now();
    yield* hashBcrypt(Buffer.from('calibration'), freshSetting('b', probe), 'plain');
    best = Math.min(best, performance.now() - start);
  }
  return Math.max(4, Math.min(limits.maxCost, probe + Math.floor(Math.log2(targetMs / best))));
}

/**
 * The highest bcrypt cost, from 4 to `maxCost`, whose hash takes at most `targetMs` here.
 * @example const cost = await calibrate({ targetMs: 250 });
 */
export function calibrate(options: CalibrateOptions = {}): Promise<number> {
  return runAsync(calibrating(options), options);
}

/** @example const cost = calibrateSync({ targetMs: 250 }); */
export function calibrateSync(options: CalibrateOptions = {}): number {
  return runSync(calibrating(options));
}
