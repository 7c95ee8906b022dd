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
import { type Link, List } from '../list';
import type { Request } from '../requests';
import { type Client, Clients, type Line } from './clients';
import { Expected } from './expected';
import { KindLanes } from './lanes';
import type { Clock, Job, Operation } from './operation';
import { fullError, lateError } from './rejection';
import { mayFollow, Rates, type Work, workOf } from './work';

/** What a request needs. */
interface Demand {
  lanes: KindLanes<Ticket>;
  work: Work;
  memory: number;
}

interface Ticket extends Demand {
  readonly operation: Operation;
  readonly client: Client<Ticket>;
  /** Its client had no other call, and had had no more than its share. */
  readonly isQuiet: boolean;
  readonly queuedAt: number;
  job: Job;
  waiting?: { line: Line<Ticket>; turn: Link<Ticket>; age: Link<Ticket> } | undefined;
  admittedAt: number;
  endsAt: number;
  /** The work of its inner jobs. */
  innerMs: number;
  isKnownToRun: boolean;
}

/** Calls that name no client count as one. No address looks like this. */
const ANONYMOUS = '\0';
/** The back end is given this much work beyond its lanes, so that they need not wait for the event loop. */
const LOOKAHEAD_MS = 10;
const MOST_LOOKAHEAD_LOAD = 8;
/** Quiet clients need not wait for the lanes that others hold, until the machine has this many times its lanes. */
const MOST_LOAD = 2;
/** How often the admitted jobs are checked, and how long one has to begin at the least. */
const CHECK_MS = 25;

export class Rules {
  maxWaitMs = Number.POSITIVE_INFINITY;
  readonly #backend: Backend;
  readonly #control: QueueControl;
  readonly #clock: Clock;
  readonly #tickets = new Map<Operation, Ticket>();
  readonly #kinds = new Map<string | number, KindLanes<Ticket>>();
  readonly #clients = new Clients<Ticket>();
  readonly #waiting = new List<Ticket>();
  readonly #expected = new Expected();
  readonly #rates = new Rates();
  #memoryBudget = 0;
  #memoryHeld = 0;
  #isAdmitting = false;
  #timer: { at: number; cancel(): void } | undefined;

  constructor(backend: Backend, control: QueueControl, clock: Clock) {
    this.#backend = backend;
    this.#control = control;
    this.#clock = clock;
  }

  get hasCalls(): boolean {
    return this.#tickets.size > 0;
  }

  /** Applies changed settings to the calls that wait. */
  review(): void {
    this.#memoryBudget = this.#backend.stats().memoryBudget;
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
    if (!this.hasCalls) this.#memoryBudget = this.#backend.stats().memoryBudget;
    const name = operation.client ?? ANONYMOUS;
    const waitMs = this.#waitOf(name, demand, false);
    if (waitMs > this.maxWaitMs) throw lateError(this.maxWaitMs, waitMs);
    const ticket = this.#enqueue(operation, job, demand, this.#clients.find(name) === undefined);
    this.#admit();
    if (job.id !== 0 || (ticket.waiting && this.#hold(ticket))) return;
    this.leave(operation);
    throw this.fullError();
  }

  /** The rules now apply, so a job that was queued without them must take turns too. */
  takeOver(jobs: Map<Operation, Job>): void {
    this.#memoryBudget = this.#backend.stats().memoryBudget;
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
    const paidMs = Math.max(ticket.innerMs, this.#msOf(ticket.work));
    ticket.innerMs += this.#msOf(workOf(request));
    if (ticket.innerMs > paidMs) this.#charge(ticket, ticket.innerMs - paidMs);
  }

  noteEnd(operation: Operation, workMs: number): void {
    const ticket = this.#tickets.get(operation);
    if (ticket === undefined) return;
    ticket.endsAt = this.#clock.now();
    if (ticket.innerMs <= this.#msOf(ticket.work))
      this.#rates.learn(
        ticket.work,
        workMs / Math.max(1, Math.min(MOST_LOAD, this.#runningLoad())),
      );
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
    else this.#countHolder(ticket, -1);
    this.#clients.leave(ticket.client);
    this.#admit();
  }

  /** What a call with this first job would be rejected with, if that can be foreseen. */
  rejectionFor(client: string | undefined, request: Request | undefined): SalternError | undefined {
    const name = client ?? ANONYMOUS;
    const expected = this.#expected;
    expected.dropStale(this.#clock.now());
    const demand = request && this.#demandOf(request);
    const waitMs = demand ? this.#waitOf(name, demand, true) : 0;
    if (waitMs > this.maxWaitMs) return lateError(this.maxWaitMs, waitMs);

    const { queued, running, maxQueue } = this.#backend.stats();
    const freeLanes = Math.max(0, (demand?.lanes.count ?? 0) - running);
    if (queued + expected.count < maxQueue + freeLanes) return undefined;
    const own = (this.#clients.find(name)?.waiting ?? 0) + expected.of(name).count;
    const most = Math.max(
      this.#clients.busiest?.waiting ?? 0,
      expected.count / (expected.clients || 1),
    );
    return most > own + 1 ? undefined : this.fullError();
  }

  /** Counts a call that is about to come. Gives the function that takes that back. */
  expect(client: string | undefined, request: Request): () => void {
    const name = client ?? ANONYMOUS;
    const isQuiet = this.#isQuiet(name, true);
    return this.#expected.add({
      client: name,
      units: workOf(request).units,
      isQuiet,
      since: this.#clock.now(),
    });
  }

  fullError(): SalternError {
    const { maxQueue, waitMs } = this.#backend.stats();
    const oldest = this.#waiting.first;
    const backlogMs =
      oldest && this.#msOf({ ...oldest.work, units: oldest.lanes.units }) / oldest.lanes.count;
    return fullError(maxQueue, backlogMs ?? waitMs);
  }

  #demandOf(request: Request): Demand {
    const { name, lanes: count, memory } = this.#control.kindOf(request);
    const lanes = this.#kinds.get(name) ?? new KindLanes();
    this.#kinds.set(name, lanes);
    lanes.count = count;
    return { lanes, work: workOf(request), memory };
  }

  #msOf({ algorithm, units }: Work): number {
    return units * this.#rates.of(algorithm);
  }

  #charge({ client, lanes }: Ticket, laneMs: number): void {
    this.#clients.charge(client, laneMs / lanes.count);
  }

  #isQuiet(name: string, withExpected: boolean): boolean {
    return !this.#clients.find(name) && !(withExpected && this.#expected.of(name).count > 0);
  }

  #sum(part: (lanes: KindLanes<Ticket>) => number): number {
    let sum = 0;
    for (const lanes of this.#kinds.values()) sum += part(lanes);
    return sum;
  }

  /** Jobs that are admitted ahead of time do not slow the others. */
  #runningLoad(): number {
    return this.#sum(({ load, quietHolders, count }) => Math.min(load, 1 + quietHolders / count));
  }

