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
 * A refused login must take the same time whatever is stored for the user, or the time would tell
 * who exists. So the task first queues a padding job, with the work that every refusal is to take.
 * Its real attempts then run as inner jobs: they use the padding job's lane instead of queueing, and
 * their time is taken off its work. After a wrong password, the task waits for what is left with
 * `finish-padding`. After a right one there is nothing to hide, and it uses `cancel-padding`.
 */
export type Padding =
  | { kind: 'start-padding'; request: Request }
  | { kind: 'finish-padding' }
  | { kind: 'cancel-padding' };

export type Step = Request | Wait | Padding;
export type Task<T> = Generator<Step, T, Buffer>;

const NOTHING = Buffer.alloc(0);

function computeNow(request: Request, lentSeconds?: number): Buffer {
  return isForOpenSsl(request)
    ? runInOpenSslSync(request, lentSeconds)
    : backend.runSync(request, lentSeconds);
}

export function runSync<T>(task: Task<T>): T {
  let padding: { request: Request; since: number } | undefined;

  function perform(step: Step): Buffer {
    switch (step.kind) {
      case 'start-padding':
        padding = { request: step.request, since: performance.now() };
        return NOTHING;
      case 'cancel-padding':
        return NOTHING;
      case 'finish-padding':
        return padding
          ? computeNow(padding.request, (performance.now() - padding.since) / 1000)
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
        if (step.kind === 'start-padding') call.startPadding(step.request);
        else if (step.kind === 'cancel-padding') call.cancelPadding();
        else if (step.kind === 'finish-padding') result = await call.finishPadding();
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
