// A priority queue from which any item can be taken out.

export interface Ranked {
  rank: number;
  /** Breaks ties. */
  sequence: number;
  /** Kept by the heap. */
  index: number;
}

export const byRank = (a: Ranked, b: Ranked): number => a.rank - b.rank || a.sequence - b.sequence;
const precedes = (a: Ranked, b: Ranked): boolean => byRank(a, b) < 0;

export class Heap<T extends Ranked> {
  readonly #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  get first(): T | undefined {
    return this.#items[0];
  }

  push(item: T): void {
    item.index = this.#items.push(item) - 1;
    this.reorder(item);
  }

  remove(item: T): void {
    const last = this.#items.pop() as T;
    if (last === item) return;
    last.index = item.index;
    this.#items[last.index] = last;
    this.reorder(last);
  }

  /** Call it when the item's rank has changed. */
  reorder(item: T): void {
    for (;;) {
      const parent = this.#items[(item.index - 1) >> 1];
      const [left, right] = [this.#items[2 * item.index + 1], this.#items[2 * item.index + 2]];
      const child = left && right && precedes(right, left) ? right : left;
      const other =
        parent && precedes(item, parent) ? parent : child && precedes(child, item) && child;
      if (!other) return;
      [item.index, other.index] = [other.index, item.index];
      this.#items[item.index] = item;
      this.#items[other.index] = other;
    }
  }
}
