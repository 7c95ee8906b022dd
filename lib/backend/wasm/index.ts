// The WebAssembly module as a back end with a queue, for Node and browsers. Nothing is compiled or
// started until it is needed.
import type { Backend } from '../interface';
import { isMemoryHard } from '../requests';
import { InstancePool } from './pool';
import { Scheduler } from './scheduler';
import { needsOf, syncPart } from './sync';
import { IDLE_MS, type Runtime, Threads } from './threads';

export function wasmBackend(runtime: Runtime): Backend {
  const pool = new InstancePool(runtime.module);
  let scheduler: Scheduler | undefined;
  let cancelDrop: (() => void) | undefined;

  function open(): Scheduler {
    scheduler ??= new Scheduler((listener) => new Threads(runtime, pool.forced, listener));
    return scheduler;
  }

  const ceiling = (): number => runtime.memory.ceiling;
  const sync = syncPart(pool, ceiling, () => {});
  return {
    ...sync,
    runSync(request, lentSeconds) {
      const result = sync.runSync(request, lentSeconds);
      if (isMemoryHard(request)) {
        cancelDrop?.();
        cancelDrop = runtime.inBackground(() => pool.dropLarge(), IDLE_MS);
      }
      return result;
    },
    submit: (request, done, filler, priority) =>
      open().submit(request, needsOf(pool, request, ceiling), done, filler, priority),
    release: (id) => open().release(id),
    progress: (id) => open().progress(id),
    queue: {
      admit: (id, priority) => open().admit(id, priority),
      holdBack: (id) => open().holdBack(id),
      kindOf: (request) => open().kindOf(needsOf(pool, request, ceiling)),
    },
    configure: (settings) => open().configure(settings),
    stats() {
      const counts = open().counts();
      return { ...counts, memoryKept: counts.memoryKept + pool.keptBytes };
    },
    forceKernel(engine, kernel, lanes) {
      sync.forceKernel(engine, kernel, lanes);
      open().broadcast({ force: { engine, kernel, lanes } });
    },
  };
}