  /**
   * How many more lanes of this kind may be given out now. Each kind that is in use has its part of the
   * machine, so that cheap jobs never wait for expensive ones. It is negative if too many are out.
   */
  #freeLanes(lanes: KindLanes<Ticket>, isQuiet: boolean, isNext: boolean): number {
    const load = this.#sum((each) => Math.min(each.load, each === lanes ? each.load : 1));
    const ownPart = 1 / this.#sum((each) => Number(each.isInUse || each === lanes)) - lanes.load;
    const quietLoad = this.#sum(({ quietHolders, count }) => quietHolders / count);
    const beyond = isQuiet ? Math.min(MOST_LOAD - this.#runningLoad(), 1 - quietLoad) : ownPart;
    const part = isNext ? Math.max(ownPart, 1 - load, beyond) : ownPart;
    return Math.ceil(part * lanes.count - 1e-6);
  }

  /** About how long a new call would wait. It errs on the short side, since the timer rejects the rest. */
  #waitOf(name: string, { lanes, work, memory }: Demand, withExpected: boolean): number {
    if (!Number.isFinite(this.maxWaitMs)) return 0;
    const expected = withExpected ? this.#expected : undefined;
    const isQuiet = this.#isQuiet(name, withExpected);
    const quiet = lanes.quietUnits + (expected?.quietUnits ?? 0);
    const own =
      (this.#clients.lineOf(this.#clients.find(name), lanes.lines)?.units ?? 0) +
      (expected?.of(name).units ?? 0);
    // For each of its own that is served, so is one of every other client's.
    const rivals = Math.max(lanes.lines.size, expected?.clients ?? 0, 1);
    const ahead = isQuiet
      ? quiet
      : Math.min(lanes.units + (expected?.units ?? 0), quiet + own * rivals);

    const fitting = Math.max(1, Math.floor(this.#memoryBudget / memory) || lanes.count);
    const free = Math.min(
      this.#freeLanes(lanes, isQuiet, true),
      memory > 0 ? fitting - lanes.holders.size : Infinity,
    );
    const behind = ahead - Math.max(0, free) * work.units;
    if (behind < -1e-9) return 0;
    const now = this.#clock.now();
    const firstFree = Math.min(lanes.firstEnd(), free > 0 ? now + this.#msOf(work) : Infinity);
    const draining =
      this.#msOf({ ...work, units: Math.max(0, behind) }) / Math.min(lanes.count, fitting);
    return Math.max(0, firstFree - now) + draining;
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
    const credit = isQuiet ? this.#msOf(work) / lanes.count : 0;
    const [line, turn] = this.#clients.enqueue(client, lanes.lines, ticket, work.units, credit);
    ticket.waiting = { line, turn, age: this.#waiting.push(ticket) };
    this.#countWaiting(ticket, work.units);
    this.#tickets.set(operation, ticket);
    return ticket;
  }

  #dequeue(ticket: Ticket): void {
    const { line, turn, age } = ticket.waiting as NonNullable<Ticket['waiting']>;
    ticket.waiting = undefined;
    this.#clients.dequeue(line, turn, ticket.work.units);
    this.#waiting.remove(age);
    this.#countWaiting(ticket, -ticket.work.units);
  }

  /** The sums start afresh whenever nothing waits, so that rounding does not add up. */
  #countWaiting({ lanes, isQuiet }: Ticket, units: number): void {
    lanes.units = lanes.lines.size && lanes.units + units;
    lanes.quietUnits = lanes.lines.size && lanes.quietUnits + (isQuiet ? units : 0);
  }

  #countHolder(ticket: Ticket, sign: 1 | -1): void {
    if (sign > 0) ticket.lanes.holders.add(ticket);
    else ticket.lanes.holders.delete(ticket);
    if (ticket.isQuiet) ticket.lanes.quietHolders += sign;
    this.#memoryHeld += sign * ticket.memory;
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
    longest.calls.last?.operation.reject(this.fullError());
    job.id ||= submit();
    return job.id !== 0;
  }

  /** A call that is still waiting has another job, such as an upgrade in place of its filler job. */
  #replace(ticket: Ticket, job: Job, { work, memory }: Demand): void {
    const more = work.units - ticket.work.units;
    (ticket.waiting as NonNullable<Ticket['waiting']>).line.units += more;
    this.#countWaiting(ticket, more);
    Object.assign(ticket, { job, work, memory, innerMs: 0 });
    if (this.#hold(ticket)) return;
    this.leave(ticket.operation);
    throw this.fullError();
  }

  #follow(ticket: Ticket, job: Job): void {
    job.id = this.#backend.submit(job.request, job.done, undefined, Priority.now);
    Object.assign(ticket, { job, work: workOf(job.request), innerMs: 0, isKnownToRun: true });
    ticket.endsAt = this.#clock.now() + this.#msOf(ticket.work);
    this.#charge(ticket, this.#msOf(ticket.work));
  }

