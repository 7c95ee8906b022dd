// The addon's limits, from the user's settings and what the machine has.
import type { PoolSettings } from '../interface';
import { cores, memory, poolSize } from '../machine';
import type { Addon } from './addon';

export function configureAddon(
  addon: Addon,
  { maxThreads, maxQueue, memoryBudget }: PoolSettings,
): void {
  const now = addon.stats();
  const pool = poolSize();
  const wanted = maxThreads ?? (now.configured ? now.maxThreads : Number.POSITIVE_INFINITY);
  const threads = Math.max(1, Math.min(wanted, cores(), pool.asked - 1));
  const budget = memoryBudget ?? (now.configured ? now.memoryBudget : memory().budget);
  addon.configure(threads, maxQueue ?? now.maxQueue, threads >= pool.certain, budget, pool.certain);
  if (!now.configured) addon.limitMemory(memory().ceiling);
}
