import { backend } from '../../lib/backend';
import { hash } from '../../lib/drop-ins/node-rs';
import { configure, stats } from '../../lib/runtime';
import { until } from './helpers';

/**
 * Leaves bcrypt one lane on one thread, and blocks it with a job that would run for days. So the order
 * in which other jobs end is the order in which they were admitted. Gives the function that frees it.
 */
export async function fillLanes() {
  await until(() => stats().running + stats().queued === 0);
  configure({ maxThreads: 1, maxCost: 31 });
  backend.forceKernel('bcrypt', 'portable', 1);
  const controller = new AbortController();
  hash('x', { cost: 31, signal: controller.signal }).catch(() => {});
  await until(() => stats().running === 1);
  return () => controller.abort();
}
