// The way into a back end's queue for every async call.
//
// While no call names a client and maxWaitMs is off, jobs go straight to the back end, which serves them
// in order without help from the event loop. Otherwise ./rules decides who goes first and who is refused.
import { SalternError } from '../../core/errors';
import { type Backend, type Done, Place } from '../interface';
import type { Request } from '../requests';
import { Rules } from './rules';

export interface Queued {
  id: number;
  readonly client: string | undefined;
  /** Its call has had a turn already, and does not wait again. */
  readonly isFollowUp: boolean;
  /** The job has lost its place. It must be cancelled, and remove() called, before this returns. */
  refuse(error: SalternError): void;
}

const DEFAULT_RETRY_MS = 1000;

export class FairQueue {
  maxWaitMs = Number.POSITIVE_INFINITY;
  shed = 0;
  readonly #backend: Backend;
  /** Jobs that went straight to the back end. There are none while the rules have any. */
  readonly #direct = new Set<Queued>();
  #rules: Rules | undefined;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Call it after any change to the back end's settings too. */
  configure(maxWaitMs = this.maxWaitMs): void {
    this.maxWaitMs = maxWaitMs;
    this.#rules?.review();
  }

  /** Gives the job its id, or throws ERR_SALTERN_QUEUE_FULL. */
  submit(job: Queued, request: Request, done: Done): void {
    const rules = this.#rulesFor(job);
    const place = job.isFollowUp ? Place.first : rules ? Place.held : Place.last;
    job.id = this.#backend.submit(request, done, undefined, place);
    if (job.id === 0 && rules?.makeRoomFor(job))
      job.id = this.#backend.submit(request, done, undefined, place);
    if (job.id === 0) throw this.fullError();
    if (rules) rules.add(job);
    else if (this.#backend.queue) this.#direct.add(job);
  }

  /** The job has been cancelled, or has ended after this much work. */
  remove(job: Queued, workMs?: number): void {
    if (!this.#direct.delete(job)) this.#rules?.remove(job, workMs);
  }

  fullError(): SalternError {
    const { maxQueue, waitMs } = this.#backend.stats();
    return this.#refusal(
      `is full (maxQueue is ${maxQueue})`,
      this.#rules?.longestWaitMs() || waitMs,
    );
  }

  lateError(waitMs: number): SalternError {
    return this.#refusal(`is too long (maxWaitMs is ${this.maxWaitMs})`, waitMs);
  }

  /** Undefined if the job can go straight to the back end. */
  #rulesFor({ client }: Queued): Rules | undefined {
    const applies = client !== undefined || Number.isFinite(this.maxWaitMs) || this.#rules?.hasJobs;
    if (!applies || this.#backend.queue === undefined) return undefined;
    this.#rules ??= new Rules(this, this.#backend);
    if (this.#direct.size > 0) {
      const earlier = [...this.#direct];
      this.#direct.clear();
      this.#rules.takeOver(earlier);
    }
    return this.#rules;
  }

  #refusal(cause: string, waitMs: number): SalternError {
    this.shed++;
    const error = new SalternError('ERR_SALTERN_QUEUE_FULL', `the hashing queue ${cause}`);
    error.retryAfterMs = Math.ceil(waitMs) || DEFAULT_RETRY_MS;
    return error;
  }
}
