// An operation is written once, as a generator that yields its slow steps. runSync() and runAsync()
// differ only in how they perform those.
import { type AsyncOptions, abortError, onAbort, signalOf } from './abort';
import { addon, natively, type Request } from './addon';
import { SalternError } from './errors';
import { openPool } from './pool';

/** Work that another library does, on libuv's pool when it is async. */
export interface Offload {
  kind: 'offload';
  sync(): Buffer;
  async(): Promise<Buffer>;
}

/** Work that has started already, outside the scheduler. */
export interface Wait {
  kind: 'wait';
  promise: PromiseLike<Buffer>;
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

type Resolve = (result: Buffer) => void;
type Reject = (error: unknown) => void;

function admitted(id: number): number {
  if (id !== 0) return id;
  throw new SalternError(
    'ERR_SALTERN_QUEUE_FULL',
    `the hashing queue is full (maxQueue is ${addon.stats().maxQueue})`,
  );
}

function submit(request: Request, resolve: Resolve, reject: Reject): number {
  const done = (result: Buffer | null): void =>
    result === null
      ? reject(new SalternError('ERR_SALTERN_OUT_OF_MEMORY', 'out of memory'))
      : resolve(result);
  return admitted(natively(() => addon.submit(request, done)));
}

/** Gives the function that cancels it. Once begun, the work cannot be stopped, and keeps its lease. */
function offload(work: Offload, resolve: Resolve, reject: Reject): () => void {
  let begun = false;
  const begin = async (): Promise<Buffer> => {
    begun = true;
    try {
      return await work.async();
    } finally {
      addon.release(id);
    }
  };
  const id = admitted(natively(() => addon.lease(() => void begin().then(resolve, reject))));
  return () => {
    if (!begun) addon.release(id);
  };
}

function perform(step: Step, signal?: AbortSignal, onJob?: (id: number) => void): Promise<Buffer> {
  let cancel: (() => void) | undefined;
  let fail: Reject;
  const promise = new Promise<Buffer>((resolve, reject) => {
    fail = reject;
    if (step.kind === 'wait') step.promise.then(resolve, reject);
    if (signal?.aborted) throw abortError(signal);
    if (step.kind === 'offload') {
      cancel = offload(step, resolve, reject);
    } else if (step.kind !== 'wait') {
      const id = submit(step, resolve, reject);
      if (signal) cancel = () => addon.release(id);
      onJob?.(id);
    }
  });
  if (signal === undefined) return promise;
  return promise.finally(
    onAbort(signal, () => {
      cancel?.();
      fail(abortError(signal));
    }),
  );
}

/** The task's first step is queued before this returns. Each later one runs in the caller's async context. */
export async function runAsync<T>(
  task: Task<T>,
  options?: AsyncOptions | null,
  onJob?: (id: number) => void,
): Promise<T> {
  const signal = signalOf(options);
  if (signal?.aborted) throw abortError(signal);
  openPool();
  let state = task.next();
  while (!state.done) {
    let result: Buffer;
    try {
      result = await perform(state.value, signal, onJob);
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
