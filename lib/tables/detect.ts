// Finds the column of hashes, the column of salts and the formula, from a test account's password.
import { toLosslessText } from '../core/encodings';
import { hasCode, invalidArgument } from '../core/errors';
import type { Password } from '../core/password';
import type { Detected, DetectOptions } from '../detect';
import { detectAmong } from '../detect';
import type { ChangeName } from '../formats/recipes/changes';
import { PasswordPolicy } from '../policy';
import {
  type Account,
  type AccountRow,
  type AccountSearch,
  type AccountTable,
  onlyRow,
  parseAccounts,
  SAMPLE_ROWS,
} from './account';
import { namedColumn } from './columns';
import { connect } from './databases';
import { fileError } from './file-error';
import { fileWithAccounts } from './files/accounts';
import { cellValue } from './files/syntax';
import { describeGroup, type Group } from './groups';
import { HASH_NAME, isPasswordName, listed, printable, SALT_NAME } from './names';
import { type Checked, checkOptions, locationOf, openSource, type TableOptions } from './options';
import { survey } from './survey';

/** The options of `detect`. */
export interface TableDetectOptions
  extends DetectOptions,
    Pick<TableOptions, 'table' | 'column' | 'saltColumn' | 'askPassword'> {
  /** `COLUMN=VALUE`. Several get one formula that fits them all, or else one for each. */
  account: string | readonly string[];
  /** One for each account. */
  password: Password | readonly Password[];
}

/** The format and the columns that `detect` has found. */
export interface TableDetected extends Detected {
  /** Null for a file that has only one. */
  table: string | null;
  column: string;
  /** '' if the salt columns play no part; undefined if the account does not show whether they do. */
  saltColumn: string | undefined;
  /** The groups into which some column divides the weak rows. Each may have its own formula. */
  groups: Group[];
}

/** A way to take a hash and a salt from the accounts' rows. */
interface Choice {
  table: AccountTable;
  rows: AccountRow[];
  hash: number;
  salt: number | undefined;
  /** Which of the byte strings that the salt's cell may stand for. */
  saltIndex: number;
  /** How unusual it is. */
  cost: number;
}

const MAX_SALT_BYTES = 512;
const NOTHING = Buffer.alloc(0);
const bytesIn = (row: AccountRow, column: number, saltIndex = 0): Buffer =>
  row[column]?.[saltIndex] ?? row[column]?.[0] ?? NOTHING;

function choicesIn(table: AccountTable, options: Checked<TableOptions>): Choice[] {
  const { names } = table;
  const rows = table.matches.map(onlyRow);
  const first = rows[0] as AccountRow;
  const given = (flag: string, name: string | undefined): number[] | undefined =>
    name === undefined
      ? undefined
      : name === ''
        ? []
        : [namedColumn(flag, name, names, names.length)];
  const mayBeHash = (i: number): boolean =>
    rows.every((row) => bytesIn(row, i).length > 12) &&
    (isPasswordName(names[i] as string) || /[\w+/.]{13}/.test(`${bytesIn(first, i)}`));
  const hashes = given('--column', options.column) ?? [...names.keys()].filter(mayBeHash);
  const salts =
    given('--salt-column', options.saltColumn) ??
    [...names.keys()].filter(
      (i) => bytesIn(first, i).length > 0 && bytesIn(first, i).length <= MAX_SALT_BYTES,
    );

  return hashes.flatMap((hash) => {
    const name = names[hash] as string;
    const cost = isPasswordName(name) ? 0 : HASH_NAME.test(name) ? 2 : 4;
    const salted = salts.flatMap((salt) =>
      (salt === hash ? [] : (first[salt] ?? [])).map((_, saltIndex) => ({
        ...{ table, rows, hash, salt, saltIndex },
        cost: cost + (salts.length === 1 || SALT_NAME.test(names[salt] as string) ? 0 : 2),
      })),
    );
    return [{ table, rows, hash, salt: undefined, saltIndex: 0, cost }, ...salted];
  });
}

