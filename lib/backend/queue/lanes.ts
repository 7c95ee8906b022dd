// The jobs of one kind that the back end has been given, and when their lanes should be free again.

/** The back end is given this much work beyond its lanes, so that they need not wait for the event loop. */
const SPARE_MS = 10;
const MOST_SPARE_JOBS = 64;
/** The weight of the newest job in the average. */
const SMOOTHING = 1 / 8;

export interface Admitted {
  client: string;
  admittedAt: number;
}

export class LaneUse {
  /** How many jobs can run at once. */
  capacity = 1;
  /** How long a job has lately taken; undefined until one has ended. */
  workMs: number | undefined;
  /** Oldest first. There are few. */
  readonly admitted = new Set<Admitted>();

  /**
   * Jobs that begin together end together, so a newcomer who finds every lane busy waits for most of a
   * hash. While several clients have a backlog, one lane is therefore kept free. That costs little where
   * a thread has several lanes, and is not needed where hashes are very short.
   */
  hasRoom(keepsLaneFree: boolean): boolean {
    const spare = this.workMs ? Math.round((SPARE_MS * this.capacity) / this.workMs) : 0;
    if (keepsLaneFree && this.capacity >= 4 && spare < this.capacity)
      return this.admitted.size < this.capacity - 1;
    return this.admitted.size < this.capacity + Math.min(spare, MOST_SPARE_JOBS);
  }

  isServing(client: string): boolean {
    for (const job of this.admitted) if (job.client === client) return true;
    return false;
  }

  learn(workMs: number): void {
    this.workMs = (this.workMs ?? workMs) * (1 - SMOOTHING) + workMs * SMOOTHING;
  }

  /** The wait of a job with this many before it; 0 if nothing is known yet. */
  waitBehind(jobs: number, now: number): number {
    const { size } = this.admitted;
    if (this.workMs === undefined || size === 0) return 0;
    // Jobs that began together end together, so it matters which lane this one will get.
    const roundMs = this.workMs * Math.max(1, size / this.capacity);
    const { admittedAt } = [...this.admitted][jobs % size] as Admitted;
    return Math.max(0, admittedAt + roundMs - now) + Math.floor(jobs / size) * roundMs;
  }
}
