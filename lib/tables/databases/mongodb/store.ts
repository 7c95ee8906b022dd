// A collection, as a store.
import type { Collection, Document, MongoBulkWriteError } from 'mongodb';
import type { Place } from '../../findings';
import { type Change, placeOfValue, type SharedRow, type SharedStore, sameCell } from '../../store';
import { databaseError, type Link } from '../link';
import { type Connection, driver, mongodb } from './connection';
import { cellOfField, cellsOf, EXACT_TYPES, isBinary, isReordered, valueAt } from './documents';

/** A row's key is all that was read of it, as the driver gave it. */
interface Key {
  id: unknown;
  hash: unknown;
  salt: unknown;
}
type Row = SharedRow<Key>;

export interface CollectionSchema {
  name: string;
  /** Its strings may be equal without having the same bytes. */
  hasCollation: boolean;
  hash: string;
  salt: string | undefined;
  withLabels: boolean;
  where: Document[];
  /** A filter for --account. */
  fieldHolds(column: string, value: string): Document;
}

const MAX_CHANGES = 64;
const DOCUMENT_FAILED_VALIDATION = 121;

function placeOf({ id }: Key): Place {
  const cell = cellOfField(id);
  if (cell === undefined) return driver().BSON.EJSON.stringify(id);
  const isNumber = typeof id !== 'string' && /^-?\d{1,15}$/.test(`${cell}`);
  return isNumber ? Number(cell) : placeOfValue(cell);
}

const idOf = ({ key }: Row): string =>
  driver().BSON.EJSON.stringify({ id: key.id }, { relaxed: false });

export function collectionStore(
  link: Link<Connection>,
  schema: CollectionSchema,
): SharedStore<Key> {
  const paths = [schema.hash, schema.salt ?? '_id'];
  const projection = Object.fromEntries(paths.map((path) => [path.split('.')[0], 1]));

  function rowOf(document: Document): Row {
    if (isReordered(document._id))
      throw databaseError(
        'an _id has a number for the name of a field, and the driver cannot keep its order',
      );
    const key = {
      id: document._id,
      hash: valueAt(document, schema.hash),
      salt: schema.salt && valueAt(document, schema.salt),
    };
    const [hash, salt] = [cellOfField(key.hash), cellOfField(key.salt)];
    const isOfOtherType = hash && typeof key.hash !== 'string' && !isBinary(key.hash);
    if (hash === undefined || salt === undefined || isOfOtherType)
      return {
        key,
        hash: null,
        fault:
          'its hash or salt is neither text nor bytes; give the whole path, with the index in any array',
      };
    const labels = schema.withLabels ? [...cellsOf(document)] : [];
    const others = labels.filter(([path]) => !paths.includes(path));
    return { key, hash, salt, labels: new Map(others.map(([path, cell]) => [path, `${cell}`])) };
  }

  async function select(
    collection: Collection,
    filters: Document[],
    limit: number,
  ): Promise<Row[]> {
    const cursor = collection.find(filters.length > 0 ? { $and: filters } : {}, {
      ...EXACT_TYPES,
      ...(!schema.withLabels && { projection }),
      sort: { _id: 1 },
      limit,
    });
    return cursor.map(rowOf).toArray();
  }

  const onCollection = <T>(work: (collection: Collection) => Promise<T>): Promise<T> =>
    link.run(({ database }) => work(database.collection(schema.name)));
  // A regular expression cannot be an _id, so none of these is taken for a pattern.
  const among = (rows: Row[]): Document => ({ _id: { $in: rows.map(({ key }) => key.id) } });

  function updateFor({ row: { key }, value }: Change<Key>): Document {
    const stored = isBinary(key.hash)
      ? new (driver().Binary)(Buffer.from(value), key.hash.sub_type)
      : `${value}`;
    const filter = {
      _id: { $eq: key.id },
      [schema.hash]: { $eq: key.hash },
      ...(schema.salt && schema.salt !== '_id' && { [schema.salt]: { $eq: key.salt ?? null } }),
    };
    const update = { $set: { [schema.hash]: stored } };
    return {
      updateOne: {
        filter,
        update,
        ...(schema.hasCollation && { collation: { locale: 'simple' } }),
      },
    };
  }

  /**
   * Each document changes whole or not at all, so no transaction is needed. The server stops at the first
   * write that it refuses. Those before it are reported, and it is then the first of the next call.
   */
  async function write(collection: Collection, changes: Change<Key>[]): Promise<boolean[]> {
    const done = await collection.bulkWrite(changes.map(updateFor) as never[]).then(
      () => changes,
      (error: MongoBulkWriteError) => {
        const [failure] = [error.writeErrors ?? []].flat();
        if (failure === undefined || mongodb.classify(error as never) === 'passing') throw error;
        if (failure.index > 0) return changes.slice(0, failure.index);
        // The server's own message may quote the document.
        throw databaseError(
          failure.code === DOCUMENT_FAILED_VALIDATION
            ? "the collection's validator rejects a document with its new hash, and that one is as it was; let it allow a longer value that begins with $saltern$"
            : `the database refused a write, with code ${failure.code}, and that document is as it was`,
        );
      },
    );
    const found = await select(collection, [among(done.map(({ row }) => row))], done.length);
    const byId = new Map(found.map((row) => [idOf(row), row]));
    return done.map(({ row, value }) => {
      const now = byId.get(idOf(row));
      if (now && sameCell(now.hash, row.hash) && sameCell(now.salt, row.salt))
        throw databaseError(
          'an update changed nothing; is the hash or salt a string that is not UTF-8?',
        );
      return sameCell(now?.hash, value);
    });
  }

  const swapAll = (changes: Change<Key>[]): Promise<boolean[]> =>
    onCollection((collection) => write(collection, changes));
  return {
    maxChanges: MAX_CHANGES,
    lacksLocks: true,
    placeOf,
    // Inside $expr, $gt compares across types, in the order of the index. Elsewhere it stays within one.
    page: (after, limit) => {
      const following = after ? [{ $expr: { $gt: ['$_id', { $literal: after.id }] } }] : [];
      return onCollection((collection) =>
        select(collection, [...following, ...schema.where], limit),
      );
    },
    swap: async (row, value) => (await swapAll([{ row, value }]))[0] as boolean,
    swapAll,
    find: (column, value) =>
      onCollection((collection) => select(collection, [schema.fieldHolds(column, value)], 2)),
    reserve: async (rows) => ({
      mine: await onCollection((each) => select(each, [among(rows), ...schema.where], rows.length)),
      busy: 0,
      release: async () => {},
    }),
  };
}
