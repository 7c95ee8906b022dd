// MongoDB: a collection is a table, and a dotted path a column.
import type { CollectionInfo, Document } from 'mongodb';
import { type Account, type AccountRow, type AccountSearch, SAMPLE_ROWS } from '../../account';
import {
  findColumns,
  hashTest,
  likeliestTable,
  likelihood,
  namedColumn,
  namedTable,
} from '../../columns';
import { comparable, isPasswordName, printable } from '../../names';
import type { SharedStore } from '../../store';
import type { Database, DatabaseWishes } from '../database';
import { databaseError, Link, type LinkOptions } from '../link';
import { type Connection, mongodb } from './connection';
import { cellsOf, checkedPath, EXACT_TYPES, fieldHolds } from './documents';
import { collectionStore } from './store';

type Cells = ReturnType<typeof cellsOf>;
type Server = Link<Connection>;

const MAX_COLUMNS = 1000;
const SAMPLE_CHARACTERS = 2100;

const isForbidden = (error: Error): boolean =>
  /not authorized|requires authentication/.test(error.message);
const namesIn = (rows: Cells[]): string[] =>
  [...new Set(rows.flatMap((cells) => [...cells.keys()]))].slice(0, MAX_COLUMNS);

/** The one that `wanted` names, which may be a view; or else every collection. */
async function collectionsOf(link: Server, wanted: string | undefined): Promise<CollectionInfo[]> {
  // A user without the right to list them may still ask for the names of their own.
  const all = await link.run(({ database }) =>
    database
      .listCollections({}, { nameOnly: false })
      .toArray()
      .catch((error) => {
        if (!isForbidden(error)) throw error;
        return database
          .listCollections({}, { nameOnly: true, authorizedCollections: true })
          .toArray();
      }),
  );
  const own = all.filter(({ name }) => !name.startsWith('system.'));
  if (wanted === undefined) return own.filter(({ type }) => type === 'collection');
  const chosen = namedTable(
    wanted,
    own.map(({ name }) => name),
  );
  return own.filter(({ name }) => name === chosen);
}

function select(
  link: Server,
  name: string,
  filter: Document,
  limit: number,
  order = 1,
): Promise<Cells[]> {
  const shortened = (document: Document): Cells =>
    new Map(
      [...cellsOf(document)].map(([path, cell]) => [
        path,
        Buffer.from(Buffer.from(cell).subarray(0, SAMPLE_CHARACTERS)),
      ]),
    );
  return link.run(({ database }) =>
    database
      .collection(name)
      .find(filter, { ...EXACT_TYPES, limit, ...(order < 0 && { sort: { _id: -1 } }) })
      .map(shortened)
      .toArray(),
  );
}

/** The oldest documents and the newest, since fields come and go. */
async function sampleOf(link: Server, name: string): Promise<Cells[]> {
  const first = await select(link, name, {}, SAMPLE_ROWS);
  return first.length < SAMPLE_ROWS
    ? first
    : [...first, ...(await select(link, name, {}, SAMPLE_ROWS, -1))];
}

/** A path as the sample spells it. One that the sample lacks is taken as it is given. */
function pathOf(flag: string, given: string, names: string[]): string {
  const alike = names.includes(given)
    ? given
    : names.find((name) => comparable(name) === comparable(given));
  return checkedPath(flag, alike ?? given);
}

async function findAccounts(
  link: Server,
  wanted: string | undefined,
  accounts: Account[],
): Promise<AccountSearch> {
  const search: AccountSearch = { tables: [], closed: [], withPasswords: [] };
  async function lookIn(table: string): Promise<void> {
    const sample = await sampleOf(link, table);
    const known = namesIn(sample);
    if (known.some(isPasswordName)) search.withPasswords.push(table);
    const matches: Cells[][] = [];
    for (const { column, value } of accounts)
      matches.push(
        await select(link, table, fieldHolds(pathOf('--account', column, known), value), 2),
      );
    if (matches.some((found) => found.length === 0)) return;
    const names = namesIn(matches.flat());
    const rowOf = (cells: Cells): AccountRow =>
      names.map((name) => [Buffer.from(cells.get(name) ?? '')]);
    search.tables.push({
      table,
      names,
      matches: matches.map((found) => found.map(rowOf)),
      sample: sample.map(rowOf),
    });
  }
  for (const { name } of await collectionsOf(link, wanted)) {
    await lookIn(name).catch((error) => {
      if (!isForbidden(error)) throw error;
      search.closed.push(name);
    });
  }
  return search;
}

