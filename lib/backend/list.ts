// A queue from which any item can be taken out in constant time. A Set keeps order too, but finding
// its first item gets slower with each one that has been deleted.

export interface Link<T> {
  readonly item: T;
  before: Link<T> | undefined;
  after: Link<T> | undefined;
}

export class List<T> {
  size = 0;
  #first: Link<T> | undefined;
  #last: Link<T> | undefined;

  get first(): T | undefined {
    return this.#first?.item;
  }

  get last(): T | undefined {
    return this.#last?.item;
  }

  push(item: T): Link<T> {
    return this.#insert({ item, before: this.#last, after: undefined });
  }

  unshift(item: T): Link<T> {
    return this.#insert({ item, before: undefined, after: this.#first });
  }

  /** The link must be in this list. */
  remove({ before, after }: Link<T>): void {
    if (before) before.after = after;
    else this.#first = after;
    if (after) after.before = before;
    else this.#last = before;
    this.size--;
  }

  #insert(link: Link<T>): Link<T> {
    if (link.before) link.before.after = link;
    else this.#first = link;
    if (link.after) link.after.before = link;
    else this.#last = link;
    this.size++;
    return link;
  }
}
