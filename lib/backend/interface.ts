// What the addon and the WebAssembly module both offer. Every error is a SalternError.
import type { EngineName, Kernels } from './kernels';
import type { FairQueue } from './queue';
import type { Request } from './requests';

export interface PoolSettings {
  /** The most threads to hash on. Never more than the cores, or than libuv's pool can spare. */
  maxThreads?: number;
  /** The most jobs that may wait for a lane. Default 1,000,000. */
  maxQueue?: number;
  /**
   * The bytes that running scrypt, yescrypt and Argon2 jobs may hold together; others wait their
   * turn. Default: a quarter of the memory of the container or machine.
   */
  memoryBudget?: number;
}

/** The scheduler's counts: of the process with the addon, and of this thread with WebAssembly. */
export interface Counts extends Required<PoolSettings> {
  /** Jobs that wait for a lane. */
  queued: number;
  /** How long the oldest of them has waited. */
  waitMs: number;
  running: number;
  /** Async jobs that have ended. */
  completed: number;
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
export const Place = {
  last: 0,
  /** Ahead of every job that has not begun, even if the queue is full. */
  first: 1,
  /** It counts as queued, but does not start until it is admitted. */
  held: 2,
} as const;
export type Place = (typeof Place)[keyof typeof Place];

/** What ./queue needs of a back end in order to decide the order of its jobs. */
export interface QueueControl {
  /** Moves a held job to the end of its queue. */
  admit(id: number): void;
  /** Holds back a job that has not begun. False if it has. */
  holdBack(id: number): boolean;
  /** Jobs of one kind share a queue, and `capacity` of them run at once. It is 0 once the job has ended. */
  kindOf(id: number): { name: string | number; capacity: number };
}

export interface Backend {
  readonly name: 'native' | 'wasm';

  /** With `lentSeconds`, the job ends that much sooner, and its result means nothing. */
  runSync(request: Request, lentSeconds?: number): Buffer;
  /**
   * Gives the job's id, or 0 if the queue is full. Given the id of a `padding` job, it does not
   * queue: it runs in that job's lane, which then ends that much sooner. See native/core/jobs/lanes.h.
   */
  submit(request: Request, done: Done, padding?: number, place?: Place): number;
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

/** The part of node:diagnostics_channel's Channel that is used. */
export interface Channel {
  readonly hasSubscribers: boolean;
  publish(message: unknown): void;
}

export type NodeCrypto = Pick<
  typeof import('node:crypto'),
  'getFips' | 'pbkdf2' | 'pbkdf2Sync' | 'scrypt' | 'scryptSync'
>;

/** All that differs between Node and the runtimes that have only web APIs. */
export interface Platform {
  backend: Backend;
  queue: FairQueue;
  channel(name: string): Channel;
  /** Undefined where the runtime has no such module. */
  nodeCrypto(): NodeCrypto | undefined;
  /** From the system's CSPRNG. */
  fillRandom(bytes: Uint8Array): void;
  warn(message: string, code: string): void;
}
