// What audit() and wrap() need of any table that can be changed where it lives.
import { checkFunction, isBytes } from '../core/arguments';
import { asBuffer } from '../core/encodings';
import { invalidArgument } from '../core/errors';
import { withoutBlanks } from '../formats/common/salt-column';
import type { Column, Stored } from '../policy/stored';
import type { Item, Place, SourceFacts } from './findings';
import type { Labels } from './groups';

/** One user, as a {@link Store} gives it. */
export interface StoreRow<Key = unknown> {
  key: Key;
  hash: Column;
  salt?: Column;
  /** What else the salt's bytes may be, as in a column that is not UTF-8. */
  otherSalts?: Uint8Array[] | undefined;
}

/** What the built-in databases add to a row. */
export interface SharedRow<Key = unknown> extends StoreRow<Key> {
  labels?: Labels | undefined;
  /** Why its hash or salt cannot be read. */
  fault?: string | undefined;
}

/**
 * A table that the caller reads and writes, as through an ORM.
 * @example
 * const store = {
 *   page: async (after, limit) =>
 *     (await prisma.user.findMany({ where: { id: { gt: after } }, orderBy: { id: 'asc' }, take: limit }))
 *       .map((user) => ({ key: user.id, hash: user.password })),
 *   swap: async ({ key, hash }, password) =>
 *     (await prisma.user.updateMany({ where: { id: key, password: hash }, data: { password } })).count === 1,
 * };
 */
export interface Store<Key = unknown> {
  /** Up to `limit` rows that follow the key `after`, in the order of their keys. None means the end. */
  page(after: Key | undefined, limit: number): Promise<StoreRow<Key>[]> | StoreRow<Key>[];
  /** Writes `newHash` only if the row still holds the same bytes, and tells whether it did. */
  swap(row: StoreRow<Key>, newHash: string): Promise<boolean> | boolean;
  /** The characters that the column can hold. Nothing longer is written. */
  maxLength?: number | undefined;
}

export interface Change<Key = unknown> {
  row: StoreRow<Key>;
  value: NonNullable<Column>;
}

/** What the built-in databases add. */
export interface SharedStore<Key = unknown> extends Store<Key> {
  /** As swap() for each, or for the first few. It throws unless each write reads back as it was made. */
  swapAll?(changes: Change<Key>[]): Promise<boolean[]>;
  /** The most changes that swapAll() takes. */
  maxChanges?: number;
  /** Throws if a write could do harm that cannot be taken back. */
  checkWritable?(): void;
  /** The first two rows that have this value in this column. */
  find?(column: string, value: string): Promise<StoreRow<Key>[]>;
  /** Removes what the database keeps of old values. Gives a warning if some may be left. */
  erase?(): Promise<string | undefined>;
  /** reserve() only reads the rows again: it cannot keep other processes from them. */
  lacksLocks?: boolean;
  /** Reserves those rows that no other process is working on, and reads them again. */
  reserve?(
    rows: StoreRow<Key>[],
  ): Promise<{ mine: StoreRow<Key>[]; busy: number; release(): Promise<void> }>;
  /** The statement that makes room. */
  widening?(length: number): Promise<string>;
  placeOf?(key: Key): Place;
}

export interface OpenStore {
  store: SharedStore;
  source: SourceFacts;
  /** The table's name with its schema's, however the connection abbreviates it. */
  fullName: string | undefined;
  close(): Promise<void>;
}

const PAGE_ROWS = 2000;

export function placeOfValue(value: unknown): number | string {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  return isBytes(value) ? asBuffer(value).toString('hex') : String(value);
}

export function sameCell(a: Column, b: Column): boolean {
  if (a === null || a === undefined || b === null || b === undefined)
    return (a ?? null) === (b ?? null);
  return Buffer.from(a).equals(Buffer.from(b));
}

/** A column of fixed width pads what is written to it. */
export function sameHash(a: Column, b: Column): boolean {
  const text = (cell: Column): string => withoutBlanks(Buffer.from(cell ?? '').toString('latin1'));
  return text(a) === text(b);
}

export function itemOf(
  store: SharedStore,
  { key, hash, salt, otherSalts, labels, fault }: SharedRow,
): Item & { stored: Stored } {
  return {
    line: store.placeOf?.(key) ?? (Array.isArray(key) ? key.map(placeOfValue) : placeOfValue(key)),
    stored: salt === undefined || salt === null ? (hash ?? null) : { hash, salt, otherSalts },
    labels,
    ...(fault && { stored: null, fault: { verdict: 'unreadable', reason: fault } }),
  };
}

/** The next page is fetched while the caller works on this one. */
export async function* pagesOf(store: Store): AsyncGenerator<StoreRow[]> {
  checkFunction(store.page, "a store's page");
  const fetch = async (after: unknown): Promise<StoreRow[]> => {
    const rows = await store.page(after, PAGE_ROWS);
    if (!Array.isArray(rows)) throw invalidArgument("a store's page() must give an array");
    const last = rows.at(-1);
    const place = (key: unknown): string => JSON.stringify(itemOf(store, { key, hash: null }).line);
    const isSame = (): boolean =>
      place(last?.key) === place(after) && !place(after).includes('[object');
    if (last && (last.key === undefined || last.key === null || (after !== undefined && isSame())))
      throw invalidArgument("a store's page() must give rows with keys that follow `after`");
    return rows;
  };
  for (let rows = await fetch(undefined); rows.length > 0; ) {
    const next = fetch(rows.at(-1)?.key);
    next.catch(() => {}); // it is awaited below, unless the caller stops first
    yield rows;
    rows = await next;
  }
}

/** Makes each change whose row still holds what was read. `onDone` hears of each as soon as it stands. */
export async function applyChanges(
  store: SharedStore,
  changes: Change[],
  onDone: (change: Change, isMade: boolean) => void,
): Promise<void> {
  const size = store.maxChanges ?? 1;
  for (let at = 0; at < changes.length; ) {
    const some = changes.slice(at, at + size);
    const { row, value } = some[0] as Change;
    const results = (await store.swapAll?.(some)) ?? [await store.swap(row, `${value}`)];
    if (typeof results[0] !== 'boolean')
      throw invalidArgument("a store's swap() must give true or false");
    for (const isMade of results) onDone(changes[at++] as Change, isMade);
  }
}
