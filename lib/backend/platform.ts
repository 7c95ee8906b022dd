// All that differs between Node and the runtimes that have only web APIs.
import type { Backend } from './interface';
import type { FairQueue } from './queue';

/** The part of node:diagnostics_channel's Channel that is used. */
export interface Channel {
  readonly hasSubscribers: boolean;
  publish(message: unknown): void;
}

export type NodeCrypto = Pick<
  typeof import('node:crypto'),
  'getFips' | 'pbkdf2' | 'pbkdf2Sync' | 'scrypt' | 'scryptSync'
>;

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
