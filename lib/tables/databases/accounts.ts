// Looks a test account up in a database, whose table of users is not known yet.
import { type Account, type AccountRow, type AccountTable, SAMPLE_ROWS } from '../account';
import { comparable } from '../names';
import type { Bind, ColumnInfo, Dialect, TableName } from './dialect';
import { run, saltIn, saltSelection } from './rows';
import { quoted, tablesInReach } from './schema';
import type { Session } from './session';

/** A condition that the column's text is the value, whatever its type. */
export function holdsValue(
  dialect: Dialect,
  column: ColumnInfo,
  value: string,
  bind: Bind,
): string {
  return column.kind === 'text'
    ? `${dialect.quote(column.name)} = ${bind(value)}${dialect.name === 'sqlite' ? ` OR ${dialect.sameBytes(column, value, bind)}` : ''}`
    : dialect.sameBytes(column, value, bind);
}

async function lookIn(
  session: Session,
  table: TableName,
  accounts: Account[],
): Promise<AccountTable[]> {
  const { dialect, query } = session;
  const columns = (await dialect.columns(query, table)).filter(({ isHidden }) => !isHidden);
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
    if (column === undefined) return [];
    matches.push(
      await select((bind) => `WHERE ${holdsValue(dialect, column, account.value, bind)} LIMIT 2`),
    );
    if (matches.at(-1)?.length === 0) return [];
  }
  const names = columns.map(({ name }) => name);
  return [
    { table: table.label, names, matches, sample: await select(() => `LIMIT ${SAMPLE_ROWS}`) },
  ];
}

/** Each table that has all of the accounts. */
export async function tablesWithAccounts(
  session: Session,
  wanted: string | undefined,
  accounts: Account[],
): Promise<AccountTable[]> {
  const tables = await tablesInReach(session, wanted);
  const found: AccountTable[] = [];
  for (const table of tables) {
    const looking = lookIn(session, table, accounts);
    // One of many may be closed to this user.
    found.push(...(await (tables.length > 1 ? looking.catch(() => []) : looking)));
  }
  return found;
}
