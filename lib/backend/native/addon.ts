// The native addon, as native/bindings exports it. Its errors have a code, but not the class.
import type { Backend, Counts, QueueControl } from '../interface';

/** Changes whenever the addon's functions do. native/addon.cc has the same number. */
export const PROTOCOL = 4;

export interface Addon
  extends Omit<Backend, 'name' | 'configure' | 'stats' | 'kernels' | 'queue'>,
    QueueControl {
  protocol: number;
  configure(threads: number, queue: number, memory: number, pool: number): void;
  /** The paths of the copies of the addon that the process loaded before this one. */
  earlierCopies(): string[];
  stats(): Counts & { configured: boolean };
  kernels(): string;
  /** Hands back this thread's pool threads, until its event loop turns again. */
  pause(): void;
  /** No job gets memory that would take all jobs together above this. */
  limitMemory(bytes: number): void;
  trimMemory(): void;
}
