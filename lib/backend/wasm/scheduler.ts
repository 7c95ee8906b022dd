// The queue for WebAssembly, whose instances share no memory. It follows native/scheduler: lanes
// fill in order, within the memory budget, and a guest goes wherever its host is.
import { asBuffer } from '../../core/encodings';
import type { Counts, Done, PoolSettings } from '../interface';
import type { Request } from '../requests';
import { copyOf, wipeRequest } from './copies';
import type { Needs } from './instance';
import type { Ended, Order } from './lanes';
import type { Listener, Runner } from './runner';

interface Ticket extends Needs {
  id: number;
  /** Kept until the end, so that another runner can start it again. */
  request: Request;
  done: Done;
  host?: Ticket | undefined;
  /** Those that wait with it. */
  guests?: Ticket[] | undefined;
  thread?: Thread | undefined;
}

interface Thread {
  runner: Runner;
  tickets: Set<Ticket>;
}

/** Waiting tickets from `head` on. Cancelled ones are passed over when they get there. */
interface Queue {
  tickets: Ticket[];
  head: number;
}

export interface Runners {
  /** `retire` tells that an idle runner has ended. */
  start(listener: Listener, retire: () => void): Runner;
  /** Hears that a runner was lost. Tells whether its jobs can be started again. */
  recover(runner: Runner): boolean;
}

export class Scheduler {
  readonly settings: Required<PoolSettings>;
  readonly #runners: Runners;
  readonly #tickets = new Map<number, Ticket>();
  readonly #queues = new Map<string, Queue>();
  readonly #threads = new Set<Thread>();
  #lastId = 0;
  #queued = 0;
  #completed = 0;

  constructor(settings: Required<PoolSettings>, runners: Runners) {
    this.settings = settings;
    this.#runners = runners;
  }

