// One job of an async call, from its submission to its end, and the event that tells of it.
import type { SalternError } from '../core/errors';
import { backend, channel, queue } from '.';
import { Place } from './interface';
import type { Queued } from './queue';
import type { Request } from './requests';

/** What the diagnostics channel `saltern:job` publishes, for each job of an async call. */
export interface JobEvent {
  algorithm: Request['kind'];
  /** A job that is `shed` or `aborted` has all its time counted as waiting. */
  outcome: 'done' | 'shed' | 'aborted' | 'failed';
  waitMs: number;
  workMs: number;
}

/** The call that a job belongs to. */
export interface JobOwner {
  readonly client?: string | undefined;
  /** Whether it wants to hear of waits, with no subscriber to `saltern:job`. */
  readonly isTraced?: boolean;
  waited?(job: Job, waitMs: number): void;
  refused(job: Job, error: SalternError): void;
  /** Null means that memory ran out. */
  ended(job: Job, result: Buffer | null): void;
}

const events = channel('saltern:job');

export class Job implements Queued {
  id = 0;
  isOver = false;
  readonly isFollowUp: boolean;
  readonly #owner: JobOwner;
  readonly #algorithm: Request['kind'];
  /** The clock is read only if someone is listening. */
  readonly #submittedAt: number | undefined;

  /** With a `padding` job, this is an inner job, and has that one's place. */
  constructor(owner: JobOwner, request: Request, isFollowUp: boolean, padding?: Job) {
    this.isFollowUp = isFollowUp;
    this.#owner = owner;
    this.#algorithm = request.kind;
    const done = this.#end.bind(this);
    try {
      if (padding) this.id = backend.submit(request, done, padding.id, Place.first);
      else queue.submit(this, request, done);
    } catch (error) {
      if ((error as SalternError).code === 'ERR_SALTERN_QUEUE_FULL') this.#publish('shed', 0, 0);
      throw error;
    }
    this.#submittedAt = events.hasSubscribers || owner.isTraced ? performance.now() : undefined;
  }

  get client(): string | undefined {
    return this.#owner.client;
  }

  refuse(error: SalternError): void {
    this.#owner.refused(this, error);
  }

  /** Without an outcome, nothing is published: the job was only there to fill time. */
  cancel(outcome?: 'shed' | 'aborted'): void {
    if (this.isOver) return;
    this.isOver = true;
    backend.release(this.id);
    queue.remove(this);
    if (outcome && this.#submittedAt !== undefined)
      this.#publish(outcome, performance.now() - this.#submittedAt, 0);
  }

  #end(result: Buffer | null, waitMs: number, workMs: number): void {
    if (this.isOver) return;
    this.isOver = true;
    this.#owner.ended(this, result);
    queue.remove(this, workMs);
    this.#publish(result === null ? 'failed' : 'done', waitMs, workMs);
  }

  #publish(outcome: JobEvent['outcome'], waitMs: number, workMs: number): void {
    this.#owner.waited?.(this, waitMs);
    if (!events.hasSubscribers) return;
    // Later, so that a subscriber that hashes does not find the queue in the middle of a change.
    const event: JobEvent = { algorithm: this.#algorithm, outcome, waitMs, workMs };
    if (outcome === 'done') events.publish(event);
    else queueMicrotask(() => events.publish(event));
  }
}
