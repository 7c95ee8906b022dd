// The statements that read and change the rows of a table of users.
import type { Change, SharedRow } from '../store';
import type { Bind, ColumnInfo, Dialect, Query, Value } from './dialect';
import { cellOf, quoted, type Schema } from './schema';

/** A row's key is all that was read of it, as the driver gave it: the key's columns, the hash and any salt. */
export type Key = Value[];
export type Row = SharedRow<Key>;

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

/** A condition that the column's text is the value, whatever its type. '' is also null. */
export function holdsValue(
  dialect: Dialect,
  column: ColumnInfo,
  value: string,
  bind: Bind,
): string {
  const name = dialect.quote(column.name);
  const tests = [
    column.kind === 'text' && `${name} = ${bind(value)}`,
    (column.kind !== 'text' || dialect.name === 'sqlite') && dialect.sameBytes(column, value, bind),
    value === '' && `${name} IS NULL`,
  ];
  return `(${tests.filter(Boolean).join(' OR ')})`;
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
    const { key, hash, salt, labels } = schema;
    this.#dialect = dialect;
    this.#schema = schema;
    this.#table = quoted(dialect, schema.table);
    this.#keyNames = key.map(({ name }) => dialect.quote(name));
    this.#selected = [
      ...key.map((column) => dialect.keyValue?.(column) ?? dialect.quote(column.name)),
      dialect.quote(hash.name),
      ...(salt ? saltSelection(dialect, salt) : []),
      ...labels.map(dialect.cellValue),
    ]
      .map((each, i) => `${each} AS "saltern ${i}"`)
      .join();
  }

  async select(query: Query, rest: (bind: Bind) => string): Promise<Row[]> {
    const { key, hash, salt, labels } = this.#schema;
    const dialect = this.#dialect;
    const { rows } = await run(
      dialect,
      query,
      (bind) => `SELECT ${this.#selected} FROM ${this.#table} ${rest(bind)}`,
    );
    return rows.map((values) => {
      const row: Row = { key: values, hash: cellOf(dialect, hash, values[key.length]) };
      const textAt = (column: ColumnInfo, i: number): string =>
        `${Buffer.from(cellOf(dialect, column, values.at(i - labels.length)) ?? '')}`.trimEnd();
      if (labels.length > 0)
        row.labels = new Map(labels.map((column, i) => [column.name, textAt(column, i)]));
      return salt ? Object.assign(row, saltIn(dialect, salt, values.slice(key.length + 1))) : row;
    });
  }

  page(query: Query, after: Key | undefined, limit: number): Promise<Row[]> {
    const where = (bind: Bind): string => this.#where(after && this.#following(after, bind), bind);
    return this.select(query, (bind) => `${where(bind)} ORDER BY ${this.#keyNames} LIMIT ${limit}`);
  }

  /** These rows as they are now. Any that are gone, or no longer selected, are left out. */
  async reread(query: Query, rows: Row[], evenIfUnselected = false): Promise<Row[]> {
    if (rows.length === 0) return [];
    return this.select(query, (bind) => {
      const anyOfThem = rows.map((row) => this.#isRow(row, bind)).join(' OR ');
      return evenIfUnselected ? `WHERE ${anyOfThem}` : this.#where(anyOfThem, bind);
    });
  }

  /** Changes each row whose hash and salt are still the bytes that were read. Gives how many it matched. */
  async update(query: Query, changes: Change<Key>[]): Promise<number> {
    const { key, hash, salt } = this.#schema;
    const dialect = this.#dialect;
    const column = dialect.quote(hash.name);
    const kept = this.#schema.columns
      .filter(({ isStamped }) => isStamped)
      .map(({ name }) => `, ${dialect.quote(name)} = ${dialect.quote(name)}`);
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
      return `UPDATE ${this.#table} SET ${column} = CASE ${cases.join(' ')} ELSE ${column} END${kept.join('')} WHERE ${conditions.join(' OR ')}`;
    });
    return changed;
  }

  #where(condition: string | undefined, bind: Bind): string {
    const all = [
      ...(condition ? [`(${condition})`] : []),
      ...this.#schema.where.map(([column, value]) =>
        holdsValue(this.#dialect, column, value, bind),
      ),
    ];
    return all.length > 0 ? `WHERE ${all.join(' AND ')}` : '';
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
