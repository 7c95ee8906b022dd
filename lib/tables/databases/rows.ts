// The statements that read and change the rows of a table of users.
import type { Change, StoreRow } from '../store';
import type { Bind, ColumnInfo, Dialect, Query, Value } from './dialect';
import { cellOf, quoted, type Schema } from './schema';

/** A row's key is all that was read of it, as the driver gave it: the key's columns, the hash and any salt. */
export type Key = Value[];
export type Row = StoreRow<Key>;

export function run(
  dialect: Dialect,
  query: Query,
  build: (bind: Bind) => string,
): ReturnType<Query> {
  const values: Value[] = [];
  return query(
    build((value) => dialect.placeholder(values.push(value))),
    values,
  );
}

/** What to select for a column that may be a salt. saltIn() reads the values. */
export function saltSelection(dialect: Dialect, column: ColumnInfo): string[] {
  return [dialect.cellValue(column), (column.isRecoded && dialect.storedBytes?.(column)) || 'NULL'];
}

/** An application may have hashed a recoded column's text as UTF-8, or the bytes as they are stored. */
export function saltIn(
  dialect: Dialect,
  column: ColumnInfo,
  [value, hex]: Value[],
): Pick<Row, 'salt' | 'otherSalts'> {
  const salt = cellOf(dialect, column, value);
  const stored = hex && Buffer.from(String(hex), 'hex');
  return stored && salt && !stored.equals(Buffer.from(salt))
    ? { salt, otherSalts: [stored] }
    : { salt };
}

export class Rows {
  readonly #dialect: Dialect;
  readonly #schema: Schema;
  readonly #table: string;
  readonly #keyNames: string[];
  readonly #selected: string;

  constructor(dialect: Dialect, schema: Schema) {
    const { key, hash, salt } = schema;
    this.#dialect = dialect;
    this.#schema = schema;
    this.#table = quoted(dialect, schema.table);
    this.#keyNames = key.map(({ name }) => dialect.quote(name));
    this.#selected = [
      ...key.map((column) => dialect.keyValue?.(column) ?? dialect.quote(column.name)),
      dialect.quote(hash.name),
      ...(salt ? saltSelection(dialect, salt) : []),
    ]
      .map((each, i) => `${each} AS "saltern ${i}"`)
      .join();
  }

  async select(query: Query, rest: (bind: Bind) => string): Promise<Row[]> {
    const { key, hash, salt } = this.#schema;
    const dialect = this.#dialect;
    const { rows } = await run(
      dialect,
      query,
      (bind) => `SELECT ${this.#selected} FROM ${this.#table} ${rest(bind)}`,
    );
    return rows.map((values) => {
      const row = { key: values, hash: cellOf(dialect, hash, values[key.length]) };
      return salt ? Object.assign(row, saltIn(dialect, salt, values.slice(key.length + 1))) : row;
    });
  }

  page(query: Query, after: Key | undefined, limit: number): Promise<Row[]> {
    const where = (bind: Bind): string => (after ? `WHERE ${this.#following(after, bind)}` : '');
    return this.select(query, (bind) => `${where(bind)} ORDER BY ${this.#keyNames} LIMIT ${limit}`);
  }

  /** These rows as they are now. Any that are gone are left out. */
  async reread(query: Query, rows: Row[]): Promise<Row[]> {
    if (rows.length === 0) return [];
    return this.select(
      query,
      (bind) => `WHERE ${rows.map((row) => this.#isRow(row, bind)).join(' OR ')}`,
    );
  }

  /** Changes each row whose hash and salt are still the bytes that were read. Gives how many it matched. */
  async update(query: Query, changes: Change<Key>[]): Promise<number> {
    const { key, hash, salt } = this.#schema;
    const dialect = this.#dialect;
    const column = dialect.quote(hash.name);
    const isUnchanged = (row: Row, bind: Bind): string[] =>
      (salt ? [hash, salt] : [hash]).map((each, i) => {
        const old = row.key[key.length + i] ?? null;
        return old === null
          ? `${dialect.quote(each.name)} IS NULL`
          : dialect.sameBytes(each, old, bind);
      });
    const { changed } = await run(dialect, query, (bind) => {
      const cases = changes.map(
        ({ row, value }) =>
          `WHEN ${this.#isRow(row, bind)} THEN ${bind(typeof row.hash === 'string' ? value : Buffer.from(value))}`,
      );
      const conditions = changes.map(
        ({ row }) => `(${[this.#isRow(row, bind), ...isUnchanged(row, bind)].join(' AND ')})`,
      );
      return `UPDATE ${this.#table} SET ${column} = CASE ${cases.join(' ')} ELSE ${column} END WHERE ${conditions.join(' OR ')}`;
    });
    return changed;
  }

  #operand(values: Key, i: number, bind: Bind): string {
    const placeholder = bind(values[i] ?? null);
    return (
      this.#dialect.keyOperand?.(this.#schema.key[i] as ColumnInfo, placeholder) ?? placeholder
    );
  }

  #equal(values: Key, bind: Bind, count?: number): string[] {
    return this.#keyNames
      .slice(0, count)
      .map((name, i) => `${name} = ${this.#operand(values, i, bind)}`);
  }

  #isRow({ key }: Row, bind: Bind): string {
    return `(${this.#equal(key, bind).join(' AND ')})`;
  }

  #following(values: Key, bind: Bind): string {
    const names = this.#keyNames;
    if (this.#dialect.hasRowComparison)
      return `(${names}) > (${names.map((_, i) => this.#operand(values, i, bind))})`;
    return names
      .map(
        (name, i) =>
          `(${[...this.#equal(values, bind, i), `${name} > ${this.#operand(values, i, bind)}`].join(' AND ')})`,
      )
      .join(' OR ');
  }
}
