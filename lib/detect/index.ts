// Names the format of a stored hash, from its password.

import { runAsync, runSync, type Task } from '../backend/task';
import { checkObject } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { type Password, passwordBytes, wipe } from '../core/password';
import type { Stored } from '../policy/stored';
import { searchAccounts } from './generations';
import type { ColumnGuess, Detected, DetectOptions, Found } from './types';

export type { Detected, DetectOptions, DetectProgress } from './types';

/** A user whose password is known. */
export interface KnownAccount {
  password: Password;
  stored: Stored;
}

function* withPasswords(
  passwords: readonly Password[],
  columnGuesses: ColumnGuess[],
  options?: DetectOptions,
): Task<Found | null> {
  const copies: Buffer[] = [];
  try {
    for (const password of passwords) copies.push(passwordBytes(password));
    return yield* searchAccounts(copies, columnGuesses, options);
  } finally {
    wipe(...copies);
  }
}

/** For a table, where several columns may hold the hashes and the salts. */
export function detectAmong(
  passwords: readonly Password[],
  columnGuesses: ColumnGuess[],
  options: DetectOptions,
): Promise<Found | null> {
  return runAsync(withPasswords(passwords, columnGuesses, options), options);
}

type Arguments =
  | [password: Password, stored: Stored, options?: DetectOptions | undefined]
  | [accounts: readonly KnownAccount[], options?: DetectOptions | undefined];

const optionsIn = (given: Arguments): DetectOptions | undefined =>
  (Array.isArray(given[0]) ? given[1] : given[2]) as DetectOptions | undefined;

function* detecting(given: Arguments): Task<Detected | null> {
  const accounts: KnownAccount[] = Array.isArray(given[0])
    ? given[0]
    : [{ password: given[0], stored: given[1] } as KnownAccount];
  if (accounts.length === 0) throw invalidArgument('accounts is empty');
  for (const account of accounts) checkObject(account, 'each account');
  const columnGuess = { rarity: 0, values: accounts.map(({ stored }) => stored) };
  const found = yield* withPasswords(
    accounts.map(({ password }) => password),
    [columnGuess],
    optionsIn(given),
  );
  return found && { description: found.description, legacy: found.legacy, open: found.open };
}

/**
 * From an account whose password is known, the `legacy` list that reads its table; null if nothing
 * matches. Given several accounts, it gives one formula that fits them all, or else one for each.
 * @param accounts Users whose passwords are known. One may also be given as two arguments.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example
 * const found = await detect('my test password', { hash: row.password, salt: row.salt });
 * const policy = new PasswordPolicy({ legacy: found.legacy });
 */
export function detect(
  accounts: readonly KnownAccount[],
  options?: DetectOptions,
): Promise<Detected | null>;
export function detect(
  password: Password,
  stored: Stored,
  options?: DetectOptions,
): Promise<Detected | null>;
export function detect(...given: Arguments): Promise<Detected | null> {
  return runAsync(detecting(given), optionsIn(given));
}

/** As {@link detect}, blocking this thread and bypassing the queue. */
export function detectSync(
  accounts: readonly KnownAccount[],
  options?: DetectOptions,
): Detected | null;
export function detectSync(
  password: Password,
  stored: Stored,
  options?: DetectOptions,
): Detected | null;
export function detectSync(...given: Arguments): Detected | null {
  return runSync(detecting(given));
}
