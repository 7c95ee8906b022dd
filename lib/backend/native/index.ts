// The addon as a back end. Its scheduler and its limits hold for every thread of the process.
import { type ErrorCode, messageOf, SalternError } from '../../core/errors';
import { idleTimer } from '../idle';
import type { Backend, Done } from '../interface';
import { parseKernels } from '../kernels';
import { isMemoryHard } from '../requests';
import { orElse, variable } from '../system';
import type { Addon } from './addon';
import { configureAddon } from './limits';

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

export function nativeBackend(addon: Addon): Backend {
  let isOpen = false;
  let hasSubmitted = false;
  function open(): void {
    if (isOpen) return;
    if (!addon.stats().configured) configureAddon(addon, {});
    isOpen = true;
  }

  function afterSubmit(id: number): void {
    // process.exit() joins the pool's threads, and would wait for a running hash.
    if (!hasSubmitted && !process.listeners('exit').includes(addon.pause))
      process.on('exit', addon.pause);
    hasSubmitted = true;
    // Finding the cores and the pool's size takes longer than a cheap hash. The first job of the process
    // needs only the one thread that the addon starts with, unless that may be the pool's only one.
    // If its code cannot be read just now, the job runs all the same, and the next one tries again.
    if (!isOpen && (id > 1 || variable('UV_THREADPOOL_SIZE') !== undefined))
      orElse(undefined, open);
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
      const holdsMemory = isMemoryHard(request);
      if (holdsMemory) open();
      const id = addon.submit(request, holdsMemory ? trimming(done) : done, padding, place);
      afterSubmit(id);
      return id;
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
