// The queue for WebAssembly. Instances share no memory, so the addon's scheduler cannot serve them, and
// this does the same mechanical part: jobs of one kind start in order, as lanes and the memory budget
// allow, and an inner job goes wherever its filler job is. Who goes first is decided in ../queue.
import { asBuffer } from '../../core/encodings';
import {
  type Counts,
  type Done,
  defaultLimits,
  type Kind,
  type PoolSettings,
  Priority,
} from '../interface';
import { type Link, List } from '../list';
import type { Request } from '../requests';
import { copyOf, wipeRequest } from './copies';
import type { Needs } from './instance';
import { type Ended, MOST_LANES, type Order } from './lanes';
import type { Placed, Thread, ThreadListener, Threads } from './threads';

interface Ticket extends Placed {
  id: number;
  /** Kept until the end, so that another runner can start it again. */
  request: Request;
  done: Done;
  submittedAt: number;
  startedAt?: number;
  failures: number;
  isUrgent?: boolean;
  /** The inner jobs that wait with this filler job. */
  innerJobs?: Ticket[] | undefined;
  /** While it is held or waiting. */
  position?: { list: List<Ticket>; link: Link<Ticket> } | undefined;
  thread?: Thread<Ticket> | undefined;
}

/** A job is tried in another instance if its own was lost, or had no room left in one piece. */
const MOST_FAILURES = 3;

export class Scheduler {
  readonly #threads: Threads<Ticket>;
  readonly #tickets = new Map<number, Ticket>();
  readonly #queues = new Map<string, List<Ticket>>();
  readonly #held = new List<Ticket>();
  #maxQueue: number;
  #lastId = 0;
  #queued = 0;
  #completed = 0;

