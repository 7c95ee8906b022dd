// The state of one async call: the step that it is waiting for, and its padding job if it has one.
// It ends that wait when the step ends, when the signal fires, or when the queue refuses a job.

import { type AsyncOptions, abortError, clientOf, onAbort, signalOf } from '../core/abort';
import type { SalternError } from '../core/errors';
import { NativePromise } from '../core/promise';
import { isForOpenSsl, runInOpenSsl } from './fips';
import { Job, type JobOwner } from './job';
import type { Request } from './requests';

/** What a login learns of the call that it makes, for its metrics. */
export interface Trace {
  waitMs: number;
  scheme: string | null;
}

/** The option under which a Trace is passed. It is no part of the public options. */
export const TRACE = Symbol.for('saltern.trace');

export function traceOf(options: object | null | undefined): Trace | undefined {
  return (options as { [TRACE]?: Trace } | null | undefined)?.[TRACE];
}

/** Null means that memory ran out. */
type Result = Buffer | null;

export class Call implements JobOwner {
  readonly client: string | undefined;
  readonly #signal: AbortSignal | undefined;
  readonly #trace: Trace | undefined;
  readonly #started: ((id: number) => void) | undefined;
  readonly #stopWatching: (() => void) | undefined;
  #hasQueued = false;
  #awaited: Job | undefined;
  #resolve: ((result: Result) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;
  /** It may end, or be refused, while the call waits for an inner job, so its outcome is kept. */
  #padding: { job: Job; result?: Result; refusal?: SalternError } | undefined;
  #paddingInOpenSsl: Promise<Buffer> | undefined;

  constructor(options: AsyncOptions | null | undefined, started?: (id: number) => void) {
    const signal = signalOf(options);
    this.client = clientOf(options);
    if (signal?.aborted) throw abortError(signal);
    this.#signal = signal;
    this.#trace = traceOf(options);
    this.#started = started;
    this.#stopWatching = signal && onAbort(signal, () => this.#stop('aborted', abortError(signal)));
  }

  get isTraced(): boolean {
    return this.#trace !== undefined;
  }

  run(request: Request): Promise<Result> {
    this.#checkStillWanted();
    if (isForOpenSsl(request)) return this.waitFor(runInOpenSsl(request));
    const job = this.#submit(request, this.#padding?.job);
    this.#started?.(job.id);
    return this.#await(job);
  }

  waitFor(promise: Promise<Buffer>): Promise<Result> {
    promise.then(undefined, () => {}); // in case nobody is left to hear its outcome
    this.#checkStillWanted();
    const outcome = this.#await(undefined);
    promise.then(this.#resolve, this.#reject);
    return outcome;
  }

  startPadding(request: Request): void {
    this.#checkStillWanted();
    // It must take as long as a real hash does, so it has to run in the same place.
    if (isForOpenSsl(request))
      this.#paddingInOpenSsl = runInOpenSsl(request).catch(() => Buffer.alloc(0));
    else this.#padding = { job: this.#submit(request, undefined) };
  }

  finishPadding(): Promise<Result> | Result {
    this.#checkStillWanted();
    if (this.#paddingInOpenSsl) return this.waitFor(this.#paddingInOpenSsl);
    const { job, result } = this.#padding as { job: Job; result?: Result };
    return result === undefined ? this.#await(job) : result;
  }

  cancelPadding(): void {
    this.#padding?.job.cancel();
    this.#padding = undefined;
  }

  end(): void {
    this.cancelPadding();
    this.#stopWatching?.();
  }

  ended(job: Job, result: Result): void {
    if (job === this.#padding?.job) this.#padding.result = result;
    if (job === this.#awaited) this.#resolve?.(result);
  }

  refused(job: Job, error: SalternError): void {
    if (job === this.#padding?.job) this.#padding.refusal = error;
    this.#stop('shed', error);
  }

  waited(job: Job, waitMs: number): void {
    const trace = this.#trace;
    if (trace === undefined) return;
    // An inner job waits while its padding job does, and that time counts once.
    trace.waitMs =
      job === this.#padding?.job ? Math.max(trace.waitMs, waitMs) : trace.waitMs + waitMs;
  }

  #submit(request: Request, padding: Job | undefined): Job {
    const job = new Job(this, request, this.#hasQueued, padding);
    this.#hasQueued = true;
    return job;
  }

  #await(job: Job | undefined): Promise<Result> {
    this.#awaited = job;
    return new NativePromise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  #checkStillWanted(): void {
    if (this.#signal?.aborted) throw abortError(this.#signal);
    if (this.#padding?.refusal) throw this.#padding.refusal;
  }

  #stop(outcome: 'shed' | 'aborted', error: SalternError): void {
    // The inner job goes first: without its padding job, it would start by itself. The two are one
    // place in the queue, and so one event.
    this.#awaited?.cancel(
      this.#padding && this.#awaited !== this.#padding.job ? undefined : outcome,
    );
    this.#padding?.job.cancel(outcome);
    this.#reject?.(error);
  }
}
