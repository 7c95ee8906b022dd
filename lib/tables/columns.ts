// Finds the column of hashes, and the table that has one, from a sample of rows.
import { OPT_IN, UNSUPPORTED } from '../formats/table';
import { type LegacyName, PasswordPolicy } from '../policy';
import { MAX_STORED_CHARACTERS } from '../policy/stored';
import type { Condition } from './conditions';
import { fileError } from './file-error';
import { cellValue } from './files/syntax';
import {
  comparable,
  HASH_NAME,
  isPasswordName,
  listed,
  PASSWORD_NAME,
  printable,
  SALT_NAME,
} from './names';

/** What `saltern detect` wrote into a policy file. */
export interface Detected {
  /** It applies to a source that has tables. */
  table?: string | undefined;
  /** The salt of the one hash that it was given, which the right salt column holds too. */
  knownSalt?: string | undefined;
}

export interface Wishes {
  policy: PasswordPolicy;
  /** Each is a name in any case. A column may also be a number from 1. */
  table?: string | undefined;
  column?: string | undefined;
  saltColumn?: string | undefined;
  detected?: Detected | undefined;
  where?: readonly Condition[] | undefined;
  /** Also read the columns that may divide the rows into groups. */
  withLabels?: boolean | undefined;
}

type Row = { cells: (string | undefined)[] };
export type Test = (cell: string) => boolean;

/** The column is chosen on the rows up to the first hash, and this many more. */
export const COLUMN_ROWS = 300;
export const isBlank = (cell: string | undefined): boolean => cellValue(cell ?? '') === '';

const readBy =
  (policy: PasswordPolicy): Test =>
  (cell) =>
    cell.length > 12 && policy.identify(cell) !== null;
/** Whether a cell is a hash in a format that needs no opting in. */
export const namesItself = readBy(new PasswordPolicy());

export const hasCell =
  (test: Test) =>
  ({ cells }: Row): boolean =>
    cells.some((cell) => test(cellValue(cell ?? '')));

/** For each column, the cells that pass. */
export function countPassing(rows: Row[], test: Test): number[] {
  const counts: number[] = [];
  for (const { cells } of rows) {
    for (const [i, cell] of cells.entries())
      counts[i] = (counts[i] ?? 0) + Number(cell !== undefined && test(cellValue(cell)));
  }
  return counts;
}

/** Whether a cell could be a hash, if only the policy listed its format. */
export function hashTest(policy: PasswordPolicy): Test {
  // DES is left out: too many names and words have its shape.
  const legacy = OPT_IN.map(({ name }) => name as LegacyName).filter(
    (name) => name !== 'des-crypt',
  );
  const tests = [readBy(policy), readBy(new PasswordPolicy({ legacy }))];
  return (cell) =>
    tests.some((test) => test(cell)) ||
    (cell.length > 12 &&
      cell.length <= MAX_STORED_CHARACTERS &&
      !/\s/.test(cell) &&
      UNSUPPORTED.some(([pattern]) => pattern.test(cell)));
}

export function labelOf(names: string[], column: number): string {
  const name = cellValue(names[column] ?? '');
  return name === '' || name.length > 60 ? String(column + 1) : name;
}

export function namedColumn(
  option: string,
  wanted: string,
  names: string[],
  width: number,
): number {
  const exact = [...names.keys()].filter((i) => cellValue(names[i] ?? '') === wanted);
  const found =
    exact.length > 0
      ? exact
      : [...names.keys()].filter((i) => comparable(names[i] ?? '') === comparable(wanted));
  if (found.length > 1)
    throw fileError(
      `${option}: columns ${found.map((i) => i + 1).join(' and ')} have that name; give one of these numbers`,
    );
  if (found[0] !== undefined) return found[0];
  if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= width) return Number(wanted) - 1;
  const known = names.slice(0, 40).map((_, i) => labelOf(names, i));
  throw fileError(
    `${option}: there is no such column; ${known.length > 0 ? `the columns are ${listed(known)}` : `with no header, give a number from 1 to ${width}`}`,
  );
}

