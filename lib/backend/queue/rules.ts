// Who is served when there is more work than lanes, written once for both back ends.
//
// A back end serves its queue in order. To get another order, jobs are submitted as held, and admitted
// from here when a lane is about to be free.
//
// What must stay true: a job's place and its refusal depend only on its client and its kind. Every login
// under one policy begins with a job of the same kind, so neither tells whether the user exists.
import type { Backend, QueueControl } from '../interface';
import { type Link, List } from '../list';
import type { FairQueue, Queued } from '.';
import { ClientLines, type Position } from './clients';
import { type Admitted, LaneUse } from './lanes';

interface Kind {
  waiting: ClientLines<Ticket>;
  lanes: LaneUse;
}

interface Ticket extends Admitted {
  job: Queued;
  kind: Kind;
  queuedAt: number;
  /** While it is held. */
  held?: { position: Position<Ticket>; age: Link<Ticket> } | undefined;
}

/** Calls that name no client count as one. No address looks like this. */
const ANONYMOUS = '\0';

export class Rules {
  readonly #queue: FairQueue;
  readonly #backend: Backend;
  readonly #tickets = new Map<Queued, Ticket>();
  readonly #kinds = new Map<string | number, Kind>();
  readonly #heldByAge = new List<Ticket>();
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(queue: FairQueue, backend: Backend) {
    this.#queue = queue;
    this.#backend = backend;
  }

  get hasJobs(): boolean {
    return this.#tickets.size > 0;
  }

  /** Applies changed settings to the jobs that wait. */
  review(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const kind of this.#kinds.values()) this.#admit(kind);
  }

  /** The job has been cancelled, or has ended after this much work. */
  remove(job: Queued, workMs?: number): void {
    const ticket = this.#tickets.get(job);
    if (ticket === undefined) return;
    this.#tickets.delete(job);
    if (ticket.held) {
      this.#unhold(ticket);
      return;
    }
    const { kind } = ticket;
    const wasUnknown = kind.lanes.workMs === undefined;
    kind.lanes.admitted.delete(ticket);
    if (workMs !== undefined) kind.lanes.learn(workMs);
    this.#admit(kind);
    if (wasUnknown) this.#refuseHopeless(kind);
  }