const asRows = (sample: Cells[], names: string[]): { cells: string[] }[] =>
  sample.map((cells) => ({ cells: names.map((name) => `${cells.get(name) ?? ''}`) }));

async function chooseCollection(link: Server, wishes: DatabaseWishes): Promise<CollectionInfo> {
  const all = await collectionsOf(link, wishes.table ?? wishes.detected?.table);
  if (all.length === 1) return all[0] as CollectionInfo;
  const scores = new Map<string, number>();
  for (const { name } of all) {
    const sample = await sampleOf(link, name).catch((error): Cells[] => {
      if (!isForbidden(error)) throw error;
      return [];
    });
    const names = namesIn(sample);
    scores.set(name, likelihood(asRows(sample, names), names, hashTest(wishes.policy)));
  }
  const chosen = likeliestTable(scores);
  return all.find(({ name }) => name === chosen) as CollectionInfo;
}

async function openTable(
  link: Server,
  wishes: DatabaseWishes,
  isWriting: boolean,
): ReturnType<Database['openTable']> {
  if (wishes.key?.some((name) => name !== '_id'))
    throw databaseError("a document's key is always its _id; leave out --key");
  const { name, type = 'collection', options } = await chooseCollection(link, wishes);
  if (isWriting && type !== 'collection')
    throw databaseError(
      `${printable(name)} is a ${type}, and cannot be written to; name a collection with --table`,
    );

  const sample = await sampleOf(link, name);
  const where = wishes.where ?? [];
  // A field that is named may be in none of those documents.
  for (const path of [wishes.column, wishes.saltColumn, ...where.map(({ column }) => column)]) {
    if (path && !namesIn(sample).includes(path))
      sample.push(
        ...(await select(link, name, { [checkedPath('a field', path)]: { $exists: true } }, 1)).map(
          (cells) => new Map([[path, ''], ...cells]),
        ),
      );
  }
  const names = namesIn(sample);
  const found = findColumns(asRows(sample, names), names, wishes, { isDatabase: true });
  const [hash, salt] = [names[found.column] as string, names[found.saltColumn ?? -1]];
  if (hash.split('.')[0] === '_id')
    throw databaseError('an _id cannot change, so it holds no hash to wrap');
  const store = collectionStore(link, {
    name,
    hasCollation: options === undefined || options.collation !== undefined,
    hash,
    salt,
    withLabels: wishes.withLabels === true,
    where: where.map(({ column, value }) =>
      fieldHolds(names[namedColumn('--where', column, names, names.length)] as string, value),
    ),
    fieldHolds: (column, value) => fieldHolds(pathOf('--account', column, names), value),
  });
  const server = await link.run(async ({ client, database }) => ({
    server: client.options.srvHost ?? client.options.hosts.join(),
    database: database.databaseName,
  }));
  return {
    store: store as SharedStore,
    source: {
      format: 'mongodb',
      ...server,
      table: name,
      key: ['_id'],
      column: hash,
      saltColumn: salt ?? null,
      triggers: [],
      warnings: found.warnings,
    },
    fullName: name,
  };
}

export async function connectMongodb(location: string, options: LinkOptions): Promise<Database> {
  const link = new Link(mongodb, location, options);
  await link.open();
  return {
    findAccounts: (wanted, accounts) => findAccounts(link, wanted, accounts),
    openTable: (wishes) => openTable(link, wishes, options.isWriting),
    close: () => link.close(),
  };
}
