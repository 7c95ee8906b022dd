// Names the format of a stored hash, from its password.

import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { checkObject } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { type Password, passwordBytes, wipe } from '../core/password';
import type { RecipeOptions } from '../formats/recipe';
import type { LegacyName } from '../policy/legacy';
import type { PresetOptions } from '../policy/presets';
import type { Stored } from '../policy/stored';
import { type Found, type Source, searchAccounts } from './search';

export interface DetectProgress {
  /** Candidates so far. A chain counts once, however many rounds it ran. */
  tried: number;
  seconds: number;
}

export interface DetectOptions extends AsyncOptions {
  /** A site-wide secret of the old system, wherever it goes. */
  secret?: string | Uint8Array | undefined;
  /** When to give up. Default 25. */
  seconds?: number | undefined;
  onProgress?: ((progress: DetectProgress) => void) | undefined;
}

export interface Detected {
  /** The format in words, followed by whatever is open. It holds no secret. */
  description: string;
  /** For a policy, as plain JSON. Empty if every policy reads the value. */
  legacy: (LegacyName | PresetOptions | RecipeOptions)[];
  /** What the accounts leave open, and which password would. */
  open: string[];
}

export interface KnownAccount {
  password: Password;
  stored: Stored;
}

function* withPasswords(
  passwords: readonly Password[],
  sources: Source[],
  options?: DetectOptions,
): Task<Found | null> {
  const copies: Buffer[] = [];
  try {
    for (const password of passwords) copies.push(passwordBytes(password));
    return yield* searchAccounts(copies, sources, options);
  } finally {
    wipe(...copies);
  }
}

/** For a table, where several columns may hold the hashes and the salts. */
export function detectAmong(
  passwords: readonly Password[],
  sources: Source[],
  options: DetectOptions,
): Promise<Found | null> {
  return runAsync(withPasswords(passwords, sources, options), options);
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
  const source = { cost: 0, values: accounts.map(({ stored }) => stored) };
  const found = yield* withPasswords(
    accounts.map(({ password }) => password),
    [source],
    optionsIn(given),
  );
  return found && { description: found.description, legacy: found.legacy, open: found.open };
}

/**
 * From an account whose password is known, the `legacy` list that reads its table; null if nothing
 * matches. Given several accounts, it gives only what fits them all.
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
