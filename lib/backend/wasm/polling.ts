// On Cloudflare Workers a timer dies with the request that set it, and a request that only waits for
// another's timer is cancelled as hung. So each job has timers of its own. Whichever fires first
// takes the next turn of work, for all of them, and each collects its own result.
import type { Backend } from '../interface';
import type { Host } from '.';

interface Tasks {
  postTask?(task: () => void): unknown;
}

/** Browsers hold a nested timer back for 4 ms. */
function after(ms: number, task: () => void): void {
  const { scheduler } = globalThis as { scheduler?: Tasks };
  if (ms === 0 && scheduler?.postTask) scheduler.postTask(task);
  else setTimeout(task, ms);
}

export function polled(make: (runner: Pick<Host, 'later'>) => Backend): Backend {
  let nextTurn: (() => void) | undefined;
  let turns = 0;
  const backend = make({
    later(turn) {
      nextTurn = turn;
    },
  });
  const open = new Set<number>();

  function takeTurn(): void {
    const turn = nextTurn;
    nextTurn = undefined;
    turns++;
    turn?.();
  }

  return {
    ...backend,
    submit(request, done, host) {
      let outcome: Buffer | null | undefined;
      const id = backend.submit(
        request,
        (result) => {
          outcome = result;
          open.delete(id);
        },
        host,
      );
      let seen = turns;
      const poll = (): void => {
        const isWorker = open.has(id) && seen === turns;
        if (isWorker) takeTurn();
        seen = turns;
        if (outcome !== undefined) done(outcome);
        // The more jobs there are, the less often those that only watch look in.
        else if (open.has(id)) after(isWorker ? 0 : Math.min(open.size >> 2, 100), poll);
      };
      if (id === 0) return id;
      open.add(id);
      after(0, poll);
      return id;
    },
    release(id) {
      open.delete(id);
      backend.release(id);
    },
  };
}
