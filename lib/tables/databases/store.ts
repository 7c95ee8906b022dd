// A database's table, as a store. Each statement is a transaction of its own.
import { createHash } from 'node:crypto';
import { isBytes } from '../../core/arguments';
import { placeOfValue, type SharedStore, type StoreRow } from '../store';
import type { Bind, ColumnInfo, Query, Value } from './dialect';
import { cellOf, quoted, type Schema } from './schema';
import type { Session } from './session';

/** A row's key is all that was read of it, as the driver gave it: the key's columns, the hash and any salt. */
type Key = Value[];

export function databaseStore({ dialect, query }: Session, schema: Schema): SharedStore<Key> {
  const { key, hash, salt } = schema;
  const table = quoted(dialect, schema.table);
  const names = key.map(({ name }) => dialect.quote(name));
  const checked = salt ? [hash, salt] : [hash];
  const selected = [
    ...key.map((column) => dialect.keyValue?.(column) ?? dialect.quote(column.name)),
    ...checked.map(({ name }) => dialect.quote(name)),
  ].map((each, i) => `${each} AS "saltern ${i}"`);

  function run(build: (bind: Bind) => string): ReturnType<Query> {
    const values: Value[] = [];
    return query(
      build((value) => dialect.placeholder(values.push(value))),
      values,
    );
  }

  function operand(values: Key, i: number, bind: Bind): string {
    const placeholder = bind(values[i] ?? null);
    return dialect.keyOperand?.(key[i] as ColumnInfo, placeholder) ?? placeholder;
  }

  const equal = (values: Key, bind: Bind, count = key.length): string[] =>
    names.slice(0, count).map((name, i) => `${name} = ${operand(values, i, bind)}`);

  function following(values: Key, bind: Bind): string {
    if (dialect.hasRowComparison)
      return `(${names}) > (${names.map((_, i) => operand(values, i, bind))})`;
    return names
      .map(
        (name, i) =>
          `(${[...equal(values, bind, i), `${name} > ${operand(values, i, bind)}`].join(' AND ')})`,
      )
      .join(' OR ');
  }

  async function select(rest: (bind: Bind) => string): Promise<StoreRow<Key>[]> {
    const { rows } = await run((bind) => `SELECT ${selected} FROM ${table} ${rest(bind)}`);
    return rows.map((values) => ({
      key: values,
      hash: cellOf(dialect, hash, values[key.length]),
      salt: salt && cellOf(dialect, salt, values[key.length + 1]),
    }));
  }

  function placeOf(values: Key): ReturnType<NonNullable<SharedStore['placeOf']>> {
    const places = key.map(({ kind }, i) =>
      kind === 'integer' && Number.isSafeInteger(Number(values[i]))
        ? Number(values[i])
        : placeOfValue(values[i]),
    );
    return places.length === 1 ? (places[0] as string | number) : places;
  }

  const lockOf = (row: StoreRow<Key>): bigint =>
    createHash('sha256')
      .update(JSON.stringify([table, hash.name, placeOf(row.key)]))
      .digest()
      .readBigInt64BE();

  const { tryLocks, unlock, widening } = dialect;
  return {
    maxLength: hash.maxLength,
    placeOf,
    page: (after, limit) =>
      select(
        (bind) =>
          `${after ? `WHERE ${following(after, bind)}` : ''} ORDER BY ${names} LIMIT ${limit}`,
      ),
    async swap(row, newHash) {
      const { changed } = await run((bind) => {
        const assignment = `${dialect.quote(hash.name)} = ${bind(isBytes(row.hash) ? Buffer.from(newHash) : newHash)}`;
        const conditions = equal(row.key, bind);
        for (const [i, column] of checked.entries()) {
          const old = row.key[key.length + i] ?? null;
          conditions.push(
            old === null
              ? `${dialect.quote(column.name)} IS NULL`
              : dialect.sameBytes(column, old, bind),
          );
        }
        return `UPDATE ${table} SET ${assignment} WHERE ${conditions.join(' AND ')}`;
      });
      return changed > 0;
    },
    async claim(rows) {
      const ids = rows.map(lockOf);
      const won = (await tryLocks?.(query, ids)) ?? rows.map(() => true);
      const mine = rows.filter((_, i) => won[i]);
      const where = (bind: Bind): string =>
        mine.map((row) => `(${equal(row.key, bind).join(' AND ')})`).join(' OR ');
      return {
        mine: mine.length > 0 ? await select((bind) => `WHERE ${where(bind)}`) : [],
        busy: rows.length - mine.length,
        async release() {
          if (mine.length > 0)
            await unlock?.(
              query,
              ids.filter((_, i) => won[i]),
            );
        },
      };
    },
    ...(widening && { widening: (length) => widening(query, schema.table, hash, length) }),
  };
}
