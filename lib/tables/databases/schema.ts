// Finds a database's table of users, its key and its columns.
import {
  findColumns,
  hashTest,
  likeliestTable,
  likelihood,
  namedColumn,
  namedTable,
  type Wishes,
} from '../columns';
import type { ColumnInfo, Dialect, TableName, Value } from './dialect';
import { databaseError, type Session } from './session';

const SAMPLE_ROWS = 1000;
const SAMPLE_CHARACTERS = 2100;

export interface Schema {
  table: TableName;
  key: ColumnInfo[];
  hash: ColumnInfo;
  salt: ColumnInfo | undefined;
}

export interface DatabaseWishes extends Wishes {
  /** The key's columns, for a table that declares none. */
  key?: readonly string[] | undefined;
}

export const quoted = ({ quote }: Dialect, { parts }: TableName): string =>
  parts.map(quote).join('.');

export function cellOf(
  dialect: Dialect,
  column: ColumnInfo,
  value: Value | undefined,
): string | Uint8Array | null {
  if (value === null || value === undefined) return null;
  return dialect.decode?.(column, value) ?? (value instanceof Uint8Array ? value : String(value));
}

const holdsText = ({ kind }: ColumnInfo): boolean => kind === 'text' || kind === 'bytes';

async function sample(
  { dialect, query }: Session,
  table: TableName,
  columns: ColumnInfo[],
): Promise<{ cells: string[] }[]> {
  if (!columns.some(holdsText)) return [];
  const list = columns.map(
    (column, i) =>
      `${holdsText(column) ? `substr(${dialect.quote(column.name)}, 1, ${SAMPLE_CHARACTERS})` : 'NULL'} AS c${i}`,
  );
  const { rows } = await query(
    `SELECT ${list} FROM ${quoted(dialect, table)} LIMIT ${SAMPLE_ROWS}`,
  );
  return rows.map((row) => ({
    cells: columns.map((column, i) =>
      Buffer.from(cellOf(dialect, column, row[i]) ?? '').toString(),
    ),
  }));
}

async function findTable(session: Session, wishes: Wishes): Promise<TableName> {
  const { dialect, query } = session;
  const all = await dialect.tables(query);
  const byName = new Map(all.map((table) => [table.parts.join('.'), table]));
  if (wishes.table !== undefined) {
    const near = all.filter(
      ({ label, parts }) =>
        label === parts.at(-1) && [label, dialect.quote(label)].includes(wishes.table ?? ''),
    );
    return near[0] ?? (byName.get(namedTable(wishes.table, [...byName.keys()])) as TableName);
  }
  // MySQL lists other applications' databases too.
  const own = all.filter(({ label, parts }) => dialect.name !== 'mysql' || label === parts.at(-1));
  const looksLikeHash = hashTest(wishes.policy);
  const scores = new Map<string, number>();
  for (const table of own) {
    const columns = await dialect.columns(query, table).catch(() => []);
    const rows = await sample(session, table, columns).catch(() => []); // it may be closed to this user
    scores.set(
      table.label,
      likelihood(
        rows,
        columns.map(({ name }) => name),
        looksLikeHash,
      ),
    );
  }
  const label = likeliestTable(scores);
  return own.find((table) => table.label === label) as TableName;
}

/** Left out, a salt would make its digest look like a bare one, and wrapping that locks the user out. */
function saltName(columns: ColumnInfo[]): string | undefined {
  const names = columns
    .filter((column) => holdsText(column) && /salt$/i.test(column.name))
    .map(({ name }) => name);
  if (names.length < 2) return names[0];
  throw databaseError(
    `${names.join(' or ')} could hold the salts; choose with --salt-column, or give it '' for none`,
  );
}

async function checkUnique(
  { dialect, query }: Session,
  table: TableName,
  key: string[],
): Promise<void> {
  const list = key.map(dialect.quote);
  const faults = ['count(*) > 1', ...list.map((name) => `${name} IS NULL`)].join(' OR ');
  const { rows } = await query(
    `SELECT 1 FROM ${quoted(dialect, table)} GROUP BY ${list} HAVING ${faults} LIMIT 1`,
  );
  if (rows.length > 0)
    throw databaseError('--key must be unique and never null, and in this table it is not');
}

export async function findSchema(session: Session, wishes: DatabaseWishes): Promise<Schema> {
  const { dialect, query } = session;
  const table = await findTable(session, wishes);
  const columns = await dialect.columns(query, table);
  const names = columns.map(({ name }) => name);
  const rows = wishes.column === undefined ? await sample(session, table, columns) : [];
  const found = findColumns(rows, names, {
    ...wishes,
    saltColumn: wishes.saltColumn ?? saltName(columns),
  });
  const hash = columns[found.column] as ColumnInfo;
  if (!holdsText(hash))
    throw databaseError(
      `the column ${hash.name} is of type ${hash.type}, which holds no hash; choose one with --column`,
    );

  const declared = await dialect.keys(query, table);
  const given = wishes.key?.map(
    (name) => names[namedColumn('--key', name, names, names.length)] as string,
  );
  if (given && !declared.some((key) => key.every((name) => given.includes(name))))
    await checkUnique(session, table, given);
  const key = (given ? [given] : declared).find((each) => !each.includes(hash.name));
  if (key === undefined)
    throw databaseError(
      `${table.label} has no key apart from its hashes; name its columns with --key, from ${names.join(', ')}`,
    );
  const rowid: ColumnInfo = {
    name: '_rowid_',
    type: 'integer',
    kind: 'integer',
    maxLength: undefined,
  };
  return {
    table,
    key: key.map((name) => columns[names.indexOf(name)] ?? rowid),
    hash,
    salt: columns[found.saltColumn ?? -1],
  };
}
