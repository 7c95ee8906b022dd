// Who is served when there is more work than lanes, written once for both back ends.
//
// A back end serves its queues in order. To get another order, jobs are submitted as held, and admitted
// from here when a lane is about to be free. A call then keeps that lane for its further jobs, and its
// client is charged for them all.
//
// What must stay true: a call's turn and its rejection depend only on its client and its first job's
// parameters. Under one policy those are the same for every login, so neither tells whether the user exists.
import type { SalternError } from '../../core/errors';
import { type Backend, Priority, type QueueControl } from '../interface';
import { List } from '../list';
import type { Request } from '../requests';
import { Clients } from './clients';
import { Forecast } from './forecast';
import { Lanes } from './lanes';
import type { Clock, Job, Operation } from './operation';
import { fullError, lateError } from './rejection';
import type { Demand, Ticket } from './ticket';
import { mayFollow, Rates, workOf } from './work';

/** Calls that name no client count as one. No address looks like this. */
const ANONYMOUS = '\0';
/** The back end is given this much work beyond its lanes, so that they need not wait for the event loop. */
const LOOKAHEAD_MS = 10;
const MOST_LOOKAHEAD_LOAD = 8;
/** How often the admitted jobs are checked, and how long one has to begin at the least. */
const CHECK_MS = 25;

export class Rules {
  maxWaitMs = Number.POSITIVE_INFINITY;
  readonly #backend: Backend;
  readonly #control: QueueControl;
  readonly #clock: Clock;
  readonly #tickets = new Map<Operation, Ticket>();
  readonly #lanes = new Lanes();
  readonly #clients = new Clients<Ticket>();
  readonly #waiting = new List<Ticket>();
  readonly #rates = new Rates();
  readonly #forecast: Forecast;
  #isAdmitting = false;
  #timer: { at: number; cancel(): void } | undefined;

  constructor(backend: Backend, control: QueueControl, clock: Clock) {
    this.#backend = backend;
    this.#control = control;
    this.#clock = clock;
    this.#forecast = new Forecast(this.#clients, this.#lanes, this.#rates, clock);
  }

  get hasCalls(): boolean {
    return this.#tickets.size > 0;
  }

  /** Applies changed settings to the calls that wait. */
  review(): void {
    this.#lanes.memoryBudget = this.#backend.stats().memoryBudget;
    this.#admit();
  }