  submit(request: Request, needs: Needs, done: Done, hostId = 0): number {
    const host = this.#tickets.get(hostId);
    if (host === undefined && this.#queued >= this.settings.maxQueue) return 0;
    const ticket: Ticket = { ...needs, id: ++this.#lastId, request: copyOf(request), done, host };
    this.#tickets.set(ticket.id, ticket);
    if (host === undefined) this.#enqueue(ticket);
    else if (host.thread) this.#startGuest(ticket, host.thread);
    else host.guests = [...(host.guests ?? []), ticket];
    this.dispatch();
    return ticket.id;
  }

  release(id: number): void {
    const ticket = this.#tickets.get(id);
    if (ticket === undefined) return;
    ticket.thread?.runner.send({ cancel: id });
    if (!ticket.thread && !ticket.host) this.#queued--;
    this.#forget(ticket);
    for (const guest of ticket.guests ?? []) this.#enqueue(guest);
    this.dispatch();
  }

  progress(id: number): number {
    const ticket = this.#tickets.get(id);
    return ticket ? (ticket.thread?.runner.progress(id) ?? 0) : 1;
  }

  broadcast(order: Order): void {
    for (const { runner } of this.#threads) runner.send(order);
  }

  counts(): Counts {
    const threads = [...this.#threads];
    const idle = threads.filter(({ tickets }) => tickets.size === 0);
    return {
      ...this.settings,
      queued: this.#queued,
      running: this.#started().filter(({ host }) => !host).length,
      completed: this.#completed,
      busyThreads: threads.length - idle.length,
      memoryInUse: this.#memoryInUse(),
      memoryKept: idle.reduce((sum, { runner }) => sum + runner.size(), 0),
    };
  }

  dispatch(): void {
    for (const queue of this.#queues.values()) {
      for (
        let ticket = this.#headOf(queue);
        ticket && this.#mayHoldMemory(ticket);
        ticket = this.#headOf(queue)
      ) {
        const thread = this.#threadFor(ticket);
        if (thread === undefined) break;
        queue.head++;
        this.#queued--;
        this.#start(ticket, thread);
        for (const guest of ticket.guests?.splice(0) ?? []) this.#startGuest(guest, thread);
      }
    }
  }

  #enqueue(ticket: Ticket): void {
    if (!this.#tickets.has(ticket.id)) return;
    const queue = this.#queues.get(ticket.queue) ?? { tickets: [], head: 0 };
    this.#queues.set(ticket.queue, queue);
    queue.tickets.push(Object.assign(ticket, { host: undefined, thread: undefined }));
    this.#queued++;
  }

  #headOf(queue: Queue): Ticket | undefined {
    const { tickets } = queue;
    while (queue.head < tickets.length && !this.#tickets.has((tickets[queue.head] as Ticket).id))
      queue.head++;
    if (2 * queue.head > tickets.length) queue.head -= tickets.splice(0, queue.head).length;
    return tickets[queue.head];
  }

  #started(): Ticket[] {
    return [...this.#threads].flatMap(({ tickets }) => [...tickets]);
  }

  #memoryInUse(): number {
    return this.#started().reduce((sum, { memory }) => sum + memory, 0);
  }

  /** As native/scheduler/memory.cc. */
  #mayHoldMemory(ticket: Ticket): boolean {
    if (ticket.memory === 0) return true;
    const holders = this.#started().filter(({ memory }) => memory > 0);
    const left = this.settings.memoryBudget - this.#memoryInUse() - ticket.memory;
    if (holders.length > 0 && left < 0) return false;
    const eldest = Math.min(ticket.id, ...holders.map(({ id }) => id));
    const heads = [...this.#queues.values()].map((queue) => this.#headOf(queue));
    return !heads.some((head) => head && head.id < eldest && head.memory > Math.max(0, left));
  }

  /** An idle thread comes before a second lane. */
  #threadFor({ queue, lanes }: Ticket): Thread | undefined {
    const held = ({ tickets }: Thread): number =>
      [...tickets].filter((each) => each.queue === queue && !each.host).length;
    const [best] = [...this.#threads]
      .slice(0, this.settings.maxThreads)
      .filter((thread) => held(thread) < lanes)
      .sort((a, b) => a.tickets.size - b.tickets.size);
    if (best?.tickets.size === 0 || this.#threads.size >= this.settings.maxThreads) return best;

    const listener = {
      ended: (results: Ended[]) => this.#end(results),
      lost: () => this.#lose(thread),
    };
    const runner = this.#runners.start(listener, () => this.#threads.delete(thread));
    const thread: Thread = { runner, tickets: new Set() };
    this.#threads.add(thread);
    return thread;
  }

  #start(ticket: Ticket, thread: Thread): void {
    const { id, request, queue, host } = ticket;
    ticket.thread = thread;
    if (thread.tickets.add(ticket).size === 1) thread.runner.setBusy?.(true);
    thread.runner.send({ start: id, request, queue, host: host?.id });
  }

  #startGuest(guest: Ticket, thread: Thread): void {
    if (this.#tickets.has(guest.id) && this.#mayHoldMemory(guest)) this.#start(guest, thread);
    else this.#enqueue(guest);
  }

  #forget(ticket: Ticket): void {
    const { id, request, thread } = ticket;
    this.#tickets.delete(id);
    wipeRequest(request);
    if (thread?.tickets.delete(ticket) && thread.tickets.size === 0) thread.runner.setBusy?.(false);
  }

  #end(results: Ended[]): void {
    for (const [id, result] of results) {
      const ticket = this.#tickets.get(id);
      if (ticket === undefined) continue;
      this.#forget(ticket);
      if (!ticket.host) this.#completed++;
      ticket.done(result && asBuffer(result));
    }
    this.dispatch();
  }

  #lose(thread: Thread): void {
    this.#threads.delete(thread);
    const tickets = [...thread.tickets];
    const canRestart = this.#runners.recover(thread.runner);
    for (const ticket of canRestart ? tickets : []) this.#enqueue(ticket);
    this.#end(canRestart ? [] : tickets.map(({ id }) => [id, null]));
  }
}
