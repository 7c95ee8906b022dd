// The addon as a back end. Its scheduler and its limits hold for every thread of the process.
import { type ErrorCode, messageOf, SalternError } from '../../core/errors';
import { limits } from '../../core/limits';
import { idleTimer } from '../idle';
import { type Backend, type Done, defaultLimits, type PoolSettings } from '../interface';
import { parseKernels } from '../kernels';
import { cores, memory, poolSize } from '../machine';
import { isMemoryHard, type Request } from '../requests';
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
  const before = now.configured ? now : { maxThreads: cores, ...defaultLimits(memory.budget) };
  addon.configure(
    Math.min(maxThreads ?? before.maxThreads, cores),
    maxQueue ?? before.maxQueue,
    memoryBudget ?? before.memoryBudget,
    poolSize(),
  );
  addon.limitMemory(memory.ceiling);
}

/** A lone scrypt job may take the memory for several of its blocks, but no more than one job may have. */
function bounded(request: Request): Request {
  if (request.kind !== 'scrypt') return request;
  return { ...request, mostMemory: Math.min(request.mostMemory ?? Infinity, limits.maxMemory) };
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
        return addon.runSync(bounded(request), lentSeconds);
      } finally {
        trimLater();
      }
    }),
    submit: classed((request, done, filler, priority) => {
      open();
      return addon.submit(
        bounded(request),
        isMemoryHard(request) ? trimming(done) : done,
        filler,
        priority,
      );
    }),
    release(id) {
      addon.release(id);
      trimLater();
    },
    progress: addon.progress,
    queue: {
      admit: addon.admit,
      holdBack: addon.holdBack,
      kindOf: classed((request) => {
        open();
        return addon.kindOf(request);
      }),
    },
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
