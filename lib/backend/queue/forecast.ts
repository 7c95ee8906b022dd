// What would become of a new call: how long it would wait, and whether it would get a place.
import type { Clients } from './clients';
import { Expected } from './expected';
import type { Lanes } from './lanes';
import type { Clock } from './operation';
import type { Demand, Ticket } from './ticket';
import type { Rates } from './work';

export class Forecast {
  readonly #clients: Clients<Ticket>;
  readonly #lanes: Lanes;
  readonly #rates: Rates;
  readonly #clock: Clock;
  readonly #expected = new Expected();

  constructor(clients: Clients<Ticket>, lanes: Lanes, rates: Rates, clock: Clock) {
    this.#clients = clients;
    this.#lanes = lanes;
    this.#rates = rates;
    this.#clock = clock;
  }

  /** Counts a call that is about to come. Gives the function that takes that back. */
  expect(client: string, units: number): () => void {
    const isQuiet = this.#isQuiet(client, this.#expected);
    return this.#expected.add({ client, units, isQuiet, since: this.#clock.now() });
  }

  /** `room` is how many more calls the back end would take. Beyond that, one takes a busier client's place. */
  hasPlaceFor(name: string, room: number): boolean {
    const expected = this.#stillExpected();
    if (expected.count < room) return true;
    const own = (this.#clients.find(name)?.waiting ?? 0) + expected.of(name).count;
    const most = Math.max(
      this.#clients.busiest?.waiting ?? 0,
      expected.count / (expected.clients || 1),
    );
    return most > own + 1;
  }

  /** About how long it would wait. It errs on the short side, since the timer rejects the rest. */
  waitOf(name: string, { lanes, work, memory }: Demand, withExpected: boolean): number {
    const expected = withExpected ? this.#stillExpected() : undefined;
    const isQuiet = this.#isQuiet(name, expected);
    const quiet = lanes.quietUnits + (expected?.quietUnits ?? 0);
    const own =
      (this.#clients.lineOf(this.#clients.find(name), lanes.lines)?.units ?? 0) +
      (expected?.of(name).units ?? 0);
    // For each of its own that is served, so is one of every other client's.
    const rivals = Math.max(lanes.lines.size, expected?.clients ?? 0, 1);
    const ahead = isQuiet
      ? quiet
      : Math.min(lanes.units + (expected?.units ?? 0), quiet + own * rivals);

    const fitting = Math.max(1, Math.floor(this.#lanes.memoryBudget / memory) || lanes.count);
    const free = Math.min(
      this.#lanes.free(lanes, isQuiet, true),
      memory > 0 ? fitting - lanes.holders.size : Infinity,
    );
    const behind = ahead - Math.max(0, free) * work.units;
    if (behind < -1e-9) return 0;
    const now = this.#clock.now();
    const firstFree = Math.min(
      lanes.firstEnd(),
      free > 0 ? now + this.#rates.msOf(work) : Infinity,
    );
    const draining =
      this.#rates.msOf({ ...work, units: Math.max(0, behind) }) / Math.min(lanes.count, fitting);
    return Math.max(0, firstFree - now) + draining;
  }

  #stillExpected(): Expected {
    this.#expected.dropStale(this.#clock.now());
    return this.#expected;
  }

  #isQuiet(name: string, expected: Expected | undefined): boolean {
    return !this.#clients.find(name) && !expected?.of(name).count;
  }
}