function columnsPassing(rows: Row[], test: Test): number[] {
  const counts = countPassing(rows, test);
  const best = counts.reduce((a, b) => Math.max(a, b), 0);
  // The odd name that looks like a hash does not make a rival.
  return [...counts.keys()].filter((i) => (counts[i] ?? 0) * 10 > best && best > 0);
}

function likeliestColumn(
  rows: Row[],
  names: string[],
  isRead: Test,
  looksLikeHash: Test,
): number[] {
  const read = columnsPassing(rows, isRead);
  if (read.length === 1 && columnsPassing(rows, namesItself)[0] === read[0])
    return [read[0] as number];

  // A bare digest may as well be a token, which wrapping would destroy, so every other sign counts.
  const byCells = [...new Set([...read, ...columnsPassing(rows, looksLikeHash)])];
  const byName = [...names.keys()].filter((i) => HASH_NAME.test(names[i] ?? ''));
  const [only, ...rivals] = (
    byCells.some((i) => byName.includes(i)) ? byCells : [...byCells, ...byName]
  ).sort((a, b) => a - b);
  if (only === undefined)
    throw fileError(
      `no column of the first rows holds password hashes; name one with --column${names.length > 1 && names.length < 40 ? ` (${names.filter((name) => /^[\w .-]{1,30}$/.test(name)).join(', ')})` : ''}, and try \`saltern detect\` on a value of it`,
    );
  return [only, ...rivals];
}

/** Flags, counts and dates, which a file or SQLite keeps as text. */
const NO_HASH = /^(?:-?\d{1,10}|t|f|true|false|y|n|yes|no|\d{4}-\d\d-\d\d.*)$/i;

/**
 * Wrapping the wrong column destroys it. So a column that is named like a password is always a rival:
 * its format may be unknown, or the first rows may be users without one.
 */
function hashColumn(
  rows: Row[],
  names: string[],
  policy: PasswordPolicy,
  { holdsText }: Traits,
): number {
  const likeliest = likeliestColumn(rows, names, readBy(policy), hashTest(policy));
  const isNamedAlready = likeliest.some((i) => isPasswordName(names[i] ?? ''));
  const isPassword = (i: number): boolean => {
    const cells = rows.map(({ cells }) => cellValue(cells[i] ?? '')).filter(Boolean);
    // An empty column is no rival to one that has both the name and the hashes.
    const holdsFlags =
      cells.length > 0 ? cells.every((cell) => NO_HASH.test(cell)) : isNamedAlready;
    return isPasswordName(names[i] ?? '') && (holdsText?.(i) ?? true) && !holdsFlags;
  };
  const columns = new Set([...likeliest, ...[...names.keys()].filter(isPassword)]);
  const [only, ...rivals] = [...columns].sort((a, b) => a - b) as [number, ...number[]];
  if (rivals.length === 0) return only;
  throw fileError(
    `more than one column could hold the hashes: ${listed([only, ...rivals].map((i) => labelOf(names, i)))}; choose one with --column`,
  );
}

/** Left out, a salt would make its digest look like a bare one, and wrapping that locks the user out. */
function saltColumnOf(
  names: string[],
  hash: number,
  { takesSalt }: PasswordPolicy,
  { isDatabase, holdsText }: Traits,
): Pick<Columns, 'saltColumn' | 'warnings'> {
  const named = [...names.keys()].filter((i) => i !== hash && SALT_NAME.test(names[i] ?? ''));
  // A JSON salt such as {"$binary": …} is one field, though its parts are columns too.
  const alike = named.filter((i) => !named.some((j) => names[i]?.startsWith(`${names[j]}.$`)));
  const plain = alike.filter((i) => /salt$/i.test(labelOf(names, i)) && (holdsText?.(i) ?? true));
  const labels = listed(alike.map((i) => labelOf(names, i)));
  if (takesSalt && alike.length > Math.min(1, plain.length))
    throw fileError(
      `${labels} could hold the salts; name the right column with --salt-column, or give it '' for none. \`saltern detect --account\` finds it from a known password`,
    );
  if (takesSalt || alike.length === 0) return { saltColumn: plain[0], warnings: [] };
  return {
    // With the column, wrap() leaves each bare digest that has a salt beside it.
    saltColumn: isDatabase && plain.length === 1 ? plain[0] : undefined,
    warnings: [
      `${labels} may hold salts, but no listed scheme takes one. Check an account with --account, or give --salt-column '' if they play no part.`,
    ],
  };
}

