// The WebAssembly module as a back end. Nothing is compiled or started until it is needed.
import { invalidArgument, outOfMemory } from '../../core/errors';
import type { Backend } from '../interface';
import { parseKernels } from '../kernels';
import { isMemoryHard, type Request } from '../requests';
import { ciphers } from './cipher';
import { Instance, isAttached, type Needs } from './instance';
import type { Order } from './lanes';
import { inThread, type Runner } from './runner';
import { type Runners, Scheduler } from './scheduler';

/** What a runtime lends it. */
export interface Host {
  /** It may change once, for one with more algorithms. */
  module(): WebAssembly.Module;
  /** Calls `turn` once the event loop has turned. */
  later(turn: () => void): void;
  memoryBudget(): number;
  /** No job may need more. */
  memoryCeiling?(): number;
  idleTimer?(action: () => void): () => void;
  workers?: { cores(): number; start: Runners['start'] };
}

/** An idle instance of this size is dropped. */
export const LARGE_BYTES = 2 ** 22;

export function wasmBackend(host: Host): Backend {
  let { workers } = host;
  let instance: Instance | undefined;
  let scheduler: Scheduler | undefined;
  let ownRunner: Runner | undefined;
  const forced = new Map<string, Order & { force: object }>();

  function local(): Instance {
    if (instance?.module !== host.module()) instance = new Instance(host.module());
    return instance;
  }

  const localSize = (): number => instance?.exports.memory.buffer.byteLength ?? 0;
  const dropLater = host.idleTimer?.(() => {
    if (localSize() >= LARGE_BYTES && forced.size === 0) instance = undefined;
  });

  /** From now on, this thread does the work. */
  function giveUpWorkers(): void {
    workers = undefined;
    open().settings.maxThreads = 1;
  }

  const runners: Runners = {
    start(listener, retire) {
      try {
        const worker = workers?.start(listener, retire);
        for (const order of forced.values()) worker?.send(order);
        if (worker) return worker;
      } catch {
        giveUpWorkers();
      }
      ownRunner = inThread(local, host.later, listener);
      return ownRunner;
    },
    recover(runner) {
      // The module traps only when its memory cannot grow, and is then in no state to go on.
      if (runner === ownRunner) instance = undefined;
      else giveUpWorkers();
      return runner !== ownRunner;
    },
  };

  function open(): Scheduler {
    scheduler ??= new Scheduler(
      { maxThreads: workers?.cores() ?? 1, maxQueue: 1e6, memoryBudget: host.memoryBudget() },
      runners,
    );
    return scheduler;
  }

  function checkedNeeds(request: Request): Needs {
    const needs = local().needsOf(request);
    if (needs.memory === 0) return needs;
    dropLater?.();
    if (needs.memory > (host.memoryCeiling?.() ?? needs.memory)) throw outOfMemory();
    return needs;
  }

  return {
    name: 'wasm',
    runSync(request, lentSeconds) {
      if (isMemoryHard(request)) checkedNeeds(request);
      const own = local();
      const job = own.open(request);
      if (lentSeconds !== undefined) own.exports.lend(job, lentSeconds);
      own.exports.setLane(0, job, 0);
      for (;;) {
        own.exports.advance(1);
        const result = own.collect(job);
        if (result === null) throw outOfMemory();
        if (result) return result;
      }
    },
    submit: (request, done, hostId) => open().submit(request, checkedNeeds(request), done, hostId),
    release: (id) => open().release(id),
    progress: (id) => open().progress(id),
    configure({ maxThreads, maxQueue, memoryBudget }) {
      const { settings } = open();
      settings.maxThreads = Math.min(maxThreads ?? settings.maxThreads, workers?.cores() ?? 1);
      settings.maxQueue = maxQueue ?? settings.maxQueue;
      settings.memoryBudget = memoryBudget ?? settings.memoryBudget;
      open().dispatch();
    },
    stats() {
      const counts = open().counts();
      const kept = counts.memoryKept + (counts.memoryInUse > 0 ? 0 : localSize());
      return { ...counts, memoryKept: kept < LARGE_BYTES ? 0 : kept };
    },
    kernels() {
      local().exports.kernels();
      return parseKernels(local().taken().toString());
    },
    measureKernels() {},
    forceKernel(engine, kernel, lanes) {
      const order = { force: { engine, kernel }, lanes };
      if (!local().withFields(order.force, () => local().exports.forceKernel(lanes)))
        throw invalidArgument('no such kernel works here with that many lanes');
      if (kernel === '') forced.delete(engine);
      else forced.set(engine, order);
      open().broadcast(order);
    },
    ...ciphers(local),
    equal(a, b) {
      if (!isAttached(a) || !isAttached(b)) throw invalidArgument('only bytes can be compared');
      const own = local();
      return (
        a.length === b.length &&
        own.withCopy(a, (x) => own.withCopy(b, (y) => own.exports.equal(x, y, a.length))) === 1
      );
    },
  };
}