  /** Gives the job its id, or throws ERR_SALTERN_QUEUE_FULL. */
  submit(operation: Operation, job: Job): void {
    const earlier = this.#tickets.get(operation);
    if (earlier && !earlier.waiting && mayFollow(earlier.job.request, job.request)) {
      this.#follow(earlier, job);
      return;
    }
    const demand = this.#demandOf(job.request);
    if (earlier?.waiting && earlier.lanes === demand.lanes) {
      this.#replace(earlier, job, demand);
      return;
    }
    if (earlier) this.leave(operation);
    if (!this.hasCalls) this.#lanes.memoryBudget = this.#backend.stats().memoryBudget;
    const name = operation.client ?? ANONYMOUS;
    const late = this.#lateErrorFor(name, demand, false);
    if (late) throw late;
    const ticket = this.#enqueue(operation, job, demand, this.#clients.find(name) === undefined);
    this.#admit();
    if (job.id !== 0 || (ticket.waiting && this.#hold(ticket))) return;
    this.leave(operation);
    throw this.#fullError();
  }

  /** The rules now apply, so a job that was queued without them must take turns too. */
  takeOver(jobs: Map<Operation, Job>): void {
    this.#lanes.memoryBudget = this.#backend.stats().memoryBudget;
    for (const [operation, job] of jobs) {
      const hasBegun = !this.#control.holdBack(job.id);
      const ticket = this.#enqueue(operation, job, this.#demandOf(job.request), false);
      if (hasBegun) this.#giveLane(ticket);
    }
    this.#admit();
  }

  /** An inner job runs in its filler job's time, so only what goes beyond that is charged. */
  noteInnerJob(operation: Operation, request: Request): void {
    const ticket = this.#tickets.get(operation);
    if (ticket === undefined) return;
    const paidMs = Math.max(ticket.innerMs, this.#rates.msOf(ticket.work));
    ticket.innerMs += this.#rates.msOf(workOf(request));
    if (ticket.innerMs > paidMs) this.#charge(ticket, ticket.innerMs - paidMs);
  }

  noteEnd(operation: Operation, workMs: number): void {
    const ticket = this.#tickets.get(operation);
    if (ticket === undefined) return;
    ticket.endsAt = this.#clock.now();
    if (ticket.innerMs <= this.#rates.msOf(ticket.work))
      this.#rates.learn(ticket.work, workMs / this.#lanes.slowdown);
  }

  /** Refunds what the job has left undone. */
  noteCancelled(operation: Operation): void {
    const ticket = this.#tickets.get(operation);
    if (ticket === undefined || ticket.waiting) return;
    const now = this.#clock.now();
    this.#charge(ticket, Math.min(0, now - ticket.endsAt));
    ticket.endsAt = now;
  }

  leave(operation: Operation): void {
    const ticket = this.#tickets.get(operation);
    if (ticket === undefined) return;
    this.#tickets.delete(operation);
    if (ticket.waiting) this.#dequeue(ticket);
    else this.#lanes.countHolder(ticket, -1);
    this.#clients.leave(ticket.client);
    this.#admit();
  }

  /** What a call with this first job would be rejected with, if that can be foreseen. */
  rejectionFor(client: string | undefined, request: Request | undefined): SalternError | undefined {
    const name = client ?? ANONYMOUS;
    const demand = request && this.#demandOf(request);
    const late = demand && this.#lateErrorFor(name, demand, true);
    if (late) return late;
    const { queued, running, maxQueue } = this.#backend.stats();
    const room = maxQueue - queued + Math.max(0, (demand?.lanes.count ?? 0) - running);
    return this.#forecast.hasPlaceFor(name, room) ? undefined : this.#fullError();
  }

  /** Counts a call that is about to come. Gives the function that takes that back. */
  expect(client: string | undefined, request: Request): () => void {
    return this.#forecast.expect(client ?? ANONYMOUS, workOf(request).units);
  }

  #fullError(): SalternError {
    const { maxQueue, waitMs } = this.#backend.stats();
    const oldest = this.#waiting.first;
    const backlogMs =
      oldest &&
      this.#rates.msOf({ ...oldest.work, units: oldest.lanes.units }) / oldest.lanes.count;
    return fullError(maxQueue, backlogMs ?? waitMs);
  }

  #lateErrorFor(name: string, demand: Demand, withExpected: boolean): SalternError | undefined {
    if (!Number.isFinite(this.maxWaitMs)) return undefined;
    const waitMs = this.#forecast.waitOf(name, demand, withExpected);
    return waitMs > this.maxWaitMs ? lateError(this.maxWaitMs, waitMs) : undefined;
  }

  #demandOf(request: Request): Demand {
    const { name, lanes: count, memory } = this.#control.kindOf(request);
    return { lanes: this.#lanes.ofKind(name, count), work: workOf(request), memory };
  }

  #charge({ client, lanes }: Ticket, laneMs: number): void {
    this.#clients.charge(client, laneMs / lanes.count);
  }

  #enqueue(operation: Operation, job: Job, demand: Demand, isQuiet: boolean): Ticket {
    const client = this.#clients.enter(operation.client ?? ANONYMOUS);
    const { lanes, work, memory } = demand;
    const now = this.#clock.now();
    const ticket: Ticket = {
      lanes,
      work,
      memory,
      operation,
      client,
      isQuiet,
      job,
      queuedAt: now,
      admittedAt: now,
      endsAt: now,
      innerMs: 0,
      isKnownToRun: false,
      waiting: undefined,
    };
    // A quiet client goes ahead of those that are level with it, by up to one job.
    const credit = isQuiet ? this.#rates.msOf(work) / lanes.count : 0;
    const [line, turn] = this.#clients.enqueue(client, lanes.lines, ticket, work.units, credit);
    ticket.waiting = { line, turn, age: this.#waiting.push(ticket) };
    ticket.lanes.countWaiting(work.units, ticket.isQuiet);
    this.#tickets.set(operation, ticket);
    return ticket;
  }

  #dequeue(ticket: Ticket): void {
    const { line, turn, age } = ticket.waiting as NonNullable<Ticket['waiting']>;
    ticket.waiting = undefined;
    this.#clients.dequeue(line, turn, ticket.work.units);
    this.#waiting.remove(age);
    ticket.lanes.countWaiting(-ticket.work.units, ticket.isQuiet);
  }

  /** In a full queue, it takes a place from the client with the most, if that is more than its own has. */
  #hold({ job, client }: Ticket): boolean {
    const submit = (): number =>
      this.#backend.submit(job.request, job.done, undefined, Priority.held);
    job.id = submit();
    const { busiest } = this.#clients;
    if (job.id !== 0 || busiest === undefined || busiest.waiting <= client.waiting)
      return job.id !== 0;
    const longest = busiest.lines.reduce((a, b) => (b.calls.size > a.calls.size ? b : a));
    longest.calls.last?.operation.reject(this.#fullError());
    job.id ||= submit();
    return job.id !== 0;
  }

  /** A call that is still waiting has another job, such as an upgrade in place of its filler job. */
  #replace(ticket: Ticket, job: Job, { work, memory }: Demand): void {
    const more = work.units - ticket.work.units;
    (ticket.waiting as NonNullable<Ticket['waiting']>).line.units += more;
    ticket.lanes.countWaiting(more, ticket.isQuiet);
    Object.assign(ticket, { job, work, memory, innerMs: 0 });
    if (this.#hold(ticket)) return;
    this.leave(ticket.operation);
    throw this.#fullError();
  }

