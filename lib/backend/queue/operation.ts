// What the queue and an async call know of each other.
import type { SalternError } from '../../core/errors';
import type { Done } from '../interface';
import type { Request } from '../requests';

/** An async call, which is one entry of the queue however many jobs it has. */
export interface Operation {
  readonly client: string | undefined;
  /** It has lost its turn. It must cancel its job and leave the queue before this returns. */
  reject(error: SalternError): void;
}

export interface Job {
  /** 0 until the back end has it. */
  id: number;
  readonly request: Request;
  readonly done: Done;
}

/** Real time, or a simulation's. */
export interface Clock {
  now(): number;
  /** Gives the function that cancels it. */
  after(ms: number, action: () => void): () => void;
}

export const realClock: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
};
