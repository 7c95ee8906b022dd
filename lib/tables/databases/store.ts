// A database's table, as a store.
import { createHash } from 'node:crypto';
import { namedColumn } from '../columns';
import type { Place } from '../findings';
import { listed } from '../names';
import { type Change, placeOfValue, type SharedStore, sameCell, sameHash } from '../store';
import type { ColumnInfo, Query } from './dialect';
import { databaseError } from './link';
import { holdsValue, type Key, type Row, Rows } from './rows';
import { quoted, type Schema } from './schema';
import type { Session } from './session';

/** One transaction changes no more rows than this, so that the application never waits long for one. */
const MAX_CHANGES = 32;

export function databaseStore(session: Session, schema: Schema): SharedStore<Key> {
  const { dialect, query } = session;
  const { key, hash, columns, facts } = schema;
  const rows = new Rows(dialect, schema);

  function placeOf(values: Key): Place {
    const places = key.map(({ kind }, i) =>
      kind === 'integer' && Number.isSafeInteger(Number(values[i]))
        ? Number(values[i])
        : placeOfValue(values[i]),
    );
    return places.length === 1 ? (places[0] as string | number) : places;
  }

  const idOf = (row: Row): string => JSON.stringify(placeOf(row.key));
  const lockOf = (row: Row): bigint =>
    createHash('sha256')
      .update(JSON.stringify([quoted(dialect, schema.table), hash.name, placeOf(row.key)]))
      .digest()
      .readBigInt64BE();
  const triggers =
    facts.triggers.length > 0
      ? `the triggers are ${listed(facts.triggers)}`
      : 'this user can see no trigger';

  /** For a table without transactions. A trigger may change the old value on its way back, too. */
  async function putBack(query: Query, old: Row, now: Row | undefined): Promise<string> {
    if (now) await rows.update(query, [{ row: now, value: old.hash as string }]);
    const [back] = await rows.reread(query, [old], true);
    return back && sameHash(back.hash, old.hash) && sameCell(back.salt, old.salt)
      ? 'The old value was put back'
      : `The table has no transactions, and the old value could not be put back: restore the row with key ${idOf(old)} from a backup`;
  }

  /**
   * A trigger may hash or change what is stored, and a policy may drop an update without a word. So
   * the count that the server gives is only trusted if that many rows read back as they were written.
   * A row that someone else has changed is in neither count. After a lost connection, the rows may
   * hold the new values already, and then read back as written though the update matched none.
   */
  async function write(query: Query, changes: Change<Key>[]): Promise<boolean[]> {
    const matched = await rows.update(query, changes);
    if (dialect.runDeferred) await query(dialect.runDeferred);
    const found = await rows.reread(
      query,
      changes.map(({ row }) => row),
      true,
    );
    const byId = new Map(found.map((row) => [idOf(row), row]));
    const holding = (pick: (change: Change<Key>) => Row['hash']): boolean[] =>
      changes.map((change) => {
        const now = byId.get(idOf(change.row));
        return (
          now !== undefined &&
          sameHash(now.hash, pick(change)) &&
          sameCell(now.salt, change.row.salt)
        );
      });
    const written = holding(({ value }) => value);
    if (written.filter(Boolean).length < matched) {
      const outcome = facts.hasTransactions
        ? 'It was rolled back'
        : await putBack(query, (changes[0] as Change<Key>).row, found[0]);
      throw databaseError(`a hash did not read back as it was written; ${triggers}. ${outcome}`);
    }
    const isSame = (change: Change<Key>): boolean =>
      sameCell(byId.get(idOf(change.row))?.hash, change.row.hash);
    if (
      holding(({ row }) => row.hash).some((isOld, i) => isOld && isSame(changes[i] as Change<Key>))
    )
      throw databaseError(
        `an update changed nothing: this user may lack the right to, or row-level security or a trigger may drop it; ${triggers}`,
      );
    return written;
  }

  const swapAll = (changes: Change<Key>[]): Promise<boolean[]> =>
    session.transaction((query) => write(query, changes));
  const { widening, erase } = dialect;
  const { tryLocks, unlock } = session.connection?.isPooled
    ? ({} as Partial<typeof dialect>)
    : dialect;
  return {
    maxLength: hash.maxLength,
    maxChanges: facts.hasTransactions ? MAX_CHANGES : 1,
    lacksLocks: session.connection?.isPooled === true,
    placeOf,
    page: (after, limit) => rows.page(query, after, limit),
    swap: async (row, value) => (await swapAll([{ row, value }]))[0] as boolean,
    swapAll,
    checkWritable() {
      if (facts.hasTransactions || (facts.triggers.length === 0 && !facts.mayHideTriggers)) return;
      const danger =
        facts.triggers.length > 0
          ? `an update fires ${listed(facts.triggers)}. Drop that for the run`
          : 'this user cannot see whether it has triggers. Grant TRIGGER on it';
      throw databaseError(
        `the table has no transactions, so a trigger could cost a user their hash, and ${danger}, or give --force to try one row at a time`,
      );
    },
    find(name, value) {
      const names = columns.map((column) => column.name);
      const column = columns[namedColumn('--account', name, names, names.length)] as ColumnInfo;
      return rows.select(
        query,
        (bind) => `WHERE ${holdsValue(dialect, column, value, bind)} LIMIT 2`,
      );
    },
    async reserve(wanted) {
      const ids = wanted.map(lockOf);
      const won = (await tryLocks?.(query, ids)) ?? wanted.map(() => true);
      const mine = wanted.filter((_, i) => won[i]);
      return {
        mine: await rows.reread(query, mine),
        busy: wanted.length - mine.length,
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
    ...(erase && { erase: () => erase(query, schema.table, hash) }),
  };
}
