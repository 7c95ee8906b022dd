// Finds a database's table of users, its key and its columns.
import {
  findColumns,
  hashTest,
  likeliestTable,
  likelihood,
  namedColumn,
  namedTable,
  tablesNamed,
  type Wishes,
} from '../columns';
import { MAX_GROUPS, mayDivide } from '../groups';
import { isPasswordName, listed, printable } from '../names';
import type { DatabaseWishes } from './database';
import type { ColumnInfo, Dialect, TableFacts, TableName, Value } from './dialect';
import { databaseError } from './link';
import type { Session } from './session';

const SAMPLE_ROWS = 1000;
const SAMPLE_CHARACTERS = 2100;

export interface Schema {
  table: TableName;
  key: ColumnInfo[];
  hash: ColumnInfo;
  salt: ColumnInfo | undefined;
  /** All of them. */
  columns: ColumnInfo[];
  /** Those that may divide the rows into groups, if they were asked for. */
  labels: ColumnInfo[];
  where: [ColumnInfo, value: string][];
  facts: TableFacts;
  warnings: string[];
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

/** The first rows; and, since those may be users without one, some that have a password. */
async function sample(
  { dialect, query }: Session,
  table: TableName,
  columns: ColumnInfo[],
): Promise<{ cells: string[] }[]> {
  const isSampled = (column: ColumnInfo): boolean => holdsText(column) && !column.isHidden;
  if (!columns.some(isSampled)) return [];
  const list = columns.map(
    (column, i) =>
      `${isSampled(column) ? `substr(${dialect.quote(column.name)}, 1, ${SAMPLE_CHARACTERS})` : 'NULL'} AS c${i}`,
  );
  const select = async (where: string): Promise<Value[][]> =>
    (await query(`SELECT ${list} FROM ${quoted(dialect, table)} ${where} LIMIT ${SAMPLE_ROWS}`))
      .rows;
  const rows = await select('');
  for (const [i, column] of rows.length < SAMPLE_ROWS ? [] : columns.entries()) {
    if (
      isSampled(column) &&
      isPasswordName(column.name) &&
      !rows.some((row) => `${row[i]}`.length > 12)
    )
      rows.push(...(await select(`WHERE length(${dialect.quote(column.name)}) > 12`)));
  }
  return rows.map((row) => ({
    cells: columns.map((column, i) =>
      Buffer.from(cellOf(dialect, column, row[i]) ?? '').toString(),
    ),
  }));
}

/** Leaves out the columns that this user may not read, and those that the server cannot give as text. */
export async function readableAsText(
  { dialect, query }: Session,
  table: TableName,
  columns: ColumnInfo[],
): Promise<ColumnInfo[]> {
  const readable: ColumnInfo[] = [];
  for (const column of columns.filter(({ isHidden }) => !isHidden)) {
    const probe = `SELECT ${dialect.cellValue(column)} FROM ${quoted(dialect, table)} LIMIT ${SAMPLE_ROWS}`;
    if (column.kind !== 'other' || (await query(probe).catch(() => false))) readable.push(column);
  }
  return readable;
}

/** Those that the first rows do not rule out. */
async function labelColumns(
  session: Session,
  table: TableName,
  others: ColumnInfo[],
): Promise<ColumnInfo[]> {
  const { dialect, query } = session;
  const columns = await readableAsText(session, table, others);
  if (columns.length === 0) return [];
  const list = columns.map((column, i) => `${dialect.cellValue(column)} AS c${i}`);
  const { rows } = await query(
    `SELECT ${list} FROM ${quoted(dialect, table)} LIMIT ${SAMPLE_ROWS}`,
  );
  return columns.filter((column, i) => {
    const values = new Set(
      rows.map((row) => `${Buffer.from(cellOf(dialect, column, row[i]) ?? '')}`.trimEnd()),
    );
    // The sample also has rows that are not weak, which may have values of their own.
    return (
      values.size <= 2 * MAX_GROUPS && [...values].some((each) => mayDivide(column.name, each))
    );
  });
}

/** The table that `wanted` names; or without it, all that are in the URL's database and schema. */
export async function tablesInReach(
  session: Session,
  wanted: string | undefined,
): Promise<TableName[]> {
  const all = await session.dialect.tables(session.query, session.location);
  const inReach = all.filter(({ reach }) => reach !== 'far');
  if (wanted === undefined) return inReach;
  const fullName = ({ parts }: TableName): string => parts.join('.');
  // A table that is out of reach must be named with its schema or database.
  const isQualified = (table: TableName): boolean =>
    tablesNamed(wanted, [table.parts.at(-1) as string]).length === 0;
  const groups = [all.filter(({ reach }) => reach === 'own'), inReach, all.filter(isQualified)];
  const group =
    groups.find((each) => tablesNamed(wanted, each.map(fullName)).length > 0) ?? inReach;
  const name = namedTable(wanted, group.map(fullName));
  return group.filter((table) => fullName(table) === name).slice(0, 1);
}

async function chooseTable(session: Session, wishes: Wishes): Promise<TableName> {
  const { dialect, query } = session;
  const tables = await tablesInReach(session, wishes.table ?? wishes.detected?.table);
  if (tables.length === 1) return tables[0] as TableName;
  const looksLikeHash = hashTest(wishes.policy);
  const scores = new Map<string, number>();
  for (const table of tables) {
    // It may be closed to this user.
    const columns = await dialect.columns(query, table).catch(() => []);
    const rows = await sample(session, table, columns).catch(() => undefined);
    const names = columns.map(({ name }) => name);
    // Passwords that cannot be seen count as hashes, or an old copy of their table would be chosen.
    const isUnseen =
      columns.some((column) => holdsText(column) && isPasswordName(column.name)) &&
      (rows === undefined || (await dialect.hidesRows?.(query, table).catch(() => true)));
    scores.set(table.label, isUnseen ? 2 : likelihood(rows ?? [], names, looksLikeHash));
  }
  const label = likeliestTable(scores);
  return tables.find((table) => table.label === label) as TableName;
}

/** A user who may read only some columns cannot show that there is no salt, or no better column. */
function checkUnlisted(wishes: Wishes, hash: ColumnInfo, salt: ColumnInfo | undefined): void {
  const unlisted = 'this user may not list all the columns of the table';
  if (wishes.column === undefined && !isPasswordName(hash.name))
    throw databaseError(`${unlisted}; name the one that holds the hashes with --column`);
  if (wishes.saltColumn === undefined && salt === undefined && wishes.policy.takesSalt)
    throw databaseError(
      `${unlisted}, and one may hold the salts; grant SELECT on it, or give --salt-column '' if there is none`,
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
  const table = await chooseTable(session, wishes);
  if (await dialect.hidesRows?.(query, table))
    throw databaseError(
      `row-level security hides rows of ${printable(table.label)} from this role; connect as the table's owner, or as a role with BYPASSRLS`,
    );
  const columns = await dialect.columns(query, table);
  const names = columns.map(({ name }) => name);
  const rows = wishes.column === undefined ? await sample(session, table, columns) : [];
  const found = findColumns(rows, names, wishes, {
    isDatabase: true,
    holdsText: (i) => holdsText(columns[i] as ColumnInfo),
  });
  const hash = columns[found.column] as ColumnInfo;
  const salt = columns[found.saltColumn ?? -1];
  const isNeeded = wishes.saltColumn !== undefined || wishes.policy.takesSalt;
  const hidden = [hash, isNeeded ? salt : undefined].find((column) => column?.isHidden);
  if (hidden)
    throw databaseError(
      `this user may not read the column ${printable(hidden.name)}; grant SELECT on it${hidden === salt ? ", or give --salt-column '' if it plays no part" : ''}`,
    );
  if (await dialect.hasUnlistedColumns?.(query, table)) checkUnlisted(wishes, hash, salt);
  if (!holdsText(hash))
    throw databaseError(
      `the column ${printable(hash.name)} is of type ${hash.type}, which holds no hash; choose one with --column`,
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
      `${printable(table.label)} has no key apart from its hashes; name its columns with --key, from ${listed(names)}`,
    );
  const others = columns.filter((column) => column !== hash && column !== salt);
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
    salt: salt?.isHidden ? undefined : salt,
    columns,
    labels: wishes.withLabels ? await labelColumns(session, table, others) : [],
    where: (wishes.where ?? []).map(({ column, value }) => [
      columns[namedColumn('--where', column, names, names.length)] as ColumnInfo,
      value,
    ]),
    facts: await dialect.facts(query, table),
    warnings: found.warnings,
  };
}
