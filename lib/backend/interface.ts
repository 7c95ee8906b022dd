// What the addon and the WebAssembly module both offer. Every error is a SalternError.
import type { EngineName, Kernels } from './kernels';
import type { Request } from './requests';

export interface PoolSettings {
  /** The most threads to hash on. Never more than the cores. */
  maxThreads?: number;
  /**
   * The most calls that may wait for a lane. Default 250,000; or fewer, so that at 4.5 KB each they fit
   * into a quarter of the memory.
   */
  maxQueue?: number;
  /**
   * The bytes that running scrypt, yescrypt and Argon2 jobs may hold together; others wait their
   * turn. Default: a quarter of the memory of the container or machine.
   */
  memoryBudget?: number;
}

const WAITING_CALL_BYTES = 4500;

export function defaultLimits(memoryBudget: number): { maxQueue: number; memoryBudget: number } {
  return {
    maxQueue: Math.min(250_000, Math.ceil(memoryBudget / WAITING_CALL_BYTES)),
    memoryBudget,
  };
}

/** The scheduler's counts: of the process with the addon, and of this thread with WebAssembly. */
export interface Counts extends Required<PoolSettings> {
  /** Jobs that wait for a lane. */
  queued: number;
  /** How long the oldest of them has waited. */
  waitMs: number;
  /** Jobs that have a lane. */
  running: number;
  /** Async jobs that have ended. */
  completed: number;
  /** Threads that are hashing. */
  busyThreads: number;
  /** The part of `memoryBudget` that jobs hold. */
  memoryInUse: number;
  /** Wiped memory that is kept for the next job, and given back when there is none. */
  memoryKept: number;
}

export type CipherHandle = { readonly opaque: unique symbol };
/** Gets null if memory ran out. */
export type Done = (result: Buffer | null, waitMs: number, workMs: number) => void;

/** Where a new job goes in its queue. native/scheduler/scheduler.h has the same numbers. */
export const Priority = {
  last: 0,
  /** Ahead of every job that has not begun, even if the queue is full. */
  first: 1,
  /** It counts as queued, but does not start until it is admitted. */
  held: 2,
  /** As `first`, and it starts even if no lane is free, which slows the jobs beside it. */
  now: 3,
} as const;
export type Priority = (typeof Priority)[keyof typeof Priority];

/** Jobs of one kind, an algorithm at about one cost, share a queue. */
export interface Kind {
  name: string | number;
  /** How many of them all the threads work on at once. */
  lanes: number;
  /** The bytes that this one needs of the budget. */
  memory: number;
}

/** What ./queue needs of a back end in order to decide the order of its jobs. */
export interface QueueControl {
  /** Moves a held job to its queue. */
  admit(id: number, priority: Priority): void;
  /** Holds back a job that has not begun. False if it has. */
  holdBack(id: number): boolean;
  kindOf(request: Request): Kind;
}

export interface Backend {
  readonly name: 'native' | 'wasm';

  /** With `lentSeconds`, the job ends that much sooner, and its result means nothing. */
  runSync(request: Request, lentSeconds?: number): Buffer;
  /**
   * Gives the job's id, or 0 if the queue is full. Given the id of a `filler` job, it does not
   * queue: it runs in that job's lane, which then ends that much sooner. See native/core/jobs/lanes.h.
   */
  submit(request: Request, done: Done, filler?: number, priority?: Priority): number;
  /** Cancels a job, unless it has ended. */
  release(id: number): void;
  progress(id: number): number;
  /** Absent on the edge, where jobs of different requests share no queue. */
  readonly queue?: QueueControl;
  /** The bytes that the job would allocate. */
  memoryOf(request: Request): number;

  configure(settings: PoolSettings): void;
  stats(): Counts;
  kernels(): Kernels;
  /** Times every kernel now, where this back end chooses by measuring. */
  measureKernels(): void;
  /** For tests and benchmarks. The kernel '' restores the choice. */
  forceKernel(engine: EngineName, kernel: string, lanes: number): void;

  /** Null gives the initial subkeys, the digits of pi. */
  openCipher(subkeys: Uint8Array | null): CipherHandle;
  encryptBlock(cipher: CipherHandle, block: Uint8Array): Buffer;
  decryptBlock(cipher: CipherHandle, block: Uint8Array): Buffer;
  readSubkeys(cipher: CipherHandle): Buffer;
  closeCipher(cipher: CipherHandle): void;

  /** In constant time, for equal lengths. */
  equal(a: Uint8Array, b: Uint8Array): boolean;
}
