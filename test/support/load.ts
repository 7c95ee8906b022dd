import { onTestFinished } from 'vitest';
import { fillerRequest } from '../../lib/algorithms/filler';
import { backend } from '../../lib/backend';
import { runAsync } from '../../lib/backend/task';
import { configure, stats } from '../../lib/runtime';
import { until } from './helpers';

const jobAt = (cost) => fillerRequest({ scheme: 'bcrypt', cost }, 1, 0);

/**
 * Leaves bcrypt one lane on one thread, and blocks it for jobs of about this cost, with an inner job that
 * would run for days. So the order in which those end is the order in which they were admitted. Gives the
 * function that frees it.
 */
export async function fillLanes(cost: number, client = undefined) {
  await until(() => stats().running + stats().queued === 0);
  configure({ maxThreads: 1, maxCost: 31 });
  backend.forceKernel('bcrypt', 'portable', 1);
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  function* block() {
    yield { kind: 'start-filler', request: jobAt(cost) };
    yield jobAt(31);
  }
  runAsync(block(), { signal: controller.signal, client }).catch(() => {});
  await until(() => stats().running === 1);
  return () => controller.abort();
}