/** The accounts cannot tell apart two columns that are equal in their rows, though others' rows do. */
function checkSaltIsKnown(
  { table: { names, sample }, rows, salt }: Choice,
  choices: Choice[],
): void {
  if (salt === undefined || SALT_NAME.test(names[salt] as string)) return;
  const agree = (other: number, some: AccountRow[], change: (text: string) => string): boolean =>
    some.every((row) => change(`${bytesIn(row, other)}`) === change(`${bytesIn(row, salt)}`));
  const lower = (text: string): string => text.toLowerCase();
  const twins = [...names.keys()].filter(
    (other) =>
      choices.some((each) => each.salt === other) &&
      agree(other, rows, lower) &&
      !agree(other, sample, lower),
  );
  if (twins.length === 0) return;
  throw fileError(
    `the salt could be ${listed([salt, ...twins].map((i) => names[i] as string))}, which this account has alike; add an --account in which they differ, or give --salt-column`,
  );
}

/** A name may have been put in lower case first, which an account without capitals cannot show. */
function caseChangesIn({ names, sample }: AccountTable, column: number): ChangeName[] {
  if (SALT_NAME.test(names[column] as string)) return [];
  const text = sample.map((row) => bytesIn(row, column)).join('');
  const isPartial = sample.length >= SAMPLE_ROWS && /[g-z]/.test(text);
  return [
    ...(isPartial || /[A-Z]/.test(text) ? (['lower'] as const) : []),
    ...(isPartial || /(?![A-Z])\p{Lu}/u.test(text) ? (['unicode_lower'] as const) : []),
  ];
}

async function tablesIn(
  location: string,
  settings: Checked<TableOptions>,
  accounts: Account[],
): Promise<AccountSearch> {
  const database = await connect(location, { ...settings, isWriting: false });
  if (database) return database.findAccounts(settings.table, accounts).finally(database.close);
  const tables = await fileWithAccounts(location, settings, accounts);
  return { tables, closed: [], withPasswords: [] };
}

/** Throws if the accounts' hashes cannot have been among what was read. */
function checkHashesWereSeen({ tables, closed, withPasswords }: AccountSearch): void {
  const hasHash = ({ names, matches }: AccountTable): boolean =>
    names.some(isPasswordName) ||
    matches.flat(3).some((cell) => /[\w+/$.]{13}/.test(`${cell}`) && !cell.includes('@'));
  if (tables.some(hasHash)) return;
  checkNothingIsClosed(closed);
  if (tables.length === 0) onlyRow([]);
  checkIsInTableOfPasswords({ tables, closed, withPasswords });
}

function checkNothingIsClosed(closed: string[]): void {
  if (closed.length > 0)
    throw fileError(
      `--account: the account or its hash was not found, and this user lacks the right to read ${listed(closed)}; grant SELECT (in MongoDB, find), or connect as the owner`,
    );
}

function checkIsInTableOfPasswords({ tables, withPasswords }: AccountSearch): void {
  if (withPasswords.length === 0 || tables.some(({ names }) => names.some(isPasswordName))) return;
  throw fileError(
    `--account: that value is in ${listed(tables.map(({ table }) => `${table}`))}, but the passwords seem to be in another table: ${listed(withPasswords)}. Name the account by a column of that table, such as its id`,
  );
}

async function groupsIn(
  location: string,
  settings: Checked<TableOptions>,
  accounts: Account[],
): Promise<Group[]> {
  const opened = await openSource(location, { ...settings, withLabels: true }, false);
  if (typeof opened === 'string') return (await survey(opened, accounts, settings)).groups.list();
  return (await survey(opened.store, accounts, settings).finally(opened.close)).groups.list();
}

function describeGroups(groups: Group[]): string[] {
  if (groups.length === 0) return [];
  const isProved = groups.every(({ hasAccount }) => hasAccount);
  return [
    `The weak rows fall into ${groups.length} groups, and each may have its own formula:`,
    ...groups.map(
      (group) =>
        `  ${describeGroup(group)}: ${group.count} ${group.count === 1 ? 'row' : 'rows'}, ${group.hasAccount ? 'with an account' : 'no account'}`,
    ),
    ...(isProved
      ? []
      : ['Add an --account from each group that has none; wrap leaves those rows.']),
  ];
}

