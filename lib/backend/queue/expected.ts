// Logins that have been let in, and are still looking up their users. They count as waiting, or a
// thousand that came at once would all find the queue empty.
import { type Link, List } from '../list';

interface Tally {
  count: number;
  units: number;
}

interface Expectation {
  client: string;
  units: number;
  isQuiet: boolean;
  since: number;
  link?: Link<Expectation> | undefined;
}

/** A look-up that takes longer no longer keeps others out. */
const LIFETIME_MS = 1000;
const NONE: Tally = { count: 0, units: 0 };

export class Expected {
  units = 0;
  quietUnits = 0;
  readonly #byAge = new List<Expectation>();
  readonly #byClient = new Map<string, Tally>();

  get count(): number {
    return this.#byAge.size;
  }

  get clients(): number {
    return this.#byClient.size;
  }

  of(client: string): Tally {
    return this.#byClient.get(client) ?? NONE;
  }

  /** Gives the function that takes it back. */
  add(expectation: Expectation): () => void {
    expectation.link = this.#byAge.push(expectation);
    this.#tally(expectation, 1);
    return () => this.#remove(expectation);
  }

  dropStale(now: number): void {
    for (
      let oldest = this.#byAge.first;
      oldest && now - oldest.since > LIFETIME_MS;
      oldest = this.#byAge.first
    )
      this.#remove(oldest);
  }

  #remove(expectation: Expectation): void {
    if (expectation.link === undefined) return;
    this.#byAge.remove(expectation.link);
    expectation.link = undefined;
    this.#tally(expectation, -1);
  }

  #tally({ client, units, isQuiet }: Expectation, sign: 1 | -1): void {
    const own = this.of(client);
    if (own.count + sign === 0) this.#byClient.delete(client);
    else this.#byClient.set(client, { count: own.count + sign, units: own.units + sign * units });
    this.units = this.count && this.units + sign * units;
    this.quietUnits = this.count && this.quietUnits + (isQuiet ? sign * units : 0);
  }
}
