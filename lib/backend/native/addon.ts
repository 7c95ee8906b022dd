// The native addon, as native/bindings exports it. Its errors have a code, but not the class.
import type { Backend, Counts } from '../interface';

/** Changes whenever the addon's functions do. native/addon.cc has the same number. */
export const PROTOCOL = 2;

export interface Addon extends Omit<Backend, 'name' | 'configure' | 'stats' | 'kernels'> {
  protocol: number;
  configure(threads: number, queue: number, takeTurns: boolean, memory: number): void;
  stats(): Counts & { configured: boolean };
  kernels(): string;
  /** Hands back this thread's pool threads, until its event loop turns again. */
  pause(): void;
  /** No job gets memory that would take all jobs together above this. */
  limitMemory(bytes: number): void;
  trimMemory(): void;
}
