// An operation is written once, as a generator that yields its slow steps. runSync() and runAsync()
// differ only in how they perform those.
import type { AsyncOptions } from '../core/abort';
import { hasCode, outOfMemory, SalternError } from '../core/errors';
import { passwordBytes, wipe } from '../core/password';
import { backend } from '.';
import { Call } from './call';
import { isForOpenSsl, runInOpenSslSync } from './fips';
import type { Request } from './requests';
import { noteShed } from './shedding';

/** Work that has started already, outside the scheduler. */
export interface Wait {
  kind: 'wait';
  promise: Promise<Buffer>;
}

/**
 * A failed login must take the same time whatever is stored for the user, or the time would tell
 * who exists. So the task first queues a filler job, with the work that every failed login is to take.
 * Its real attempts then run as inner jobs: they use the filler job's lane instead of queueing, and
 * their time is taken off its work. After a wrong password, the task waits for what is left with
 * `finish-filler`. After a right one there is nothing to hide, and it uses `cancel-filler`.
 */
export type Filler =
  | { kind: 'start-filler'; request: Request }
  | { kind: 'finish-filler' }
  | { kind: 'cancel-filler' };

export type Step = Request | Wait | Filler;
export type Task<T> = Generator<Step, T, Buffer>;

const NOTHING = Buffer.alloc(0);

function computeNow(request: Request, lentSeconds?: number): Buffer {
  return isForOpenSsl(request)
    ? runInOpenSslSync(request, lentSeconds)
    : backend.runSync(request, lentSeconds);
}

export function runSync<T>(task: Task<T>): T {
  let filler: { request: Request; since: number } | undefined;

  function perform(step: Step): Buffer {
    switch (step.kind) {
      case 'start-filler':
        filler = { request: step.request, since: performance.now() };
        return NOTHING;
      case 'cancel-filler':
        return NOTHING;
      case 'finish-filler':
        return filler
          ? computeNow(filler.request, (performance.now() - filler.since) / 1000)
          : NOTHING;
      case 'wait':
        step.promise.then(undefined, () => {}); // nobody is left to hear its outcome
        throw new SalternError(
          'ERR_SALTERN_ASYNC_ONLY',
          'a scheme that returns a promise has no synchronous form; use the async call',
        );
      default:
        return computeNow(step);
    }
  }

  let state = task.next();
  while (!state.done) {
    let result: Buffer;
    try {
      result = perform(state.value);
    } catch (error) {
      state = task.throw(error);
      continue;
    }
    state = task.next(result);
  }
  return state.value;
}

/**
 * The task's first job is queued before this returns. Each later step runs in the caller's async
 * context. `started` hears each job's id.
 */
export async function runAsync<T>(
  task: Task<T>,
  options?: AsyncOptions | null,
  started?: (id: number) => void,
): Promise<T> {
  const call = new Call(options, started);
  try {
    let state = task.next();
    while (!state.done) {
      const step = state.value;
      let result: Buffer | null = NOTHING;
      try {
        if (step.kind === 'start-filler') call.startFiller(step.request);
        else if (step.kind === 'cancel-filler') call.cancelFiller();
        else if (step.kind === 'finish-filler') result = await call.finishFiller();
        else result = await (step.kind === 'wait' ? call.waitFor(step.promise) : call.run(step));
        if (result === null) throw outOfMemory();
      } catch (error) {
        state = task.throw(error);
        continue;
      }
      call.publish();
      state = task.next(result);
    }
    return state.value;
  } catch (error) {
    if (hasCode(error, 'ERR_SALTERN_QUEUE_FULL')) noteShed(error, options?.signal);
    throw error;
  } finally {
    call.end();
  }
}

/** Runs a step, then wipes the secrets that it was made from, whatever its outcome. */
export function* wiping(step: Step, ...secrets: Uint8Array[]): Task<Buffer> {
  try {
    return yield step;
  } finally {
    wipe(...secrets);
  }
}

/** Gives `use` a private copy of the password, and wipes that afterwards. */
export function* withPassword<T>(password: unknown, use: (bytes: Buffer) => Task<T>): Task<T> {
  const bytes = passwordBytes(password);
  try {
    return yield* use(bytes);
  } finally {
    wipe(bytes);
  }
}
