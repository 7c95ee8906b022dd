// The addon as a back end. Its scheduler and its limits hold for every thread of the process.
import { type ErrorCode, messageOf, SalternError } from '../../core/errors';
import { idleTimer } from '../idle';
import type { Backend, Done, PoolSettings } from '../interface';
import { parseKernels } from '../kernels';
import { cores, memory, poolSize } from '../machine';
import { isMemoryHard } from '../requests';
import type { Addon } from './addon';

function classed<Arguments extends unknown[], Result>(
  call: (...values: Arguments) => Result,
): (...values: Arguments) => Result {
  return (...values) => {
    try {
      return call(...values);
    } catch (error) {
      const { code } = error as { code?: string };
      throw code?.startsWith('ERR_SALTERN_')
        ? new SalternError(code as ErrorCode, messageOf(error))
        : error;
    }
  };
}

function configureAddon(addon: Addon, { maxThreads, maxQueue, memoryBudget }: PoolSettings): void {
  const now = addon.stats();
  const pool = poolSize();
  const wanted = maxThreads ?? (now.configured ? now.maxThreads : cores);
  const threads = Math.max(1, Math.min(wanted, cores, pool.asked - 1));
  const budget = memoryBudget ?? (now.configured ? now.memoryBudget : memory.budget);
  addon.configure(threads, maxQueue ?? now.maxQueue, threads >= pool.certain, budget, pool.certain);
  addon.limitMemory(memory.ceiling);
}

export function nativeBackend(addon: Addon): Backend {
  let isOpen = false;
  /** Not at load, after which a program may still set the pool's size. */
  function open(): void {
    if (isOpen) return;
    isOpen = true;
    if (!addon.stats().configured) configureAddon(addon, {});
    // process.exit() joins the pool's threads, and would wait for a running hash.
    process.on('exit', addon.pause);
  }

  const trimLater = idleTimer(addon.trimMemory);

  function trimming(done: Done): Done {
    return (...outcome) => {
      trimLater();
      done(...outcome);
    };
  }

  return {
    name: 'native',
    runSync: classed((request, lentSeconds) => {
      if (!isMemoryHard(request)) return addon.runSync(request, lentSeconds);
      open();
      try {
        return addon.runSync(request, lentSeconds);
      } finally {
        trimLater();
      }
    }),
    submit: classed((request, done, padding, place) => {
      open();
      return addon.submit(request, isMemoryHard(request) ? trimming(done) : done, padding, place);
    }),
    release(id) {
      addon.release(id);
      trimLater();
    },
    progress: addon.progress,
    queue: { admit: addon.admit, holdBack: addon.holdBack, kindOf: addon.kindOf },
    memoryOf: classed(addon.memoryOf),
    configure: (settings) => configureAddon(addon, settings),
    stats() {
      open();
      const { configured: _configured, ...counts } = addon.stats();
      return counts;
    },
    kernels: () => parseKernels(addon.kernels()),
    measureKernels: classed(addon.measureKernels),
    forceKernel: classed(addon.forceKernel),
    openCipher: classed(addon.openCipher),
    encryptBlock: classed(addon.encryptBlock),
    decryptBlock: classed(addon.decryptBlock),
    readSubkeys: classed(addon.readSubkeys),
    closeCipher: classed(addon.closeCipher),
    equal: classed(addon.equal),
  };
}
