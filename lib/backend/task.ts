// An operation is written once, as a generator that yields its slow steps. runSync() and runAsync()
// differ only in how they perform those.
import { type AsyncOptions, abortError, onAbort, signalOf } from '../core/abort';
import { outOfMemory, SalternError } from '../core/errors';
import { passwordBytes, wipe } from '../core/password';
import { backend } from '.';
import type { Request } from './requests';

/** Work that has started already, outside the scheduler. */
export interface Wait {
  kind: 'wait';
  promise: Promise<Buffer>;
}

/**
 * `hold` takes one place in the queue, for as long as its request would take. The task's later steps
 * run in that place, and `outlast` waits for whatever is left of the time; `leave` gives it up.
 */
export type Seat = { kind: 'hold'; request: Request } | { kind: 'outlast' } | { kind: 'leave' };

export type Step = Request | Wait | Seat;
export type Task<T> = Generator<Step, T, Buffer>;

const NOTHING = Buffer.alloc(0);

export function runSync<T>(task: Task<T>): T {
  let seat: { request: Request; since: number } | undefined;

  function perform(step: Step): Buffer {
    switch (step.kind) {
      case 'hold':
        seat = { request: step.request, since: performance.now() };
        return NOTHING;
      case 'leave':
        return NOTHING;
      case 'outlast':
        return seat
          ? backend.runSync(seat.request, (performance.now() - seat.since) / 1000)
          : NOTHING;
      case 'wait':
        step.promise.then(undefined, () => {}); // nobody is left to hear its outcome
        throw new SalternError(
          'ERR_SALTERN_ASYNC_ONLY',
          'a scheme that returns a promise has no synchronous form; use the async call',
        );
      default:
        return backend.runSync(step);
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

/** A step that has begun. A queued job holds little more than this: there may be a million. */
interface Begun {
  /** 0 for what is no job. */
  id: number;
  /** Null means that memory ran out. */
  outcome: Promise<Buffer | null>;
}

function submit(request: Request, host?: Begun): Begun {
  let done!: (result: Buffer | null) => void;
  const outcome = new Promise<Buffer | null>((resolve) => {
    done = resolve;
  });
  const id = backend.submit(request, done, host?.id);
  if (id !== 0) return { id, outcome };
  throw new SalternError(
    'ERR_SALTERN_QUEUE_FULL',
    `the hashing queue is full (maxQueue is ${backend.stats().maxQueue})`,
  );
}

function begin(step: Exclude<Step, { kind: 'hold' | 'leave' }>, seat: Begun | undefined): Begun {
  if (step.kind === 'wait') return { id: 0, outcome: step.promise };
  if (step.kind === 'outlast') return seat ?? { id: 0, outcome: Promise.resolve(NOTHING) };
  return submit(step, seat);
}

function abortably({ id, outcome }: Begun, signal: AbortSignal): Begun['outcome'] {
  let stopWatching = (): void => {};
  return new Promise<Buffer | null>((resolve, reject) => {
    const abort = (): void => {
      backend.release(id);
      reject(abortError(signal));
    };
    stopWatching = onAbort(signal, abort);
    outcome.then(resolve, reject);
    if (signal.aborted) abort();
  }).finally(() => stopWatching());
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
  const signal = signalOf(options);
  if (signal?.aborted) throw abortError(signal);
  let seat: Begun | undefined;
  try {
    let state = task.next();
    while (!state.done) {
      let result: Buffer | null = NOTHING;
      try {
        if (state.value.kind === 'hold') {
          seat = submit(state.value.request);
        } else if (state.value.kind === 'leave') {
          backend.release(seat?.id ?? 0);
          seat = undefined;
        } else {
          const begun = begin(state.value, seat);
          started?.(begun.id);
          result = await (signal ? abortably(begun, signal) : begun.outcome);
        }
        if (result === null) throw outOfMemory();
      } catch (error) {
        state = task.throw(error);
        continue;
      }
      state = task.next(result);
    }
    return state.value;
  } finally {
    if (seat) backend.release(seat.id);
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
