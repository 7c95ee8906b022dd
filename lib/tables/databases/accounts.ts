// Looks a test account up in a database, whose table of users is not known yet.
import { type Account, type AccountRow, type AccountSearch, SAMPLE_ROWS } from '../account';
import { comparable, isPasswordName } from '../names';
import type { Bind, TableName } from './dialect';
import { holdsValue, run, saltIn, saltSelection } from './rows';
import { quoted, readableAsText, tablesInReach } from './schema';
import type { Session } from './session';

/** Adds to `search` what this table has to say. */
async function lookIn(
  session: Session,
  table: TableName,
  accounts: Account[],
  search: AccountSearch,
): Promise<void> {
  const { dialect, query } = session;
  const all = await dialect.columns(query, table);
  const hidden = all.filter(({ isHidden }) => isHidden).map(({ name }) => `${table.label}.${name}`);
  if (all.some(({ name }) => isPasswordName(name))) search.withPasswords.push(table.label);
  if (hidden.length === all.length || (await dialect.hidesRows?.(query, table)))
    search.closed.push(table.label);
  else if (await dialect.hasUnlistedColumns?.(query, table)) search.closed.push(`${table.label}.*`);
  else search.closed.push(...hidden);
  const isIn = (some: typeof all, { column }: Account): boolean =>
    some.some(({ name }) => comparable(name) === comparable(column));
  if (!accounts.every((account) => isIn(all, account))) return;

  const columns = await readableAsText(session, table, all);
  const selected = columns
    .flatMap((column) => saltSelection(dialect, column))
    .map((each, i) => `${each} AS c${i}`);
  async function select(rest: (bind: Bind) => string): Promise<AccountRow[]> {
    const { rows } = await run(
      dialect,
      query,
      (bind) => `SELECT ${selected} FROM ${quoted(dialect, table)} ${rest(bind)}`,
    );
    return rows.map((values) =>
      columns.map((column, i) => {
        const { salt, otherSalts = [] } = saltIn(dialect, column, values.slice(2 * i));
        return [salt ?? '', ...otherSalts].map((each) => Buffer.from(each));
      }),
    );
  }

  const matches: AccountRow[][] = [];
  for (const account of accounts) {
    const column = columns.find(({ name }) => comparable(name) === comparable(account.column));
    if (column === undefined) return;
    matches.push(
      await select((bind) => `WHERE ${holdsValue(dialect, column, account.value, bind)} LIMIT 2`),
    );
    if (matches.at(-1)?.length === 0) return;
  }
  const names = columns.map(({ name }) => name);
  const sample = await select(() => `LIMIT ${SAMPLE_ROWS}`);
  search.tables.push({ table: table.label, names, matches, sample });
}

export async function tablesWithAccounts(
  session: Session,
  wanted: string | undefined,
  accounts: Account[],
): Promise<AccountSearch> {
  const tables = await tablesInReach(session, wanted);
  const search: AccountSearch = { tables: [], closed: [], withPasswords: [] };
  for (const table of tables) {
    await lookIn(session, table, accounts, search).catch((error) => {
      if (!/denied/.test(error.message)) throw error;
      search.closed.push(table.label);
    });
  }
  if (search.tables.length === 0 && (await session.dialect.mayHideTables?.(session.query)))
    search.closed.push('the tables that the server does not list for it, if there are any');
  return { ...search, closed: [...new Set(search.closed)] };
}
