// What differs from one SQL database to the next. A new one is a file beside this, and a row in index.ts.
import type { Connector } from './link';

export type Value = string | number | bigint | Uint8Array | null;

export interface Connection {
  /** For a statement that changes rows, `changed` is how many it matched. */
  query(sql: string, values?: Value[]): Promise<{ rows: Value[][]; changed: number }>;
  close(): Promise<void>;
  /** A pooler may run each transaction in another session, which loses that session's locks. */
  isPooled?: boolean;
}

export type Query = Connection['query'];

export interface TableName {
  /** As the user names it. */
  label: string;
  parts: string[];
  /** `own`: a bare name means it. `nearby`: so it does if no own table has that name. */
  reach: 'own' | 'nearby' | 'far';
}

export interface ColumnInfo {
  name: string;
  /** The database's own name for the type, in lower case. */
  type: string;
  kind: 'text' | 'bytes' | 'integer' | 'other';
  maxLength: number | undefined;
  /** This user may not read it. */
  isHidden?: boolean;
  /** The server sets it to the time of each update that does not assign to it. */
  isStamped?: boolean;
  /** Its text is kept in an encoding other than UTF-8. */
  isRecoded?: boolean;
}

export interface TableFacts {
  /** Those that an update may fire, as far as this user can see them. */
  triggers: string[];
  hasTransactions: boolean;
  /** There may be others, which this user lacks the right to see. */
  mayHideTriggers?: boolean;
}

/** Adds a parameter, and gives its placeholder. No value is ever written into a statement. */
export type Bind = (value: Value) => string;

export interface Dialect extends Connector<Connection> {
  name: string;
  /** The server and the database, without any secret. */
  identify(query: Query, location: string): Promise<{ server: string; database: string }>;
  quote(name: string): string;
  placeholder(position: number): string;
  tables(query: Query, location: string): Promise<TableName[]>;
  columns(query: Query, table: TableName): Promise<ColumnInfo[]>;
  /** Whether the database may have tables that this user cannot even list. */
  mayHideTables?(query: Query): Promise<boolean>;
  /** Whether the table has columns that this user cannot even list. */
  hasUnlistedColumns?(query: Query, table: TableName): Promise<boolean>;
  /** Whether row-level security may hide some of its rows from this user. */
  hidesRows?(query: Query, table: TableName): Promise<boolean>;
  facts(query: Query, table: TableName): Promise<TableFacts>;
  /** The column names of each key that is unique and never null, the primary one first. */
  keys(query: Query, table: TableName): Promise<string[][]>;
  /** What to select for a key's column, where that is not the column itself. */
  keyValue?(column: ColumnInfo): string;
  /** What to select for a column of any type, to get its text or its bytes. */
  cellValue(column: ColumnInfo): string;
  /** What to select for the bytes that a recoded column holds. */
  storedBytes?(column: ColumnInfo): string;
  /** Begins a transaction that will write. */
  begin: string;
  /** Runs now whatever triggers would otherwise wait for the commit. */
  runDeferred?: string;
  /** Removes what is left of old values once a table is wrapped, where a client can. Gives any warning. */
  erase?(query: Query, table: TableName, hash: ColumnInfo): Promise<string | undefined>;
  /** A key's value as an operand, where a bare parameter would not compare exactly. */
  keyOperand?(column: ColumnInfo, placeholder: string): string;
  /** Whether `(a, b) > (?, ?)` uses an index. */
  hasRowComparison: boolean;
  /** A condition that the column holds the very bytes of a value that was read from it. */
  sameBytes(column: ColumnInfo, value: NonNullable<Value>, bind: Bind): string;
  /** From the driver's value of a hash or salt column. */
  decode?(column: ColumnInfo, value: NonNullable<Value>): string | Uint8Array;
  widening?(query: Query, table: TableName, column: ColumnInfo, length: number): Promise<string>;
  /** Named locks that end with the connection, and stop nobody but another `saltern wrap`. */
  tryLocks?(query: Query, ids: bigint[]): Promise<boolean[]>;
  unlock?(query: Query, ids: bigint[]): Promise<unknown>;
}

export const doubleQuoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** From rows of an index's name and a column's. */
export function grouped(rows: Value[][]): string[][] {
  const keys = new Map<unknown, string[]>();
  for (const [index, column] of rows)
    keys.set(String(index), [...(keys.get(String(index)) ?? []), String(column)]);
  return [...keys.values()];
}
