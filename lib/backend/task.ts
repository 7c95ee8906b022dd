// An operation is written once, as a generator that yields its slow steps. runSync() and runAsync()
// differ only in how they perform those.
import { type AsyncOptions, abortError, onAbort, signalOf } from '../core/abort';
import { SalternError } from '../core/errors';
import { addon, natively, type Request } from './native/addon';
import { openPool } from './native/pool';

/** Work that another library does, on libuv's pool when it is async. */
export interface Offload {
  kind: 'offload';
  sync(): Buffer;
  async(): Promise<Buffer>;
}

/** Work that has started already, outside the scheduler. */
export interface Wait {
  kind: 'wait';
  promise: Promise<Buffer>;
}

export type Step = Request | Offload | Wait;
export type Task<T> = Generator<Step, T, Buffer>;

export function asyncOnly(what: string): SalternError {
  return new SalternError(
    'ERR_SALTERN_ASYNC_ONLY',
    `${what} has no synchronous form; use the async call`,
  );
}

function performSync(step: Step): Buffer {
  if (step.kind === 'offload') return step.sync();
  if (step.kind !== 'wait') return natively(() => addon.runSync(step));
  step.promise.then(undefined, () => {}); // nobody is left to hear its outcome
  throw asyncOnly('a scheme that returns a promise');
}

export function runSync<T>(task: Task<T>): T {
  let state = task.next();
  while (!state.done) {
    let result: Buffer;
    try {
      result = performSync(state.value);
    } catch (error) {
      state = task.throw(error);
      continue;
    }
    state = task.next(result);
  }
  return state.value;
}

function admitted(id: number): number {
  if (id !== 0) return id;
  throw new SalternError(
    'ERR_SALTERN_QUEUE_FULL',
    `the hashing queue is full (maxQueue is ${addon.stats().maxQueue})`,
  );
}

/** Null means that memory ran out. */
type Outcome = Promise<Buffer | null>;
/** Told how to stop the step that has just started, and a native job's id. */
type Started = (cancel: () => void, id?: number) => void;

// A queued job holds little more than this promise: there may be a million of them.
function submit(request: Request, started?: Started): Outcome {
  return new Promise((resolve) => {
    const id = admitted(natively(() => addon.submit(request, resolve)));
    started?.(() => addon.release(id), id);
  });
}

/** Once begun, the work cannot be stopped, and keeps its lease until it ends. */
function offload(work: Offload, started?: Started): Outcome {
  return new Promise((resolve) => {
    let begun = false;
    const begin = async (): Promise<Buffer> => {
      begun = true;
      try {
        return await work.async();
      } finally {
        addon.release(id);
      }
    };
    const id = admitted(natively(() => addon.lease(() => resolve(begin()))));
    started?.(() => begun || addon.release(id));
  });
}

function perform(step: Step, started?: Started): Outcome {
  if (step.kind === 'wait') return step.promise;
  return step.kind === 'offload' ? offload(step, started) : submit(step, started);
}

function performAbortably(step: Step, signal: AbortSignal): Outcome {
  let stopWatching = (): void => {};
  return new Promise<Buffer | null>((resolve, reject) => {
    let cancel = (): void => {};
    const abort = (): void => {
      cancel();
      reject(abortError(signal));
    };
    stopWatching = onAbort(signal, abort);
    perform(step, (how) => {
      cancel = how;
    }).then(resolve, reject);
    if (signal.aborted) abort();
  }).finally(() => stopWatching());
}

/**
 * The task's first step is queued before this returns. Each later one runs in the caller's async
 * context. `started` is heard only without a signal.
 */
export async function runAsync<T>(
  task: Task<T>,
  options?: AsyncOptions | null,
  started?: Started,
): Promise<T> {
  const signal = signalOf(options);
  if (signal?.aborted) throw abortError(signal);
  openPool();
  let state = task.next();
  while (!state.done) {
    let result: Buffer | null;
    try {
      result = await (signal
        ? performAbortably(state.value, signal)
        : perform(state.value, started));
      if (result === null) throw new SalternError('ERR_SALTERN_OUT_OF_MEMORY', 'out of memory');
    } catch (error) {
      state = task.throw(error);
      continue;
    }
    state = task.next(result);
  }
  return state.value;
}

/** Runs a step, then wipes the secrets that it was made from, whatever its outcome. */
export function* wiping(step: Step, ...secrets: Uint8Array[]): Task<Buffer> {
  try {
    return yield step;
  } finally {
    for (const secret of secrets) secret.fill(0);
  }
}