export interface Columns {
  column: number;
  columnLabel: string;
  saltColumn: number | undefined;
  warnings: string[];
}

/** What is known of a table apart from its names and first rows. */
export interface Traits {
  /** The cells in a row. Default: as many as there are names. */
  width?: number | undefined;
  isDatabase?: boolean;
  holdsText?(column: number): boolean;
}

export function findColumns(rows: Row[], names: string[], wishes: Wishes, traits: Traits): Columns {
  const named = (option: string, wanted?: string): number | undefined =>
    wanted === undefined
      ? undefined
      : namedColumn(option, wanted, names, traits.width ?? names.length);
  const column = named('--column', wishes.column) ?? hashColumn(rows, names, wishes.policy, traits);
  const salt =
    wishes.saltColumn === undefined
      ? saltColumnOf(names, column, wishes.policy, traits)
      : { saltColumn: named('--salt-column', wishes.saltColumn || undefined), warnings: [] };
  if (salt.saltColumn === column)
    throw fileError(
      `${printable(labelOf(names, column))} cannot hold both the hashes and the salts`,
    );
  return { column, columnLabel: labelOf(names, column), ...salt };
}

/** How surely some rows hold password hashes: 2 by their contents, 1 by a column's name, or 0. */
export function likelihood(rows: Row[], names: string[], looksLikeHash: Test): number {
  const isNamed = (column: number): boolean => PASSWORD_NAME.test(names[column] ?? '');
  if (rows.some(hasCell(namesItself)) || columnsPassing(rows, looksLikeHash).some(isNamed))
    return 2;
  return countPassing(rows, (cell) => cell.length > 12).some(
    (count, column) => count > 0 && isNamed(column),
  )
    ? 1
    : 0;
}

/** Of names such as `schema.table`, those that `wanted` may mean. Quotes are optional. */
export function tablesNamed(wanted: string, names: string[]): string[] {
  const bare = wanted.replace(
    /(?<=^|\.)(["`])((?:(?!\1).|\1\1)*)\1(?=\.|$)/g,
    (_, mark: string, inside: string) => inside.replaceAll(mark + mark, mark),
  );
  const tests: Test[] = [
    (name) => name === wanted,
    (name) => name === bare,
    (name) => name.endsWith(`.${wanted}`) || name.endsWith(`.${bare}`),
    (name) => `.${name}`.toLowerCase().endsWith(`.${bare}`.toLowerCase()),
  ];
  return tests.map((test) => names.filter(test)).find((found) => found.length > 0) ?? [];
}

export function namedTable(wanted: string, names: string[]): string {
  const [only, ...others] = tablesNamed(wanted, names);
  if (only === undefined)
    throw fileError(`--table: there is no such table; the tables are ${listed(names)}`);
  if (others.length > 0)
    throw fileError(`--table could mean ${listed([only, ...others])}; give one of these`);
  return only;
}

/** From the likelihood() of each. */
export function likeliestTable(scores: Map<string, number>): string {
  const best = Math.max(0, ...scores.values());
  const [only, ...rivals] = [...scores.keys()].filter((name) => scores.get(name) === best);
  if (only === undefined) throw fileError('the input holds no table with rows');
  if (rivals.length === 0) return only;
  const what = best > 0 ? 'more than one table holds hashes' : 'no table seems to hold hashes';
  throw fileError(`${what}: ${listed([only, ...rivals])}; choose one with --table`);
}