  #follow(ticket: Ticket, job: Job): void {
    job.id = this.#backend.submit(job.request, job.done, undefined, Priority.now);
    Object.assign(ticket, { job, work: workOf(job.request), innerMs: 0, isKnownToRun: true });
    ticket.endsAt = this.#clock.now() + this.#rates.msOf(ticket.work);
    this.#charge(ticket, this.#rates.msOf(ticket.work));
  }

  #giveLane(ticket: Ticket): void {
    const ms = this.#rates.msOf(ticket.work);
    this.#dequeue(ticket);
    this.#clients.serve(ticket.client, ms / ticket.lanes.count, ticket.isQuiet);
    ticket.admittedAt = this.#clock.now();
    ticket.endsAt = ticket.admittedAt + ms * Math.max(1, ticket.lanes.load);
    this.#lanes.countHolder(ticket, 1);
  }

  /** Undefined if none may start. */
  #next(): [Ticket, Priority] | undefined {
    let level: number | undefined;
    let isMemoryAwaited = false;
    for (const ticket of this.#lanes.firsts()) {
      const { lanes, client, memory } = ticket;
      // Small jobs must not keep taking the memory that an earlier one waits for.
      isMemoryAwaited ||= this.#lanes.lacksMemoryFor(memory);
      if (memory > 0 && isMemoryAwaited) continue;
      const isNext = level === undefined;
      level ??= Math.max(client.served, this.#clients.level);
      if (client.served > level) continue;
      if (this.#lanes.free(lanes, ticket.isQuiet, isNext) > 0)
        return [ticket, lanes.load >= 1 ? Priority.now : Priority.last];
      const lookahead = Math.floor(
        lanes.count * Math.min(MOST_LOOKAHEAD_LOAD, LOOKAHEAD_MS / this.#rates.msOf(ticket.work)),
      );
      if (isNext && this.#lanes.free(lanes, false, true) + lookahead > 0)
        return [ticket, Priority.last];
    }
    return undefined;
  }

  #admit(): void {
    // A call that is rejected from here leaves, and that would come back here.
    if (this.#isAdmitting) return;
    this.#isAdmitting = true;
    try {
      this.#giveOutLanes();
    } finally {
      this.#isAdmitting = false;
    }
    this.#watch();
  }

  #giveOutLanes(): void {
    // The lanes may have changed, by configure() or because an engine has measured its kernels.
    for (const { job } of this.#waiting.size > 0 ? this.#lanes.firsts() : [])
      if (job.id !== 0) this.#demandOf(job.request);
    for (let next = this.#next(); next; next = this.#next()) {
      const [ticket, priority] = next;
      const { job } = ticket;
      const waitedMs = this.#clock.now() - ticket.queuedAt;
      if (job.id !== 0 && waitedMs > this.maxWaitMs) {
        ticket.operation.reject(lateError(this.maxWaitMs, waitedMs));
        continue;
      }
      this.#giveLane(ticket);
      if (job.id === 0) job.id = this.#backend.submit(job.request, job.done, undefined, priority);
      else this.#control.admit(job.id, priority);
    }
  }

  /** An estimate can be wrong, and other clients can go first, so the limit is also kept by a timer. */
  #watch(): void {
    const now = this.#clock.now();
    const isNeeded = this.hasCalls && Number.isFinite(this.maxWaitMs);
    const at = Math.min(
      now + CHECK_MS,
      (this.#waiting.first?.queuedAt ?? now + CHECK_MS) + this.maxWaitMs + 1,
    );
    if (isNeeded && this.#timer && this.#timer.at <= at) return;
    this.#timer?.cancel();
    const check = (): void => {
      this.#timer = undefined;
      this.#rejectOverdue();
      this.#watch();
    };
    this.#timer = isNeeded
      ? { at, cancel: this.#clock.after(Math.max(0, at - now), check) }
      : undefined;
  }

  #rejectOverdue(): void {
    const now = this.#clock.now();
    const isOverdue = ({ queuedAt }: Ticket): boolean => now - queuedAt > this.maxWaitMs;
    const reject = ({ operation, queuedAt }: Ticket): void =>
      operation.reject(lateError(this.maxWaitMs, now - queuedAt));
    for (
      let oldest = this.#waiting.first;
      oldest && isOverdue(oldest);
      oldest = this.#waiting.first
    )
      reject(oldest);
    // An admitted job may still wait in the back end, as behind another thread's jobs.
    for (const ticket of this.#lanes.holders()) {
      if (ticket.isKnownToRun || !isOverdue(ticket) || now - ticket.admittedAt < CHECK_MS) continue;
      ticket.isKnownToRun = !this.#control.holdBack(ticket.job.id);
      if (!ticket.isKnownToRun) reject(ticket);
    }
  }
}
