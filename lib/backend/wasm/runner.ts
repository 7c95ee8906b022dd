// A thread that works on jobs: this one, between its other tasks, or a worker.
import type { Instance } from './instance';
import { type Ended, Lanes, type Order } from './lanes';

export interface Runner {
  /** It has copied any request when this returns. */
  send(order: Order): void;
  /** Tells it whether it has jobs, and so whether it may keep the process alive. */
  setBusy?(isBusy: boolean): void;
  progress(id: number): number;
  /** The bytes of its instance's memory. */
  size(): number;
}

export interface Listener {
  ended(results: Ended[]): void;
  /** The runner is gone, with whatever it held. */
  lost(): void;
}

/** About four milliseconds, between which other work gets in. */
const SLICES_IN_A_TURN = 6;

/** `later` has a function called once the event loop has turned. */
export function inThread(
  instance: () => Instance,
  later: (turn: () => void) => void,
  listener: Listener,
): Runner {
  const lanes = new Lanes(instance);
  let isDue = false;

  function wake(): void {
    if (isDue || !lanes.isBusy) return;
    isDue = true;
    later(() => {
      isDue = false;
      let ended: Ended[];
      try {
        ended = lanes.turn(SLICES_IN_A_TURN);
      } catch {
        return listener.lost();
      }
      listener.ended(ended);
      wake();
    });
  }

  return {
    send(order) {
      lanes.obey(order);
      wake();
    },
    progress: (id) => new Map(lanes.progress()).get(id) ?? 0,
    size: () => 0,
  };
}
