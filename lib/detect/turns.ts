// Lets several searches take turns, so that none of them can use up the time of the others.
import type { Step, Task } from '../backend/task';

interface Turn {
  task: Task<void>;
  /** Its part of the time. */
  share: number;
  next?: Step;
  spent: number;
  lastSeconds: number;
}

const now = (): number => performance.now() / 1000;

/** `mayGoOn` hears how long the next step is likely to take. */
export function* inTurns(
  tasks: [Task<void>, share: number][],
  mayGoOn: (seconds: number) => boolean,
): Task<void> {
  const turns = new Set(
    tasks.map(([task, share]): Turn => ({ task, share, spent: 0, lastSeconds: 0 })),
  );
  while (turns.size > 0) {
    const turn = [...turns].reduce((least, each) => (each.spent < least.spent ? each : least));
    if (!mayGoOn(turn.lastSeconds)) return;
    const start = now();
    const state = turn.next ? turn.task.next(yield turn.next) : turn.task.next();
    turn.lastSeconds = now() - start;
    // The constant keeps the turns going where the clock stands still, as on Cloudflare Workers.
    turn.spent += (turn.lastSeconds + 1e-6) / turn.share;
    if (state.done) turns.delete(turn);
    else turn.next = state.value;
  }
}
