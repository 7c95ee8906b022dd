// A test account: a row whose password the operator knows, and so the evidence for what a table holds.
import { textOf } from '../core/arguments';
import { invalidArgument, SalternError } from '../core/errors';
import type { Password, Stored } from '../policy';
import type { Condition } from './conditions';
import { fileError } from './file-error';
import { schemeToTryFirst, type WrapSettings } from './progress';

export interface Account extends Condition {
  password: Password;
}

/** For each column, the bytes that its cell may stand for. */
export type AccountRow = Buffer[][];

export const SAMPLE_ROWS = 1000;

export interface AccountTable {
  table: string | null;
  names: string[];
  /** For each account, the first two rows that have its value. */
  matches: AccountRow[][];
  sample: AccountRow[];
}

/** Where some accounts were found, and what stood in the way. */
export interface AccountSearch {
  tables: AccountTable[];
  /** The tables, and columns, that this user may not read. */
  closed: string[];
  /** The tables that have a column which is named like a password. */
  withPasswords: string[];
}

export function parseAccounts(
  accounts: string | readonly string[] | undefined,
  password: Password | readonly Password[] | undefined,
): Account[] {
  const passwords: readonly Password[] = Array.isArray(password) ? password : [password];
  return [accounts ?? []].flat().map((each, i) => parseAccount(each, passwords[i]));
}

function parseAccount(account: unknown, password: Password | undefined): Account {
  const [, column, value] = /^([^=]+)=(.+)$/s.exec(textOf(account, 'account')) ?? [];
  if (column === undefined || value === undefined)
    throw invalidArgument('--account must be COLUMN=VALUE, such as email=me@example.com');
  if (password === undefined) throw invalidArgument('each account needs its password');
  return { column, value, password };
}

export function onlyRow<T>(rows: T[]): T {
  if (rows.length === 1) return rows[0] as T;
  throw fileError(
    `--account: ${rows.length === 0 ? 'no row has' : 'several rows have'} that value`,
  );
}

function unproved(why: string): SalternError {
  return new SalternError('ERR_SALTERN_AMBIGUOUS_HASH', `--account: ${why}`);
}

/**
 * Throws unless the password opens the row as it was read, and opens what wrapping makes of it. A row
 * that an earlier run wrapped will do, so that the same command carries on.
 */
export async function prove(
  stored: Stored,
  password: Password,
  settings: WrapSettings,
): Promise<void> {
  const { policy, signal } = settings;
  const found = policy.inspect(stored);
  if (!('identity' in found))
    throw unproved(
      `its row cannot be read, so nothing was written: ${'reason' in found ? found.reason : 'it has no password'}`,
    );
  if (!(await policy.verify(password, stored, { signal })))
    throw unproved(
      'the password does not open its row, so nothing was written. The scheme or a column may be the wrong one; `saltern detect --account` finds them',
    );
  if (found.verdict !== 'weak' && found.identity.scheme !== 'wrapped')
    throw unproved(
      'its hash needs no wrapping, and so proves nothing of the others; choose an account with an old hash',
    );
  const as = schemeToTryFirst(settings, stored);
  await proveWrapped(await policy.wrap(stored, { as, signal }), password, { policy, signal });
}

export async function proveWrapped(
  stored: Stored,
  password: Password,
  { policy, signal }: WrapSettings,
): Promise<void> {
  if (!(await policy.verify(password, stored, { signal })))
    throw unproved('the password does not open its hash once that is wrapped');
}