/**
 * From a test account in a file or database, the `legacy` list and the columns; null if nothing matches.
 * @param source A path or a URL.
 * @throws ERR_SALTERN_FILE or ERR_SALTERN_DATABASE if the table cannot be found, read or written.
 * @example const found = await detect(url, { account: 'email=me@example.com', password });
 */
export async function detect(
  source: string | URL,
  options: TableDetectOptions,
): Promise<TableDetected | null> {
  const { account, password, secret, seconds, onProgress, ...rest } = options ?? {};
  const settings = checkOptions<TableOptions>(rest, []);
  const accounts = parseAccounts(account, password);
  if (accounts.length === 0) throw invalidArgument('account is empty');
  const search = await tablesIn(locationOf(source), settings, accounts);
  const { tables } = search;
  if (settings.column === undefined || tables.length === 0) checkHashesWereSeen(search);

  // A table of orders may have the address too, and many times over.
  const unique = tables.filter(({ matches }) => matches.every((found) => found.length === 1));
  const choices = (unique.length > 0 ? unique : tables)
    .flatMap((table) => choicesIn(table, settings))
    .sort((a, b) => a.cost - b.cost);
  const found = await detectAmong(
    accounts.map((each) => each.password),
    choices.map(({ table, rows, hash, salt, saltIndex, cost }) => ({
      rarity: cost,
      saltChanges: salt === undefined ? [] : caseChangesIn(table, salt),
      values: rows.map((row) => ({
        hash: cellValue(toLosslessText(bytesIn(row, hash))),
        salt: salt === undefined ? undefined : bytesIn(row, salt, saltIndex),
      })),
    })),
    { secret, seconds, onProgress, signal: settings.signal, client: settings.client },
  );
  if (found === null) {
    const isOfTheirs = (name: string): boolean =>
      tables.some(({ table }) => name.startsWith(`${table}.`)) ||
      !tables.some(({ names }) => names.some(isPasswordName));
    checkNothingIsClosed(search.closed.filter(isOfTheirs));
    checkIsInTableOfPasswords(search);
    return null;
  }

  const { index, usesColumn, opens: _, ...detected } = found;
  const choice = choices[index] as Choice;
  const { table, names } = choice.table;
  const copies = choices.filter(
    (other) =>
      other.table !== choice.table &&
      bytesIn(other.rows[0] as AccountRow, other.hash).equals(
        bytesIn(choice.rows[0] as AccountRow, choice.hash),
      ),
  );
  if (copies.length > 0)
    throw fileError(
      `the account has the same hash in ${listed([...new Set([choice, ...copies].map((each) => `${each.table.table}`))])}; choose one with --table`,
    );
  if (usesColumn) checkSaltIsKnown(choice, choices);
  const hasIdleSalt = choices.some(
    ({ salt, table }) =>
      table === choice.table && salt !== undefined && SALT_NAME.test(names[salt] as string),
  );
  const column = names[choice.hash] as string;
  const unused = hasIdleSalt && detected.legacy.length > 0 ? '' : undefined;
  const saltColumn = usesColumn ? names[choice.salt as number] : unused;
  const where = `The hashes are in ${printable(table === null ? column : `${table}.${column}`)}${saltColumn ? `, and the salts in ${printable(saltColumn)}` : ''}.`;
  const wishes = { table: table ?? undefined, column, saltColumn: saltColumn ?? '' };
  const policy = new PasswordPolicy({ legacy: detected.legacy });
  const notes: string[] = [];
  const groups = await groupsIn(
    locationOf(source),
    { ...settings, ...wishes, policy },
    accounts,
  ).catch((error) => {
    if (!hasCode(error, 'ERR_SALTERN_DATABASE', 'ERR_SALTERN_FILE')) throw error;
    notes.push(`The other rows were not looked at: ${error.message}`);
    return [];
  });
  return {
    ...detected,
    description: [where, detected.description, ...describeGroups(groups), ...notes].join('\n'),
    groups,
    table,
    column,
    saltColumn,
  };
}
