// Wraps a store's weak hashes in place, while its application runs.
import { setTimeout as sleep } from 'node:timers/promises';
import { abortError, onAbort } from '../core/abort';
import { checkFunction } from '../core/arguments';
import { SalternError } from '../core/errors';
import { lanesFor } from './capacity';
import { RowCounts } from './counts';
import { isRowError, schemeToTryFirst, type WrapSettings } from './progress';
import {
  applyChanges,
  type Change,
  itemOf,
  pagesOf,
  type SharedStore,
  type StoreRow,
} from './store';
import type { UndoWriter } from './undo-file';

/** Enough waiting rows that no lane idles while others are written. */
const BATCHES_AHEAD = 4;
const MAX_BATCH = 256;
const RETRY_MILLISECONDS = 300;

/** The length of the row's wrapped hash, or why it can have none. */
function wrappedLength(
  store: SharedStore,
  row: StoreRow,
  settings: WrapSettings,
): number | Pick<Error, 'message'> {
  const item = itemOf(store, row);
  const message = settings.doubtOf?.(item);
  if (message !== undefined) return { message };
  try {
    return settings.policy.checkWrap(item.stored, { as: schemeToTryFirst(settings, item.stored) });
  } catch (error) {
    if (isRowError(error)) return error as Error;
    throw error;
  }
}

function shuffled<T>(items: T[]): T[] {
  const keyed = items.map((item) => ({ item, key: Math.random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

export interface WrapPlan {
  counts: RowCounts;
  /** The weak rows that can be wrapped. */
  wrappable: number;
}

/** Reads the whole store, and changes nothing. */
export async function planWrap(store: SharedStore, settings: WrapSettings): Promise<WrapPlan> {
  const plan = { counts: new RowCounts(settings), wrappable: 0 };
  for await (const rows of pagesOf(store)) {
    for (const row of rows) {
      const item = itemOf(store, row);
      if (plan.counts.add(item)?.verdict !== 'weak') continue;
      const length = wrappedLength(store, row, settings);
      if (typeof length !== 'number') {
        plan.counts.leaveWeak(length.message, item.line);
        continue;
      }
      plan.wrappable++;
      plan.counts.needRoom(length);
    }
    plan.counts.reportProgress();
  }
  return plan;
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
  readonly #undo: UndoWriter | undefined;
  readonly #plan: WrapPlan;
  readonly #limit: number;
  readonly #abort = new AbortController();
  readonly #batches = new Set<Promise<void>>();
  #inFlight = 0;
  #writing: Promise<void> = Promise.resolve();
  #failure: { error: unknown } | undefined;
  /** Whether this pass has met a row that another process had. */
  #mustLookAgain = false;

  constructor(
    store: SharedStore,
    settings: WrapSettings,
    plan: WrapPlan,
    limit: number,
    undo?: UndoWriter,
  ) {
    checkFunction(store.swap, "a store's swap");
    this.#store = store;
    this.#settings = settings;
    this.#undo = undo;
    this.#plan = plan;
    this.#limit = limit;
  }

  /** Ends when the limit is reached, or no row is left but those that keep changing. */
  async run(): Promise<void> {
    const { signal } = this.#settings;
    const stopWatching = signal && onAbort(signal, () => this.#abort.abort(signal.reason));
    try {
      // Another process may die with rows in hand, so this one stays until they are done.
      for (let retries = 0; ; retries++) {
        const before = this.changed;
        await this.#pass();
        const hasChanged = this.changed > before;
        if (this.#isLimited || (!this.#mustLookAgain && (!hasChanged || retries >= 2))) return;
        await sleep(RETRY_MILLISECONDS);
      }
    } finally {
      stopWatching?.();
      this.#abort.abort();
      await Promise.all(this.#batches);
    }
  }

  #isWrappable(row: StoreRow): boolean {
    if (this.#settings.policy.inspect(itemOf(this.#store, row).stored).verdict !== 'weak')
      return false;
    const length = wrappedLength(this.#store, row, this.#settings);
    return typeof length === 'number' && length <= (this.#store.maxLength ?? length);
  }

  async #until(isReady: () => boolean): Promise<void> {
    while (!isReady() && this.#batches.size > 0 && !this.#failure)
      await Promise.race(this.#batches);
    if (this.#failure) throw this.#failure.error;
    const { counts, wrappable } = this.#plan;
    counts.reportProgress(Math.min(1, counts.wrapped / Math.min(wrappable, this.#limit)) || 0);
  }

  async #pass(): Promise<void> {
    // Each batch takes a few round trips. Where its rows are locked, a small one lets machines share better.
    const least = this.#store.lacksLocks ? 32 : 8;
    const size = Math.min(MAX_BATCH, Math.max(least, lanesFor(this.#settings.policy.target)));
    const room = (): number => this.#limit - this.#plan.counts.wrapped - this.#inFlight;
    this.#mustLookAgain = false;
    for await (const rows of pagesOf(this.#store)) {
      const inOrder = rows.filter((row) => this.#isWrappable(row));
      // Processes that cannot lock rows seldom take the same ones if each has its own order.
      const isShuffled = this.#store.lacksLocks && this.#limit >= this.#plan.wrappable;
      const weak = isShuffled ? shuffled(inOrder) : inOrder;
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
    const reservation = await this.#store.reserve?.(rows);
    const mine = reservation ? reservation.mine.filter((row) => this.#isWrappable(row)) : rows;
    this.#mustLookAgain ||= (reservation?.busy ?? 0) > 0;
    const fail = (error: unknown): void => {
      this.#failure ??= { error };
      this.#abort.abort();
    };
    const batch: Promise<void> = this.wrapRows(mine)
      .catch(fail)
      .then(() => reservation?.release())
      .catch(fail)
      .finally(() => this.#batches.delete(batch));
    this.#batches.add(batch);
  }

  /** The hashes are computed first, so that no transaction is open meanwhile. */
  async wrapRows(rows: StoreRow[]): Promise<void> {
    const { policy } = this.#settings;
    const { signal } = this.#abort;
    this.#inFlight += rows.length;
    const changes = await Promise.all(
      rows.map(async (row): Promise<Change> => {
        const { stored } = itemOf(this.#store, row);
        const value = await policy.wrap(stored, {
          as: schemeToTryFirst(this.#settings, stored),
          signal,
          client: this.#settings.client,
        });
        return { row, value: value as string };
      }),
    );
    // One batch at a time, so that none is written after one has failed.
    this.#writing = this.#writing.then(() => {
      if (signal.aborted) throw abortError(signal);
      this.#undo?.record(changes);
      return applyChanges(this.#store, changes, (_, isMade) => {
        this.#inFlight--;
        if (isMade) this.#plan.counts.wrapped++;
        else this.changed++;
      });
    });
    await this.#writing;
  }
}
