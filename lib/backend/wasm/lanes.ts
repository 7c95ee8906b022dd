// The jobs that one thread is working on, a slice at a time.
import type { Request } from '../requests';
import type { Forced, Instance } from './instance';

/** What a scheduler tells the thread. */
export type Order =
  | { start: number; request: Request; queue: string; filler: number | undefined }
  | { cancel: number }
  | { force: Forced };

/** Null means that memory ran out. */
export type Ended = [id: number, result: Uint8Array | null];

interface Held {
  id: number;
  job: number;
  innerJobs: Held[];
  /** The list that it is in: a group of lanes, or the inner jobs of a filler job. */
  among: Held[];
}

/** kMaxLanes in native/core/jobs/tuner.h. */
export const MOST_LANES = 16;

export class Lanes {
  readonly instance: Instance;
  readonly #held = new Map<number, Held>();
  readonly #groups = new Map<string, Held[]>();
  #ended: Ended[] = [];

  constructor(instance: Instance) {
    this.instance = instance;
  }

  get isBusy(): boolean {
    return this.#held.size + this.#ended.length > 0;
  }

  obey(order: Order): void {
    if ('force' in order) {
      this.instance.force(order.force);
    } else if ('cancel' in order) {
      const held = this.#held.get(order.cancel);
      if (held === undefined) return;
      this.instance.exports.close(held.job);
      this.#forget(held);
    } else {
      const { start: id, request, queue, filler } = order;
      const outer = filler === undefined ? undefined : this.#held.get(filler);
      const among = outer?.innerJobs ?? this.#group(filler === undefined ? queue : `${id}`);
      const held = { id, job: this.instance.open(request), innerJobs: [], among };
      among.push(held);
      this.#held.set(id, held);
    }
  }

  progress(): [id: number, share: number][] {
    return [...this.#held.values()].map(({ id, job }) => [
      id,
      this.instance.exports.progressOf(job),
    ]);
  }

  /** Works for some milliseconds, or until a job ends. Slices are counted, as some clocks stand still. */
  work(slices: number): Ended[] {
    for (let left = slices; left > 0 && this.#held.size > 0 && this.#ended.length === 0; ) {
      for (const [name, group] of this.#groups) {
        if (group.length === 0) this.#groups.delete(name);
        else this.#slice(group.slice(0, MOST_LANES));
        left--;
      }
    }
    return this.#ended.splice(0);
  }

  #group(name: string): Held[] {
    const group = this.#groups.get(name) ?? [];
    this.#groups.set(name, group);
    return group;
  }

  #slice(group: Held[]): void {
    const { instance } = this;
    const active = group.map(({ job, innerJobs: [inner] }, lane) => {
      instance.exports.setLane(lane, job, inner?.job ?? 0);
      return inner ?? (group[lane] as Held);
    });
    instance.exports.advance(group.length);
    for (const held of active) {
      const result = instance.collect(held.job);
      if (result === undefined) continue;
      this.#ended.push([held.id, result]);
      this.#forget(held);
    }
  }

  /** The results of its inner jobs are still wanted, so each of those gets a lane of its own. */
  #forget(held: Held): void {
    this.#held.delete(held.id);
    held.among.splice(held.among.indexOf(held), 1);
    for (const inner of held.innerJobs) {
      inner.among = this.#group(`${inner.id}`);
      inner.among.push(inner);
    }
  }
}
