// The way into a back end's queue for every async call.
//
// While no call names a client and maxWaitMs is off, jobs go straight to the back end, which serves them
// in order without help from the event loop. Otherwise ./rules decides who goes first and who is rejected.
import type { SalternError } from '../../core/errors';
import { type Backend, Priority } from '../interface';
import type { Request } from '../requests';
import { type Clock, type Job, type Operation, realClock } from './operation';
import { fullError } from './rejection';
import { Rules } from './rules';
import { mayFollow } from './work';

export class FairQueue {
  maxWaitMs = Number.POSITIVE_INFINITY;
  /** The calls that have been rejected. Those who pass the error on count them. */
  shed = 0;
  readonly #backend: Backend;
  /** Undefined on the edge, where jobs of different requests share no queue. */
  readonly #rules: Rules | undefined;
  /** The calls whose jobs went straight to the back end. There are none while the rules have any. */
  readonly #direct = new Map<Operation, Job>();
  /** The first job of the latest login. */
  #usualLogin: Request | undefined;

  constructor(backend: Backend, clock: Clock = realClock) {
    this.#backend = backend;
    this.#rules = backend.queue && new Rules(backend, backend.queue, clock);
  }

  /** Call it after any change to the back end's settings too. */
  configure(maxWaitMs = this.maxWaitMs): void {
    this.maxWaitMs = maxWaitMs;
    if (this.#rules) this.#rules.maxWaitMs = maxWaitMs;
    this.#rulesFor(undefined)?.review();
  }

  /** Gives the job its id, or throws ERR_SALTERN_QUEUE_FULL. The call's last job must be over. */
  submit(operation: Operation, job: Job): void {
    const last = this.#direct.get(operation);
    this.#direct.delete(operation);
    const rules = this.#rulesFor(operation.client);
    if (rules) {
      rules.submit(operation, job);
      return;
    }
    const priority = last && mayFollow(last.request, job.request) ? Priority.first : Priority.last;
    job.id = this.#backend.submit(job.request, job.done, undefined, priority);
    if (job.id === 0) {
      const { maxQueue, waitMs } = this.#backend.stats();
      throw fullError(maxQueue, waitMs);
    }
    // On the edge a request may vanish without leaving, and its call must not be kept.
    if (this.#rules) this.#direct.set(operation, job);
  }

  /** The job runs in the lane of the call's filler job, and does not queue. */
  submitInner(operation: Operation, job: Job, filler: Job): void {
    job.id = this.#backend.submit(job.request, job.done, filler.id, Priority.first);
    this.#rules?.noteInnerJob(operation, job.request);
  }

  /** For a job that is no inner one. The call keeps its lane until it leaves. */
  noteEnd(operation: Operation, workMs: number): void {
    this.#rules?.noteEnd(operation, workMs);
  }

  /** For a job that is no inner one. */
  cancel(operation: Operation, { id }: Job): void {
    // A call that has had no lane yet has none to keep.
    if (this.#direct.has(operation) && this.#backend.queue?.holdBack(id))
      this.#direct.delete(operation);
    this.#backend.release(id);
    this.#rules?.noteCancelled(operation);
  }

  leave(operation: Operation): void {
    if (!this.#direct.delete(operation)) this.#rules?.leave(operation);
  }

  /** What a login of this client would be rejected with, if that can be foreseen. */
  rejectionFor(client: string | undefined, request = this.#usualLogin): SalternError | undefined {
    this.#rulesFor(client);
    return this.#rules?.rejectionFor(client, request);
  }

  /** Lets in a login that has yet to look up its user, or throws. Call the result once it has. */
  expect(client: string | undefined, request: Request): (() => void) | undefined {
    this.#usualLogin = request;
    const rejection = this.rejectionFor(client, request);
    if (rejection) throw rejection;
    return this.#rules?.expect(client, request);
  }

  /** Undefined if a job can go straight to the back end. */
  #rulesFor(client: string | undefined): Rules | undefined {
    const rules = this.#rules;
    if (client === undefined && !Number.isFinite(this.maxWaitMs) && !rules?.hasCalls)
      return undefined;
    if (this.#direct.size > 0) {
      const earlier = new Map(this.#direct);
      this.#direct.clear();
      rules?.takeOver(earlier);
    }
    return rules;
  }
}