  constructor(makeThreads: (listener: ThreadListener<Ticket>) => Threads<Ticket>) {
    this.#threads = makeThreads({
      ended: (results) => this.#end(results),
      lost: (tickets, isToBlame) => {
        for (const ticket of tickets.reverse()) this.#restart(ticket, isToBlame);
        this.#dispatch();
      },
    });
    this.#maxQueue = defaultLimits(this.#threads.memoryBudget).maxQueue;
  }

  configure({ maxThreads, maxQueue, memoryBudget }: PoolSettings): void {
    if (maxThreads !== undefined) this.#threads.limit = maxThreads;
    this.#threads.memoryBudget = memoryBudget ?? this.#threads.memoryBudget;
    this.#maxQueue = maxQueue ?? this.#maxQueue;
    this.#dispatch();
  }

  submit(
    request: Request,
    needs: Needs,
    done: Done,
    fillerId = 0,
    priority: Priority = Priority.last,
  ): number {
    const filler = this.#tickets.get(fillerId);
    const mustFit = !filler && (priority === Priority.last || priority === Priority.held);
    if (mustFit && this.#queued >= this.#maxQueue) return 0;
    const ticket: Ticket = {
      ...needs,
      id: ++this.#lastId,
      request: copyOf(request),
      done,
      isInner: filler !== undefined,
      submittedAt: performance.now(),
      failures: 0,
    };
    this.#tickets.set(ticket.id, ticket);
    if (filler === undefined) this.#enqueue(ticket, priority);
    else if (filler.thread) this.#startInner(ticket, filler, filler.thread);
    else filler.innerJobs = [...(filler.innerJobs ?? []), ticket];
    if (priority !== Priority.held) this.#dispatch();
    return ticket.id;
  }

  admit(id: number, priority: Priority): void {
    const ticket = this.#tickets.get(id);
    if (ticket?.position?.list !== this.#held) return;
    this.#enqueue(ticket, priority);
    this.#dispatch();
  }

  holdBack(id: number): boolean {
    const ticket = this.#tickets.get(id);
    if (!ticket?.position || ticket.startedAt !== undefined) return false;
    this.#enqueue(ticket, Priority.held);
    return true;
  }

  kindOf({ queue, lanes, memory }: Needs): Kind {
    return { name: queue, lanes: this.#threads.limit * lanes, memory };
  }

  release(id: number): void {
    const ticket = this.#tickets.get(id);
    if (ticket === undefined) return;
    ticket.thread?.runner.send({ cancel: id });
    this.#forget(ticket);
    for (const inner of ticket.innerJobs ?? []) this.#enqueue(inner, Priority.last);
    this.#dispatch();
  }

  progress(id: number): number {
    const ticket = this.#tickets.get(id);
    return ticket ? (ticket.thread?.runner.progress(id) ?? 0) : 1;
  }

  broadcast(order: Order): void {
    for (const { runner } of this.#threads.all) runner.send(order);
  }

  counts(): Counts {
    const { all, limit, memoryBudget, memoryKept } = this.#threads;
    const now = performance.now();
    const heads = [this.#held, ...this.#queues.values()].map(
      ({ first }) => first?.submittedAt ?? now,
    );
    return {
      maxThreads: limit,
      maxQueue: this.#maxQueue,
      memoryBudget,
      queued: this.#queued,
      waitMs: now - Math.min(...heads),
      running: this.#started().filter(({ isInner }) => !isInner).length,
      completed: this.#completed,
      busyThreads: [...all].filter(({ jobs }) => jobs.size > 0).length,
      memoryInUse: this.#memoryInUse(),
      memoryKept,
    };
  }

  #dispatch(): void {
    for (const queue of this.#queues.values()) {
      for (let ticket = queue.first; ticket && this.#mayHoldMemory(ticket); ticket = queue.first) {
        const thread = this.#threads.choose(
          ticket.isUrgent ? { ...ticket, lanes: MOST_LANES } : ticket,
        );
        if (thread === undefined) break;
        this.#dequeue(ticket);
        this.#start(ticket, thread, undefined);
        for (const inner of ticket.innerJobs?.splice(0) ?? [])
          this.#startInner(inner, ticket, thread);
      }
    }
  }

  #enqueue(ticket: Ticket, priority: Priority): void {
    if (!this.#tickets.has(ticket.id)) return;
    this.#dequeue(ticket);
    const queue = this.#queues.get(ticket.queue) ?? new List();
    this.#queues.set(ticket.queue, queue);
    const list = priority === Priority.held ? this.#held : queue;
    ticket.isUrgent = priority === Priority.now;
    ticket.position = {
      list,
      link:
        priority === Priority.first || ticket.isUrgent ? list.unshift(ticket) : list.push(ticket),
    };
    ticket.isInner = false;
    this.#queued++;
  }

  #dequeue(ticket: Ticket): void {
    if (!ticket.position) return;
    ticket.position.list.remove(ticket.position.link);
    ticket.position = undefined;
    this.#queued--;
  }

  #started(): Ticket[] {
    return [...this.#threads.all].flatMap(({ jobs }) => [...jobs]);
  }

  #memoryInUse(): number {
    return this.#started().reduce((sum, { memory }) => sum + memory, 0);
  }

  /** The rule of Scheduler::grantMemory() in native/scheduler/memory.cc, which explains it. */
  #mayHoldMemory(ticket: Ticket): boolean {
    if (ticket.memory === 0) return true;
    const holders = this.#started().filter(({ memory }) => memory > 0);
    const left = this.#threads.memoryBudget - this.#memoryInUse() - ticket.memory;
    if (holders.length > 0 && left < 0) return false;
    const eldest = Math.min(ticket.id, ...holders.map(({ id }) => id));
    return ![...this.#queues.values()].some(
      ({ first }) => first && first.id < eldest && first.memory > Math.max(0, left),
    );
  }

  #start(ticket: Ticket, thread: Thread<Ticket>, filler: number | undefined): void {
    const { id, request, queue } = ticket;
    ticket.startedAt ??= performance.now();
    ticket.thread = thread;
    this.#threads.add(thread, ticket);
    thread.runner.send({ start: id, request, queue, filler });
  }

  #startInner(inner: Ticket, filler: Ticket, thread: Thread<Ticket>): void {
    if (this.#tickets.has(inner.id) && this.#mayHoldMemory(inner))
      this.#start(inner, thread, filler.id);
    else this.#enqueue(inner, Priority.first);
  }

  #leaveThread(ticket: Ticket): void {
    if (ticket.thread) this.#threads.remove(ticket.thread, ticket);
    ticket.thread = undefined;
  }

  #forget(ticket: Ticket): void {
    this.#tickets.delete(ticket.id);
    this.#dequeue(ticket);
    this.#leaveThread(ticket);
    wipeRequest(ticket.request);
  }

  #finish(ticket: Ticket, result: Buffer | null): void {
    const { submittedAt, startedAt = submittedAt } = ticket;
    this.#forget(ticket);
    if (!ticket.isInner) this.#completed++;
    ticket.done(result, startedAt - submittedAt, performance.now() - startedAt);
  }

  #restart(ticket: Ticket, isToBlame: boolean): void {
    if (!this.#tickets.has(ticket.id)) return;
    this.#leaveThread(ticket);
    if (isToBlame && ++ticket.failures >= MOST_FAILURES) this.#finish(ticket, null);
    else this.#enqueue(ticket, Priority.first);
  }

  #end(results: Ended[]): void {
    for (const [id, result] of results) {
      const ticket = this.#tickets.get(id);
      if (!ticket?.thread) continue;
      if (result === null) {
        this.#threads.retire(ticket.thread);
        this.#restart(ticket, true);
      } else {
        this.#finish(ticket, asBuffer(result));
      }
    }
    this.#dispatch();
  }
}
