// What this process really has: cores, memory, pool threads. The files that tell are read at load,
// since a server may later drop its rights or run out of descriptors.
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';
import { orElse, readText, variable } from './system';

type Read = (path: string) => string | undefined;

/** The default budget for memory-hard jobs, and the most that they can have without being killed. */
function findMemory(): { budget: number; ceiling: number } {
  const machine = orElse(2 ** 32, totalmem);
  const total = Math.min(machine, orElse(0, () => process.constrainedMemory()) || machine);
  return { budget: Math.floor(total / 4), ceiling: Math.floor(total * 0.9) };
}

export const memory = findMemory();

/** The tightest CPU quota on this process's control group or its ancestors, in cores. */
export function quotaCores(read: Read = readText): number {
  let tightest = Number.POSITIVE_INFINITY;
  for (const line of read('/proc/self/cgroup')?.split('\n') ?? []) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    const unified = controllers === '';
    if (group === undefined || !(unified || controllers?.split(',').includes('cpu'))) continue;
    for (let path = group; ; path = posix.dirname(path)) {
      const folder = posix.join('/sys/fs/cgroup', unified ? '' : 'cpu', path);
      const [quota, period] = unified
        ? (read(posix.join(folder, 'cpu.max'))?.split(' ') ?? [])
        : ['quota', 'period'].map((name) => read(posix.join(folder, `cpu.cfs_${name}_us`)));
      // No quota reads "max" or -1.
      const share = Number(quota) / Number(period);
      if (share > 0) tightest = Math.min(tightest, share);
      if (path === '/') break;
    }
  }
  return tightest;
}

/**
 * Node 20 does not count a container's quota. A fraction rounds down: throttling stalls the event
 * loop too.
 */
export const cores = Math.max(
  1,
  Math.min(orElse(1, availableParallelism), Math.floor(quotaCores())),
);

/** libuv's reading of UV_THREADPOOL_SIZE: atoi() into an unsigned, then 1 to 1,024. */
export function parsePoolSize(value: string | undefined): number {
  if (value === undefined) return 4;
  const size = Number.parseInt(value, 10) || 1;
  return size < 0 ? 1024 : Math.min(size, 1024);
}

const atLaunch = /(?:^|\0)UV_THREADPOOL_SIZE=([^\0]*)/.exec(readText('/proc/self/environ') ?? '');

/**
 * The threads that libuv's pool is sure to have. It reads the variable at its first use, so a value
 * set since launch may have come too late.
 */
export function poolSize(): number {
  return Math.min(parsePoolSize(variable('UV_THREADPOOL_SIZE')), parsePoolSize(atLaunch?.[1]));
}
