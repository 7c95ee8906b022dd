// The machine's lanes and memory: which calls have them, which wait, and how much more may be given out.
import type { Line } from './clients';
import { byRank, Heap } from './heap';
import type { Ticket } from './ticket';

/** A long look for the first lane to be free would cost more than it tells. */
const MOST_LOOKED_AT = 32;
/** Quiet clients need not wait for the lanes that others hold, until the machine has this many times its lanes. */
const MOST_LOAD = 2;

/** The lanes of one kind of job. */
export class KindLanes {
  /** How many there are on all threads together. */
  count = 1;
  readonly holders = new Set<Ticket>();
  quietHolders = 0;
  readonly lines = new Heap<Line<Ticket>>();
  /** The work of the calls that wait, and of those among them whose clients are quiet. */
  units = 0;
  quietUnits = 0;

  /** The part of the machine that this kind has. */
  get load(): number {
    return this.holders.size / this.count;
  }

  get isInUse(): boolean {
    return this.holders.size + this.lines.size > 0;
  }

  firstEnd(): number {
    let [first, looked] = [Number.POSITIVE_INFINITY, 0];
    for (const { endsAt } of this.holders) {
      first = Math.min(first, endsAt);
      if (++looked === MOST_LOOKED_AT) break;
    }
    return first;
  }

  /** The sums start afresh whenever nothing waits, so that rounding does not add up. */
  countWaiting(units: number, isQuiet: boolean): void {
    this.units = this.lines.size && this.units + units;
    this.quietUnits = this.lines.size && this.quietUnits + (isQuiet ? units : 0);
  }
}

export class Lanes {
  memoryBudget = 0;
  #memoryHeld = 0;
  readonly #kinds = new Map<string | number, KindLanes>();

  /** How many times longer a job takes now than it would on an idle machine. */
  get slowdown(): number {
    return Math.max(1, Math.min(MOST_LOAD, this.#runningLoad()));
  }

  /** The lanes of that kind, of which there are now `count`. */
  ofKind(name: string | number, count: number): KindLanes {
    const lanes = this.#kinds.get(name) ?? new KindLanes();
    this.#kinds.set(name, lanes);
    lanes.count = count;
    return lanes;
  }

  *holders(): Generator<Ticket> {
    for (const { holders } of this.#kinds.values()) yield* holders;
  }

  /** The first in line of each kind, in the order of their turns. */
  firsts(): Ticket[] {
    const lines = [...this.#kinds.values()].flatMap(({ lines: { first } }) => first ?? []);
    return lines.sort(byRank).map(({ calls }) => calls.first as Ticket);
  }

  countHolder(ticket: Ticket, sign: 1 | -1): void {
    if (sign > 0) ticket.lanes.holders.add(ticket);
    else ticket.lanes.holders.delete(ticket);
    if (ticket.isQuiet) ticket.lanes.quietHolders += sign;
    this.#memoryHeld += sign * ticket.memory;
  }

  /** A job that is larger than the budget runs alone. */
  lacksMemoryFor(memory: number): boolean {
    return memory > 0 && this.#memoryHeld > 0 && this.#memoryHeld + memory > this.memoryBudget;
  }

  /**
   * How many more lanes of this kind may be given out now. Each kind that is in use has its part of the
   * machine, so that cheap jobs never wait for expensive ones. It is negative if too many are out.
   */
  free(lanes: KindLanes, isQuiet: boolean, isNext: boolean): number {
    const load = this.#sum((each) => Math.min(each.load, each === lanes ? each.load : 1));
    const ownPart = 1 / this.#sum((each) => Number(each.isInUse || each === lanes)) - lanes.load;
    const quietLoad = this.#sum(({ quietHolders, count }) => quietHolders / count);
    const beyond = isQuiet ? Math.min(MOST_LOAD - this.#runningLoad(), 1 - quietLoad) : ownPart;
    const part = isNext ? Math.max(ownPart, 1 - load, beyond) : ownPart;
    return Math.ceil(part * lanes.count - 1e-6);
  }

  /** Jobs that are admitted ahead of time do not slow the others. */
  #runningLoad(): number {
    return this.#sum(({ load, quietHolders, count }) => Math.min(load, 1 + quietHolders / count));
  }

  #sum(part: (lanes: KindLanes) => number): number {
    let sum = 0;
    for (const lanes of this.#kinds.values()) sum += part(lanes);
    return sum;
  }
}
