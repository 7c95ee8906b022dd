// The order in which waiting jobs are served: each client's in order, and the clients by turns.
import { type Link, List } from '../list';

/** One client's waiting jobs. A client with none has no line, so memory follows the jobs. */
interface Line<T> {
  client: string;
  jobs: List<T>;
  /** The one of the three lists of lines that it is in. */
  list: List<Line<T>>;
  link?: Link<Line<T>>;
}

export interface Position<T> {
  line: Line<T>;
  link: Link<T>;
}

/** So that a stream of new clients cannot keep the others waiting for ever. */
const MOST_NEW_IN_A_ROW = 32;

export class ClientLines<T> {
  size = 0;
  readonly #lines = new Map<string, Line<T>>();
  // A line is served from the first of these lists that has one. It begins in #idle if its client has
  // no job running either, and else in #active. After its first turn, it goes round in #rotation.
  readonly #idle = new List<Line<T>>();
  readonly #active = new List<Line<T>>();
  readonly #rotation = new List<Line<T>>();
  #newInARow = 0;
  /** The lines of each length from 2 on, which is how the longest is found at once. */
  readonly #byLength = new Map<number, Set<Line<T>>>();
  #longest = 0;

  /** Several clients are waiting, and each has had a turn or has a job running. */
  get isAllBacklog(): boolean {
    return this.#idle.size === 0 && this.#lines.size > 1;
  }

  countOf(client: string): number {
    return this.#lines.get(client)?.jobs.size ?? 0;
  }

  /** About how many jobs would be served before a new one of this client. */
  aheadOf(client: string, isActive: boolean): number {
    const own = this.countOf(client);
    if (own > 0) return Math.min(this.size, (own + 1) * this.#lines.size - 1);
    return this.#idle.size + (isActive ? this.#active.size : 0);
  }

  add(client: string, isActive: boolean, job: T): Position<T> {
    let line = this.#lines.get(client);
    if (line === undefined) {
      line = { client, jobs: new List(), list: isActive ? this.#active : this.#idle };
      line.link = line.list.push(line);
      this.#lines.set(client, line);
    }
    const link = line.jobs.push(job);
    this.size++;
    this.#noteLength(line, line.jobs.size - 1);
    return { line, link };
  }

  remove({ line, link }: Position<T>): void {
    line.jobs.remove(link);
    this.size--;
    this.#noteLength(line, line.jobs.size + 1);
    if (line.jobs.size > 0) return;
    line.list.remove(line.link as Link<Line<T>>);
    this.#lines.delete(line.client);
  }

  /** The job whose turn it is. The caller removes it. */
  takeTurn(): T | undefined {
    const fresh = this.#idle.first ?? this.#active.first;
    const passedOver = this.#rotation.first ?? (this.#idle.first && this.#active.first);
    const line =
      passedOver && this.#newInARow >= MOST_NEW_IN_A_ROW ? passedOver : (fresh ?? passedOver);
    if (line === undefined) return undefined;
    this.#newInARow = passedOver && line !== passedOver ? this.#newInARow + 1 : 0;
    line.list.remove(line.link as Link<Line<T>>);
    line.list = this.#rotation;
    line.link = this.#rotation.push(line);
    return line.jobs.first;
  }

  /** The newest job of the client with the most waiting, which would be served last; and that count. */
  hindmost(): { job: T; count: number } | undefined {
    const [longest] = this.#byLength.get(this.#longest) ?? [];
    const line = longest ?? this.#rotation.last ?? this.#active.last ?? this.#idle.last;
    return line && { job: line.jobs.last as T, count: line.jobs.size };
  }

  #noteLength(line: Line<T>, before: number): void {
    const now = line.jobs.size;
    const left = this.#byLength.get(before);
    if (left?.delete(line) && left.size === 0) this.#byLength.delete(before);
    if (now > 1) this.#byLength.set(now, (this.#byLength.get(now) ?? new Set()).add(line));
    if (now > this.#longest || !this.#byLength.has(this.#longest)) this.#longest = now;
  }
}
