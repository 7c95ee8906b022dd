// Lets several searches take turns, so that none of them can use up the time of the others.
import type { Step, Task } from '../backend/task';

interface Line {
  task: Task<void>;
  /** Its part of the time. */
  share: number;
  next?: Step;
  spent: number;
  lastSeconds: number;
}

const now = (): number => performance.now() / 1000;

/** `mayGoOn` hears how long the next step is likely to take. */
export function* shareTime(
  tasks: [Task<void>, share: number][],
  mayGoOn: (seconds: number) => boolean,
): Task<void> {
  const lines = new Set(
    tasks.map(([task, share]): Line => ({ task, share, spent: 0, lastSeconds: 0 })),
  );
  while (lines.size > 0) {
    const line = [...lines].reduce((least, each) => (each.spent < least.spent ? each : least));
    if (!mayGoOn(line.lastSeconds)) return;
    const start = now();
    const state = line.next ? line.task.next(yield line.next) : line.task.next();
    line.lastSeconds = now() - start;
    // The constant keeps the turns going where the clock stands still, as on Cloudflare Workers.
    line.spent += (line.lastSeconds + 1e-6) / line.share;
    if (state.done) lines.delete(line);
    else line.next = state.value;
  }
}
