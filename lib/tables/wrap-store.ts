// Wraps a store's weak hashes in place, while its application runs.
import { setTimeout as sleep } from 'node:timers/promises';
import { onAbort } from '../core/abort';
import { checkFunction } from '../core/arguments';
import { invalidArgument, SalternError } from '../core/errors';
import { lanesFor } from './capacity';
import { itemOf, pagesOf, type SharedStore, type StoreRow } from './store';
import { isRowError, type Tally, type WrapSettings } from './tally';

/** Enough waiting rows that no lane idles while others are written. */
const BATCHES_AHEAD = 4;
const MAX_BATCH = 256;
const RETRY_MILLISECONDS = 300;

export interface Plan {
  /** The rows that can be wrapped. */
  weak: number;
  /** Why this row cannot be wrapped, if it cannot. */
  refusal(row: StoreRow): Error | undefined;
}

/** Reads the whole store, and changes nothing. */
export async function planWrap(
  store: SharedStore,
  { policy, as }: WrapSettings,
  tally: Tally,
): Promise<Plan> {
  const lengthOf = (row: StoreRow): number | Error => {
    try {
      return policy.checkWrap(itemOf(store, row).stored, { as });
    } catch (error) {
      if (isRowError(error)) return error as Error;
      throw error;
    }
  };
  let weak = 0;
  for await (const rows of pagesOf(store)) {
    for (const row of rows) {
      const { stored, line } = itemOf(store, row);
      const finding = policy.inspect(stored);
      const length = finding.verdict === 'weak' ? lengthOf(row) : undefined;
      if (length === undefined) tally.pass(finding, line);
      else if (typeof length !== 'number') tally.keep('weak', length.message, line);
      else [weak, tally.width] = [weak + 1, Math.max(tally.width, length)];
    }
    tally.counts.rows += rows.length;
    tally.report();
  }

  function refusal(row: StoreRow): Error | undefined {
    const length = lengthOf(row);
    if (typeof length !== 'number') return length;
    return length > (store.maxLength ?? length) ? tooNarrow(store, length) : undefined;
  }
  return { weak, refusal };
}

export function tooNarrow(
  { maxLength }: SharedStore,
  needed: number,
  statement?: string,
): SalternError {
  return new SalternError(
    'ERR_SALTERN_HASH_TOO_LONG',
    `the column holds ${maxLength} characters, and wrapped hashes need ${needed}; widen it first${statement ? `:\n  ${statement}` : ''}`,
  );
}

export class StoreWrapping {
  /** Rows that had changed by the time their hash was ready, and were left alone. */
  changed = 0;
  /** Whether the limit stopped the last pass. */
  #isLimited = false;
  readonly #store: SharedStore;
  readonly #settings: WrapSettings;
  readonly #tally: Tally;
  readonly #plan: Plan;
  readonly #limit: number;
  readonly #abort = new AbortController();
  readonly #batches = new Set<Promise<void>>();
  #inFlight = 0;
  #failure: { error: unknown } | undefined;
  /** Whether this pass has met a row that another process had. */
  #mustLookAgain = false;

  constructor(store: SharedStore, settings: WrapSettings, tally: Tally, plan: Plan, limit: number) {
    checkFunction(store.swap, "a store's swap");
    this.#store = store;
    this.#settings = settings;
    this.#tally = tally;
    this.#plan = plan;
    this.#limit = limit;
  }

  /** Gives how many rows are still waiting, which only a limit or a row that keeps changing can leave. */
  async run(): Promise<number> {
    const { signal } = this.#settings;
    const stopWatching = signal && onAbort(signal, () => this.#abort.abort(signal.reason));
    try {
      // Another process may die with rows in hand, so this one stays until they are done.
      for (let retries = 0; ; retries++) {
        const before = this.changed;
        await this.#pass();
        const hasChanged = this.changed > before;
        if (this.#isLimited) return Math.max(0, this.#plan.weak - this.#tally.counts.wrapped);
        if (!this.#mustLookAgain && (!hasChanged || retries >= 2)) return this.changed - before;
        await sleep(RETRY_MILLISECONDS);
      }
    } finally {
      stopWatching?.();
      this.#abort.abort();
      await Promise.all(this.#batches);
    }
  }

  #isWrappable(row: StoreRow): boolean {
    const { verdict } = this.#settings.policy.inspect(itemOf(this.#store, row).stored);
    return verdict === 'weak' && this.#plan.refusal(row) === undefined;
  }

  async #until(isReady: () => boolean): Promise<void> {
    while (!isReady() && this.#batches.size > 0 && !this.#failure)
      await Promise.race(this.#batches);
    if (this.#failure) throw this.#failure.error;
    this.#tally.report(
      Math.min(1, this.#tally.counts.wrapped / Math.min(this.#plan.weak, this.#limit)) || 0,
    );
  }

  async #pass(): Promise<void> {
    const size = Math.min(MAX_BATCH, Math.max(8, lanesFor(this.#settings.policy.target)));
    const room = (): number => this.#limit - this.#tally.counts.wrapped - this.#inFlight;
    this.#mustLookAgain = false;
    for await (const rows of pagesOf(this.#store)) {
      const weak = rows.filter((row) => this.#isWrappable(row));
      do {
        await this.#until(
          () => this.#batches.size < BATCHES_AHEAD && (room() > 0 || weak.length === 0),
        );
        this.#isLimited = room() <= 0 && weak.length > 0;
        if (this.#isLimited) return;
        if (weak.length > 0) await this.#begin(weak.splice(0, Math.min(size, room())));
      } while (weak.length > 0);
    }
    await this.#until(() => false);
  }

  async #begin(rows: StoreRow[]): Promise<void> {
    const claim = await this.#store.claim?.(rows);
    const mine = claim ? claim.mine.filter((row) => this.#isWrappable(row)) : rows;
    this.#mustLookAgain ||= (claim?.busy ?? 0) > 0;
    this.#inFlight += mine.length;
    const fail = (error: unknown): void => {
      this.#failure ??= { error };
      this.#abort.abort();
    };
    const batch: Promise<void> = Promise.all(mine.map((row) => this.#wrap(row).catch(fail)))
      .then(() => claim?.release())
      .catch(fail)
      .finally(() => this.#batches.delete(batch));
    this.#batches.add(batch);
  }

  async #wrap(row: StoreRow): Promise<void> {
    const { policy, as } = this.#settings;
    const { stored } = itemOf(this.#store, row);
    const wrapped = (await policy.wrap(stored, { as, signal: this.#abort.signal })) as string;
    const isSwapped = await this.#store.swap(row, wrapped);
    if (typeof isSwapped !== 'boolean')
      throw invalidArgument("a store's swap() must give true or false");
    this.#inFlight--;
    if (isSwapped) this.#tally.wrapped(wrapped.length);
    else this.changed++;
  }
}