  #giveLane(ticket: Ticket): void {
    const ms = this.#msOf(ticket.work);
    this.#dequeue(ticket);
    this.#clients.serve(ticket.client, ms / ticket.lanes.count, ticket.isQuiet);
    ticket.admittedAt = this.#clock.now();
    ticket.endsAt = ticket.admittedAt + ms * Math.max(1, ticket.lanes.load);
    this.#countHolder(ticket, 1);
  }

  /** The first in line of each kind, in the order of their turns. */
  #firsts(): Ticket[] {
    const lines = [...this.#kinds.values()].flatMap(({ lines: { first } }) => first ?? []);
    lines.sort((a, b) => a.rank - b.rank || a.sequence - b.sequence);
    return lines.map(({ calls }) => calls.first as Ticket);
  }

  /** Undefined if none may start. */
  #next(): [Ticket, Priority] | undefined {
    let level: number | undefined;
    let isMemoryAwaited = false;
    for (const ticket of this.#firsts()) {
      const { lanes, client, memory } = ticket;
      // Small jobs must not keep taking the memory that an earlier one waits for.
      isMemoryAwaited ||=
        memory > 0 && this.#memoryHeld > 0 && this.#memoryHeld + memory > this.#memoryBudget;
      if (memory > 0 && isMemoryAwaited) continue;
      const isNext = level === undefined;
      level ??= Math.max(client.served, this.#clients.level);
      if (client.served > level) continue;
      if (this.#freeLanes(lanes, ticket.isQuiet, isNext) > 0)
        return [ticket, lanes.load >= 1 ? Priority.now : Priority.last];
      const lookahead = Math.floor(
        lanes.count * Math.min(MOST_LOOKAHEAD_LOAD, LOOKAHEAD_MS / this.#msOf(ticket.work)),
      );
      if (isNext && this.#freeLanes(lanes, false, true) + lookahead > 0)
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
    for (const { job } of this.#waiting.size > 0 ? this.#firsts() : [])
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
    for (const { holders } of this.#kinds.values()) {
      for (const ticket of holders) {
        if (ticket.isKnownToRun || !isOverdue(ticket) || now - ticket.admittedAt < CHECK_MS)
          continue;
        ticket.isKnownToRun = !this.#control.holdBack(ticket.job.id);
        if (!ticket.isKnownToRun) reject(ticket);
      }
    }
  }
}
