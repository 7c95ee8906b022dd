// Sets the native scheduler's limits, which hold for every thread of the process.

import { cores, poolSize } from '../machine';
import { addon } from './addon';

export interface PoolSettings {
  /** The most pool threads to hash on. Never more than the cores, or than the pool can spare. */
  maxThreads?: number;
  /** The most jobs that may wait for a lane. Default 1,000,000. */
  maxQueue?: number;
}

export function configurePool({ maxThreads, maxQueue }: PoolSettings): void {
  const now = addon.stats();
  const pool = poolSize();
  const wanted = maxThreads ?? (now.configured ? now.maxThreads : Number.POSITIVE_INFINITY);
  const threads = Math.max(1, Math.min(wanted, cores(), pool.asked - 1));
  addon.configure(threads, maxQueue ?? now.maxQueue, threads >= pool.certain);
}

let opened = false;

/** Called before this thread's first async job. */
export function openPool(): void {
  if (opened) return;
  opened = true;
  if (!addon.stats().configured) configurePool({});
  // process.exit() joins the pool's threads, and would wait for a running hash.
  if (!process.listeners('exit').includes(addon.pause)) process.on('exit', addon.pause);
}
