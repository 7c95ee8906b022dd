// The lanes of one kind of job: the calls that have one, the calls that wait, and how long one would.
import type { Line } from './clients';
import { Heap } from './heap';

export interface Holder {
  /** When its job should end. */
  endsAt: number;
}

/** A long look for the first lane to be free would cost more than it tells. */
const MOST_LOOKED_AT = 32;

export class KindLanes<T extends Holder> {
  /** How many there are on all threads together. */
  count = 1;
  readonly holders = new Set<T>();
  quietHolders = 0;
  readonly lines = new Heap<Line<T>>();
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
}
