// Not the globals, which a test framework may have replaced with fakes.
import { setTimeout } from 'node:timers';

const IDLE_MS = 2000;

/** Calls `action` a while after the last call of the result. It keeps no process alive. */
export function idleTimer(action: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  return () => {
    timer =
      timer?.refresh() ??
      setTimeout(() => {
        timer = undefined;
        action();
      }, IDLE_MS).unref();
  };
}
