// The state of one async call: the step that it is waiting for, and its filler job if it has one.
// It ends that wait when the step ends, when the signal fires, or when the queue rejects the call.
import { type AsyncOptions, abortError, clientOf, onAbort, signalOf } from '../core/abort';
import { hasCode, type SalternError } from '../core/errors';
import { NativePromise } from '../core/promise';
import { backend, channel, queue } from '.';
import { isForOpenSsl, runInOpenSsl } from './fips';
import type { Job, Operation } from './queue/operation';
import type { Request } from './requests';

/** What the diagnostics channel `saltern:job` publishes, for each job of an async call. */
export interface JobEvent {
  algorithm: Request['kind'];
  /** A job that is `shed` or `aborted` has all its time counted as waiting. */
  outcome: 'done' | 'shed' | 'aborted' | 'failed';
  /** The time in the queue. */
  waitMs: number;
  /** The time in a lane. */
  workMs: number;
}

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

interface OwnJob extends Job {
  readonly isInner: boolean;
  /** The clock is read only if someone is listening. */
  readonly submittedAt: number | undefined;
  /** Undefined until it is over. A cancelled job has null. */
  result: Result | undefined;
}

const events = channel('saltern:job');

export class Call implements Operation {
  readonly client: string | undefined;
  readonly #signal: AbortSignal | undefined;
  readonly #trace: Trace | undefined;
  readonly #started: ((id: number) => void) | undefined;
  readonly #stopWatching: (() => void) | undefined;
  /** Undefined while it waits for a promise. */
  #awaited: OwnJob | undefined;
  #resolve: ((result: Result) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;
  #filler: OwnJob | undefined;
  #fillerInOpenSsl: Promise<Buffer> | undefined;
  /** It may come while the call is waiting for no job, and is kept for its next step. */
  #rejection: SalternError | undefined;
  #unpublished: JobEvent[] | undefined;

  constructor(options: AsyncOptions | null | undefined, started?: (id: number) => void) {
    const signal = signalOf(options);
    this.client = clientOf(options);
    if (signal?.aborted) throw abortError(signal);
    this.#signal = signal;
    this.#trace = traceOf(options);
    this.#started = started;
    this.#stopWatching = signal && onAbort(signal, () => this.#stop('aborted', abortError(signal)));
  }

  run(request: Request): Promise<Result> {
    this.#checkStillWanted();
    if (isForOpenSsl(request)) return this.waitFor(runInOpenSsl(request));
    const job = this.#submit(request, this.#filler);
    this.#started?.(job.id);
    return this.#await(job);
  }

  waitFor(promise: Promise<Buffer>): Promise<Result> {
    promise.then(undefined, () => {}); // in case nobody is left to hear its outcome
    this.#checkStillWanted();
    const outcome = this.#await(undefined);
    promise.then(this.#resolve, this.#reject);
    // The promise may take any time, and must not keep a lane from other calls.
    if (this.#filler === undefined || this.#filler.result !== undefined) queue.leave(this);
    return outcome;
  }

  startFiller(request: Request): void {
    this.#checkStillWanted();
    // It must take as long as a real hash does, so it has to run in the same place.
    if (isForOpenSsl(request))
      this.#fillerInOpenSsl = runInOpenSsl(request).catch(() => Buffer.alloc(0));
    else this.#filler = this.#submit(request, undefined);
  }

  finishFiller(): Promise<Result> | Result {
    this.#checkStillWanted();
    if (this.#fillerInOpenSsl) return this.waitFor(this.#fillerInOpenSsl);
    const job = this.#filler as OwnJob;
    return job.result === undefined ? this.#await(job) : job.result;
  }

  cancelFiller(): void {
    this.#cancel(this.#filler);
    this.#filler = undefined;
  }

  /** Call it from the caller's async context, which is where subscribers then run. */
  publish(): void {
    for (const event of this.#unpublished?.splice(0) ?? []) events.publish(event);
  }

  end(): void {
    this.cancelFiller();
    queue.leave(this);
    this.#stopWatching?.();
    this.publish();
  }

  reject(error: SalternError): void {
    this.#rejection = error;
    this.#stop('shed', error);
  }

  #submit(request: Request, filler: OwnJob | undefined): OwnJob {
    const job: OwnJob = {
      id: 0,
      request,
      done: (result, waitMs, workMs) => this.#end(job, result, waitMs, workMs),
      isInner: filler !== undefined,
      submittedAt: events.hasSubscribers || this.#trace ? performance.now() : undefined,
      result: undefined,
    };
    try {
      if (filler) queue.submitInner(this, job, filler);
      else queue.submit(this, job);
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_QUEUE_FULL')) this.#note(job, 'shed', 0, 0);
      throw error;
    }
    return job;
  }

  #end(job: OwnJob, result: Result, waitMs: number, workMs: number): void {
    if (job.result !== undefined) return;
    job.result = result;
    this.#note(job, result === null ? 'failed' : 'done', waitMs, workMs);
    if (!job.isInner) queue.noteEnd(this, workMs);
    if (job === this.#awaited) this.#resolve?.(result);
    else if (this.#awaited === undefined) queue.leave(this);
  }

  /** Without an outcome, nothing is published: the job was only there to fill time. */
  #cancel(job: OwnJob | undefined, outcome?: 'shed' | 'aborted'): void {
    if (job === undefined || job.result !== undefined) return;
    job.result = null;
    if (job.isInner) backend.release(job.id);
    else queue.cancel(this, job);
    if (outcome && job.submittedAt !== undefined)
      this.#note(job, outcome, performance.now() - job.submittedAt, 0);
  }

  #note(job: OwnJob, outcome: JobEvent['outcome'], waitMs: number, workMs: number): void {
    const trace = this.#trace;
    // An inner job waits while its filler job does, and that time counts once.
    if (trace)
      trace.waitMs = job === this.#filler ? Math.max(trace.waitMs, waitMs) : trace.waitMs + waitMs;
    if (!events.hasSubscribers) return;
    this.#unpublished ??= [];
    this.#unpublished.push({ algorithm: job.request.kind, outcome, waitMs, workMs });
  }

  #await(job: OwnJob | undefined): Promise<Result> {
    this.#awaited = job;
    return new NativePromise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  #checkStillWanted(): void {
    if (this.#signal?.aborted) throw abortError(this.#signal);
    if (this.#rejection) throw this.#rejection;
  }

  #stop(outcome: 'shed' | 'aborted', error: SalternError): void {
    // The inner job goes first: without its filler job, it would start by itself. The two are one
    // entry of the queue, and so one event.
    const hasOwnEvent = this.#filler?.result !== undefined || !this.#awaited?.isInner;
    this.#cancel(this.#awaited, hasOwnEvent ? outcome : undefined);
    this.#cancel(this.#filler, outcome);
    queue.leave(this);
    this.#reject?.(error);
  }
}
