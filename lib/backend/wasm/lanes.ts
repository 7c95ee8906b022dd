// The jobs that one thread is working on, a slice at a time.
import type { Request } from '../requests';
import type { Instance } from './instance';

/** What a scheduler tells the thread. */
export type Order =
  | { start: number; request: Request; queue: string; host: number | undefined }
  | { cancel: number }
  | { force: { engine: string; kernel: string }; lanes: number };

/** Null means that memory ran out. */
export type Ended = [id: number, result: Uint8Array | null];

interface Held {
  id: number;
  instance: Instance;
  job: number;
  guests: Held[];
  /** The lanes or the guests that it is among. */
  among: Held[];
}

export class Lanes {
  readonly #instance: () => Instance;
  readonly #held = new Map<number, Held>();
  readonly #groups = new Map<string, Held[]>();
  #ended: Ended[] = [];

  /** A job stays in the instance that this gave when it began. */
  constructor(instance: () => Instance) {
    this.#instance = instance;
  }

  get isBusy(): boolean {
    return this.#held.size + this.#ended.length > 0;
  }

  obey(order: Order): void {
    const instance = this.#instance();
    if ('force' in order) {
      instance.withFields(order.force, () => instance.exports.forceKernel(order.lanes));
    } else if ('cancel' in order) {
      const held = this.#held.get(order.cancel);
      if (held === undefined) return;
      held.instance.exports.close(held.job);
      this.#forget(held);
    } else {
      const { start: id, request, queue, host } = order;
      const hosting = host === undefined ? undefined : this.#held.get(host);
      const home = hosting?.instance ?? instance;
      const among =
        hosting?.guests ?? this.#group(host === undefined ? `${home.number} ${queue}` : `${id}`);
      const held = { id, instance: home, job: home.open(request), guests: [], among };
      among.push(held);
      this.#held.set(id, held);
    }
  }

  progress(): [id: number, share: number][] {
    return [...this.#held.values()].map(({ id, instance, job }) => [
      id,
      instance.exports.progressOf(job),
    ]);
  }

  /** Works for some milliseconds, or until a job ends. Slices are counted, as some clocks stand still. */
  turn(slices: number): Ended[] {
    for (let left = slices; left > 0 && this.#held.size > 0 && this.#ended.length === 0; ) {
      for (const [name, group] of this.#groups) {
        if (group.length === 0) this.#groups.delete(name);
        else this.#slice(group);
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
    const { instance } = group[0] as Held;
    const active = group.map(({ job, guests: [guest] }, lane) => {
      instance.exports.setLane(lane, job, guest?.job ?? 0);
      return guest ?? (group[lane] as Held);
    });
    instance.exports.advance(group.length);
    for (const held of active) {
      const result = instance.collect(held.job);
      if (result === undefined) continue;
      this.#ended.push([held.id, result]);
      this.#forget(held);
    }
  }

  /** Its guests go on, each in a lane of its own. */
  #forget(held: Held): void {
    this.#held.delete(held.id);
    held.among.splice(held.among.indexOf(held), 1);
    for (const guest of held.guests) {
      guest.among = this.#group(`${guest.id}`);
      guest.among.push(guest);
    }
  }
}