  get #control(): QueueControl {
    return this.#backend.queue as QueueControl;
  }

  /** Undefined if the job has ended already. */
  #ticketFor(job: Queued, now: number): Ticket | undefined {
    const { name, capacity } = this.#control.kindOf(job.id);
    if (capacity === 0) return undefined;
    const kind = this.#kinds.get(name) ?? { waiting: new ClientLines(), lanes: new LaneUse() };
    this.#kinds.set(name, kind);
    kind.lanes.capacity = capacity;
    const ticket = { job, kind, client: job.client ?? ANONYMOUS, queuedAt: now, admittedAt: now };
    this.#tickets.set(job, ticket);
    return ticket;
  }

  /** Takes a job that has just been submitted. Throws if it would wait too long. */
  add(job: Queued): void {
    const now = performance.now();
    const ticket = this.#ticketFor(job, now);
    if (ticket === undefined) return;
    const { client, kind } = ticket;
    const isActive = kind.lanes.isServing(client);
    const ahead = kind.waiting.aheadOf(client, isActive);
    const isNext = kind.waiting.size === 0 || (ahead === 0 && !isActive);
    if (job.isFollowUp || (isNext && kind.lanes.hasRoom(false))) {
      kind.lanes.admitted.add(ticket);
      this.#control.admit(job.id);
      return;
    }
    const waitMs = kind.lanes.waitBehind(ahead, now);
    if (waitMs > this.#queue.maxWaitMs) {
      this.#tickets.delete(job);
      this.#backend.release(job.id);
      throw this.#queue.lateError(waitMs);
    }
    this.#hold(ticket, isActive);
    this.#watchOldest();
  }

  /** The rules now apply, so the jobs that were queued without them must take turns too. */
  takeOver(jobs: Queued[]): void {
    const now = performance.now();
    for (const job of jobs) {
      const isHeld = !job.isFollowUp && this.#control.holdBack(job.id);
      const ticket = this.#ticketFor(job, now);
      if (ticket && isHeld) this.#hold(ticket, true);
      else ticket?.kind.lanes.admitted.add(ticket);
    }
    for (const kind of this.#kinds.values()) this.#admit(kind);
  }

  #hold(ticket: Ticket, isActive: boolean): void {
    const position = ticket.kind.waiting.add(ticket.client, isActive, ticket);
    ticket.held = { position, age: this.#heldByAge.push(ticket) };
  }

  #unhold(ticket: Ticket): void {
    if (!ticket.held) return;
    ticket.kind.waiting.remove(ticket.held.position);
    this.#heldByAge.remove(ticket.held.age);
    ticket.held = undefined;
    if (this.#heldByAge.size > 0) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #admit({ waiting, lanes }: Kind): void {
    const now = performance.now();
    this.#refuseOverdue(now);
    // The lanes may have changed, by configure() or because the engine has measured its kernels.
    const sample = waiting.hindmost()?.job;
    if (sample) lanes.capacity = this.#control.kindOf(sample.job.id).capacity;
    while (waiting.size > 0 && lanes.hasRoom(waiting.isAllBacklog)) {
      const ticket = waiting.takeTurn() as Ticket;
      this.#unhold(ticket);
      ticket.admittedAt = now;
      lanes.admitted.add(ticket);
      this.#control.admit(ticket.job.id);
    }
    this.#watchOldest();
  }

  /** An estimate can be wrong, and other clients can go first, so the limit is also kept by a timer. */
  #watchOldest(): void {
    const oldest = this.#heldByAge.first;
    if (this.#timer !== undefined || !oldest || !Number.isFinite(this.#queue.maxWaitMs)) return;
    const check = (): void => {
      this.#timer = undefined;
      this.#refuseOverdue(performance.now());
      this.#watchOldest();
    };
    this.#timer = setTimeout(
      check,
      Math.max(0, oldest.queuedAt + this.#queue.maxWaitMs - performance.now()),
    );
  }

  #refuseOverdue(now: number): void {
    for (let ticket = this.#heldByAge.first; ticket; ticket = this.#heldByAge.first) {
      if (now - ticket.queuedAt <= this.#queue.maxWaitMs) return;
      ticket.job.refuse(this.#queue.lateError(now - ticket.queuedAt));
    }
  }

  /** Jobs that came before there was an estimate are judged by the first. */
  #refuseHopeless({ waiting, lanes }: Kind): void {
    const now = performance.now();
    for (let last = waiting.hindmost(); last; last = waiting.hindmost()) {
      const waitMs = lanes.waitBehind(waiting.size - 1, now);
      if (now - last.job.queuedAt + waitMs <= this.#queue.maxWaitMs) return;
      last.job.job.refuse(this.#queue.lateError(waitMs));
    }
  }

  /** In a full queue, takes a place from the client with the most, if that is more than this one's. */
  makeRoomFor({ client = ANONYMOUS }: Queued): boolean {
    let own = 0;
    let most: { job: Ticket; count: number } | undefined;
    for (const { waiting } of this.#kinds.values()) {
      own += waiting.countOf(client);
      const last = waiting.hindmost();
      if (last && last.count > (most?.count ?? 0)) most = last;
    }
    if (most === undefined || most.count <= own + 1) return false;
    most.job.job.refuse(this.#queue.fullError());
    return true;
  }

  /** About how long the longest queue will take to empty; 0 if that is not known. */
  longestWaitMs(): number {
    const now = performance.now();
    const waits = [...this.#kinds.values()].map(({ waiting, lanes }) =>
      lanes.waitBehind(waiting.size, now),
    );
    return Math.max(0, ...waits);
  }
}
