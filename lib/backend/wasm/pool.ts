// The idle instances of the module on this thread.
//
// A host can stop code at any point and go on using the isolate: Cloudflare does at its CPU limit, and
// Node at a `vm` timeout. No `finally` runs, and an instance that was in a call is left with its heap
// and stack half changed. So whoever uses an instance takes it out of the pool, and gives it back only
// after a call that returned. One that was stopped halfway is never given back, and so never used again.
import { outOfMemory, SalternError } from '../../core/errors';
import { type Forced, Instance, LARGE_BYTES } from './instance';

const MOST_KEPT = 8;

/** The module traps only when its memory cannot grow. */
function codedError(error: unknown): unknown {
  return (error as Error | undefined)?.name === 'RuntimeError' ? outOfMemory() : error;
}

export class InstancePool {
  readonly forced = new Map<string, Forced>();
  readonly #module: () => WebAssembly.Module;
  #small: Instance[] = [];
  /** Only one is kept whose memory has grown, and it serves every job that needs much. */
  #large: Instance | undefined;

  /** The module may change once, for one with more algorithms. */
  constructor(module: () => WebAssembly.Module) {
    this.#module = module;
  }

  get keptBytes(): number {
    return this.#large?.size ?? 0;
  }

  take(memory = 0): Instance {
    const large = memory > 0 ? this.#large : undefined;
    if (large) this.#large = undefined;
    const module = this.#module();
    const kept = large ?? this.#small.pop();
    if (kept?.module === module) return kept;
    const fresh = new Instance(module);
    for (const forced of this.forced.values()) fresh.force(forced);
    return fresh;
  }

  /** It must hold no job. */
  give(instance: Instance): void {
    if (instance.size >= LARGE_BYTES) this.#large = instance;
    else if (this.#small.length < MOST_KEPT) this.#small.push(instance);
  }

  borrow<T>(use: (instance: Instance) => T, memory = 0): T {
    const instance = this.take(memory);
    try {
      const result = use(instance);
      this.give(instance);
      return result;
    } catch (error) {
      // Our own errors are raised between calls into the module, never inside one.
      if (error instanceof SalternError) this.give(instance);
      throw codedError(error);
    }
  }

  dropLarge(): void {
    this.#large = undefined;
  }

  dropAll(): void {
    this.#small = [];
    this.dropLarge();
  }
}
