import { invalidArgument, SalternError } from './errors';

/** What every async call outside the drop-in signatures takes last. */
export interface AsyncOptions {
  /** Stops the call, queued or running. It then rejects with ERR_SALTERN_ABORTED. */
  signal?: AbortSignal | null | undefined;
  /** Who the call is for, such as an address. When calls have to wait, clients take turns. */
  client?: string | null | undefined;
}

export function signalOf(options: AsyncOptions | null | undefined): AbortSignal | undefined {
  if (options === undefined || options === null) return undefined;
  if (typeof options !== 'object' || 'aborted' in options) {
    throw invalidArgument('options must be an object, such as { signal }');
  }
  const signal = options.signal ?? undefined;
  if (signal !== undefined && typeof signal.addEventListener !== 'function') {
    throw invalidArgument('signal must be an AbortSignal');
  }
  return signal;
}

export function clientOf(options: AsyncOptions | null | undefined): string | undefined {
  const client = options?.client ?? undefined;
  if (client === undefined || typeof client === 'string') return client;
  throw invalidArgument('client must be a string');
}

export function abortError(signal: AbortSignal): SalternError {
  return new SalternError('ERR_SALTERN_ABORTED', 'the call was aborted', { cause: signal.reason });
}

// One listener for each signal, however many jobs share it: Node warns about more than ten.
const watches = new WeakMap<AbortSignal, { actions: Set<() => void>; listener: () => void }>();

/** Gives the function that ends the watch. */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  let watch = watches.get(signal);
  if (watch === undefined) {
    const all = new Set<() => void>();
    watch = {
      actions: all,
      listener: () => {
        for (const each of all) each();
      },
    };
    watches.set(signal, watch);
  }
  const { actions, listener } = watch;
  if (actions.size === 0) signal.addEventListener('abort', listener);
  actions.add(action);
  return () => {
    if (actions.delete(action) && actions.size === 0) signal.removeEventListener('abort', listener);
  };
}
