// The native addon, as native/bindings exports it.
import { type ErrorCode, messageOf, SalternError } from '../../core/errors';
import { loadBinary } from './loader';

/** A native job. The addon copies its bytes before the call returns. */
export type Request =
  | { kind: 'bcrypt'; key: Uint8Array; salt: Uint8Array; rounds: number; flipSafetyBit: boolean }
  | { kind: 'subkeys'; key: Uint8Array; salt: Uint8Array; rounds: number }
  | { kind: 'stretch'; digest: string; first: Uint8Array; tail: Uint8Array; rounds: number }
  | { kind: 'sha-crypt'; digest: string; password: Uint8Array; salt: Uint8Array; rounds: number }
  | { kind: 'md5-crypt'; password: Uint8Array; salt: Uint8Array; magic: Uint8Array }
  | { kind: 'des-crypt'; password: Uint8Array; salt: number };

export type EngineName = 'bcrypt' | 'sha512' | 'sha256' | 'sha1' | 'sha3' | 'md5' | 'des';

/** The kernels of one algorithm on this processor. */
export interface KernelReport {
  /** The kernel for a lone job. */
  single: string;
  /** The kernel for a thread with every lane full. */
  batch: string;
  /** How many jobs one thread works on at once. */
  lanes: number;
  /** Each kernel that this processor can run, with the most lanes it has. */
  usable: Record<string, number>;
  /** Kernels that failed their self-test, and are not used. */
  failed: string[];
}

/** The scheduler's counts, over all of the process's threads. */
export interface Counts {
  /** Jobs that wait for a lane. */
  queued: number;
  running: number;
  /** Async jobs that have ended since the process began. */
  completed: number;
  busyThreads: number;
  maxThreads: number;
  maxQueue: number;
}

export type CipherHandle = { readonly opaque: unique symbol };

interface Addon {
  runSync(request: Request): Buffer;
  /** Gives the job's id, or 0 if the queue is full. The result is null if memory ran out. */
  submit(request: Request, done: (result: Buffer | null) => void): number;
  /** Queues for the right to keep one pool thread busy, until release(). */
  lease(granted: () => void): number;
  release(id: number): void;
  progress(id: number): number;
  /** Hands back this thread's pool threads, until its event loop turns again. */
  pause(): void;

  configure(threads: number, queue: number, takeTurns: boolean): void;
  stats(): Counts & { configured: boolean };
  kernels(): Record<EngineName, KernelReport>;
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

const binary = loadBinary();
export const addon = binary.exports as Addon;
export const binaryFile = binary.file;

/** Makes a call into the addon, whose errors have a code but not the class. */
export function natively<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { code } = error as { code?: string };
    throw code?.startsWith('ERR_SALTERN_')
      ? new SalternError(code as ErrorCode, messageOf(error))
      : error;
  }
}
