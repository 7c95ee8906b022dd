// Lets equal attempts that overlap in time wait for one check.

import { abortError, onAbort } from '../core/abort';
import { NativePromise } from '../core/promise';

interface Running<T> {
  outcome: Promise<T>;
  controller: AbortController;
  waiting: number;
}

export class SharedAttempts<T> {
  readonly #running = new Map<string, Running<T>>();

  /** A caller's signal ends its own wait. The check stops only when nobody waits for it. */
  async join(
    key: string,
    signal: AbortSignal | undefined,
    check: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    let running = this.#running.get(key);
    if (running === undefined) {
      const controller = new AbortController();
      running = { outcome: check(controller.signal), controller, waiting: 0 };
      this.#running.set(key, running);
    }
    const { outcome, controller } = running;
    let stopWatching: (() => void) | undefined;
    running.waiting++;
    try {
      return await new NativePromise<T>((resolve, reject) => {
        outcome.then(resolve, reject);
        stopWatching = signal && onAbort(signal, () => reject(abortError(signal)));
      });
    } finally {
      stopWatching?.();
      if (--running.waiting === 0) {
        this.#running.delete(key);
        if (signal?.aborted) controller.abort();
      }
    }
  }
}
