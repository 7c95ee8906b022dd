// Whose turn it is: start-time fair queueing (Goyal, Vin and Cheng, 1996), by the work that each client
// has been given. The client that has had the least goes next. One that comes anew starts level with
// those that are being served, so that being away saves nothing up.
import { type Link, List } from '../list';
import type { Heap, Ranked } from './heap';

export interface Client<T> {
  readonly name: string;
  /** The milliseconds of the whole machine that it has been given, on the scale of `Clients.level`. */
  served: number;
  /** Its calls, waiting or not; and those that wait. */
  calls: number;
  waiting: number;
  readonly lines: Line<T>[];
  /** While it has no calls, and is remembered only for what it has had. */
  absence?: Link<Client<T>> | undefined;
}

/** One client's waiting calls of one kind, oldest first. */
export interface Line<T> extends Ranked {
  readonly client: Client<T>;
  readonly heap: Heap<Line<T>>;
  readonly calls: List<T>;
  /** The sum of their work. */
  units: number;
  /** How far ahead of its turn the first may go. */
  credit: number;
}

const MOST_REMEMBERED = 50_000;

export class Clients<T> {
  /** What the clients that are being served have had. */
  level = 0;
  readonly #byName = new Map<string, Client<T>>();
  readonly #absent = new List<Client<T>>();
  /** By their numbers of waiting calls, from 2 on, which is how the one with the most is found at once. */
  readonly #byWaiting = new Map<number, Set<Client<T>>>();
  #mostWaiting = 0;
  #sequence = 0;

  /** Undefined for a quiet client: one that has no calls, and has had no more than its share. */
  find(name: string): Client<T> | undefined {
    const client = this.#byName.get(name);
    return client && (client.calls > 0 || client.served > this.level) ? client : undefined;
  }

  /** The client with the most waiting calls, if any has several. */
  get busiest(): Client<T> | undefined {
    return this.#byWaiting.get(this.#mostWaiting)?.values().next().value;
  }

  enter(name: string): Client<T> {
    const client = this.#byName.get(name) ?? { name, served: 0, calls: 0, waiting: 0, lines: [] };
    this.#byName.set(name, client);
    if (client.absence) this.#absent.remove(client.absence);
    client.absence = undefined;
    if (client.waiting === 0) client.served = Math.max(client.served, this.level);
    client.calls++;
    return client;
  }

  leave(client: Client<T>): void {
    if (--client.calls === 0) client.absence = this.#absent.push(client);
    const isIdle = this.#absent.size === this.#byName.size;
    for (let oldest = this.#absent.first; oldest; oldest = this.#absent.first) {
      if (!isIdle && oldest.served > this.level && this.#absent.size <= MOST_REMEMBERED) return;
      this.#absent.remove(oldest.absence as Link<Client<T>>);
      this.#byName.delete(oldest.name);
    }
  }

  /** The client's turn has come. A stream of quiet ones raises the level too, or the others would starve. */
  serve(client: Client<T>, ms: number, isQuiet: boolean): void {
    if (isQuiet) this.level += ms / this.#byName.size;
    else this.level = Math.max(this.level, client.served);
    this.charge(client, ms);
  }

  /** A negative charge is a refund. */
  charge(client: Client<T>, ms: number): void {
    client.served += ms;
    for (const line of client.lines) this.#rank(line);
  }

  lineOf(client: Client<T> | undefined, heap: Heap<Line<T>>): Line<T> | undefined {
    return client?.lines.find((line) => line.heap === heap);
  }

  enqueue(
    client: Client<T>,
    heap: Heap<Line<T>>,
    call: T,
    units: number,
    credit: number,
  ): [Line<T>, Link<T>] {
    let line = this.lineOf(client, heap);
    if (line === undefined) {
      const order = { rank: client.served - credit, sequence: this.#sequence++, index: 0 };
      line = { client, heap, calls: new List(), units: 0, credit, ...order };
      client.lines.push(line);
      heap.push(line);
    }
    line.units += units;
    this.#countWaiting(client, 1);
    return [line, line.calls.push(call)];
  }

  dequeue(line: Line<T>, link: Link<T>, units: number): void {
    const { client } = line;
    const wasFirst = link.before === undefined;
    line.calls.remove(link);
    line.units -= units;
    this.#countWaiting(client, -1);
    if (line.calls.size === 0) {
      line.heap.remove(line);
      client.lines.splice(client.lines.indexOf(line), 1);
    } else if (wasFirst) {
      line.credit = 0;
      line.sequence = this.#sequence++;
      this.#rank(line);
    }
  }

  #rank(line: Line<T>): void {
    line.rank = line.client.served - line.credit;
    line.heap.reorder(line);
  }

  #countWaiting(client: Client<T>, change: 1 | -1): void {
    const before = this.#byWaiting.get(client.waiting);
    if (before?.delete(client) && before.size === 0) this.#byWaiting.delete(client.waiting);
    client.waiting += change;
    const now = client.waiting;
    if (now > 1) this.#byWaiting.set(now, (this.#byWaiting.get(now) ?? new Set()).add(client));
    if (now > this.#mostWaiting || !this.#byWaiting.has(this.#mostWaiting)) this.#mostWaiting = now;
  }
}
