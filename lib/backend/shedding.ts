// What follows when a caller is told that the queue has rejected its call.
import type { SalternError } from '../core/errors';
import { queue } from '.';

type Listener = (error: SalternError) => void;

const listeners = new WeakMap<AbortSignal, Listener>();

/** For every call that is given this signal. */
export function whenShed(signal: AbortSignal, listener: Listener): void {
  listeners.set(signal, listener);
}

export function tellOfShed(error: SalternError, signal: AbortSignal | null | undefined): void {
  if (signal) listeners.get(signal)?.(error);
}

export function noteShed(error: SalternError, signal?: AbortSignal | null): void {
  queue.shed++;
  tellOfShed(error, signal);
}
