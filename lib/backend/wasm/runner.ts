// What works on jobs, with an instance of its own: a worker thread, or this thread between its other tasks.
import { copyOf, wipeRequest } from './copies';
import { Instance } from './instance';
import { type Ended, Lanes, type Order } from './lanes';

export interface Runner {
  /** It has copied any request when this returns. */
  send(order: Order): void;
  /** Tells it whether it has jobs, and so whether it may keep the process alive. */
  setBusy(isBusy: boolean): void;
  progress(id: number): number;
  /** The bytes of its instance's memory. */
  size(): number;
  /** Ends it, and gives its memory back. It must have no jobs. */
  stop(): void;
}

export interface Listener {
  ended(results: Ended[]): void;
  /** The runner is gone, with whatever it held. */
  lost(): void;
}

/** About four milliseconds, after which other work gets in. */
export const SLICES_AT_A_TIME = 6;

/** `later` has a function called once the event loop has turned. */
export function inThread(
  module: WebAssembly.Module,
  later: (task: () => void) => void,
  listener: Listener,
): Runner {
  // The instance is only touched from `later`, never from a caller's code, which may be cut short.
  const orders: Order[] = [];
  let lanes: Lanes | undefined;
  let isDue = false;

  function work(): void {
    isDue = false;
    let ended: Ended[];
    try {
      lanes ??= new Lanes(new Instance(module));
      for (const order of orders.splice(0)) {
        lanes.obey(order);
        if ('request' in order) wipeRequest(order.request);
      }
      ended = lanes.work(SLICES_AT_A_TIME);
    } catch {
      listener.lost();
      return;
    }
    if (lanes.isBusy) wake();
    listener.ended(ended);
  }

  function wake(): void {
    if (!isDue) later(work);
    isDue = true;
  }

  return {
    send(order) {
      orders.push('request' in order ? { ...order, request: copyOf(order.request) } : order);
      wake();
    },
    setBusy() {},
    progress: (id) => new Map(lanes?.progress()).get(id) ?? 0,
    size: () => lanes?.instance.size ?? 0,
    // Its instance is freed with it, by the garbage collector.
    stop() {},
  };
}
