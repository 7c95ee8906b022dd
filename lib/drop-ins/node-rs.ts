/**
 * The signatures and defaults of `@node-rs/bcrypt`: 1.x's positional ones, and 2.x's option
 * objects. `genSalt` does not end in the `==` of 1.x, and error codes are Saltern's.
 * @module saltern/node-rs
 */

import {
  compareBcrypt,
  hashNewPassword,
  tooLongForBcrypt,
  truncatesPassword,
} from '../algorithms/bcrypt-calls';
import type { Minor } from '../algorithms/bcrypt-key';
import {
  type BcryptSetting,
  formatSetting,
  freshSetting,
  parseSetting,
} from '../algorithms/bcrypt-setting';
import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { bytesOf, choiceOf, integerOf, isBytes, sizedBytesOf, textOf } from '../core/arguments';
import { asBuffer, trimStored } from '../core/encodings';
import { invalidArgument, malformed, SalternError } from '../core/errors';
import type { Password } from '../core/password';

export { SalternError } from '../core/errors';

/** The prefix of a bcrypt hash. */
export type Version = '2a' | '2b' | '2x' | '2y';
type Nullable<T> = T | null | undefined;

/** The options of {@link genSalt}. */
export interface SaltOptions extends AsyncOptions {
  /** Default 12. */
  cost?: Nullable<number>;
  /** Default '2b'. */
  version?: Nullable<Version>;
}

/** The options of {@link hash}. */
export interface HashOptions extends SaltOptions {
  /** 16 raw bytes, or a salt as genSalt() gives it. */
  salt?: string | Uint8Array | undefined;
  /** Refuse a password of over 72 bytes. Default false. */
  rejectLongPasswords?: boolean;
}

/** The cost where none is given. */
export const DEFAULT_COST = 12;

const isOptions = (value: unknown): value is HashOptions =>
  typeof value === 'object' && value !== null;

function newSetting({ cost, version }: SaltOptions): BcryptSetting {
  const minor = choiceOf(version ?? '2b', 'version', ['2a', '2b', '2x', '2y']).slice(1) as Minor;
  return freshSetting(minor, integerOf(cost ?? DEFAULT_COST, 'cost', 4, 31));
}

function settingFromOptions(options: HashOptions): BcryptSetting {
  const { salt } = options;
  if (salt === undefined) return newSetting(options);
  if (typeof salt !== 'string')
    return { ...newSetting(options), salt: sizedBytesOf(salt, 'salt', 16) };
  if (options.cost !== undefined || options.version !== undefined) {
    throw invalidArgument('a salt string holds its own cost and version');
  }
  const setting = parseSetting(salt);
  if (setting === null)
    throw new SalternError('ERR_SALTERN_INVALID_SALT', 'salt is not a bcrypt salt string');
  return setting;
}

/** 1.x takes even a string as raw bytes, and cuts or zero-fills them to 16. */
function settingFromArguments(cost: Nullable<number>, salt: Nullable<Password>): BcryptSetting {
  const setting = newSetting({ cost });
  return salt === undefined || salt === null
    ? setting
    : { ...setting, salt: Buffer.concat([bytesOf(salt, 'salt'), Buffer.alloc(16)], 16) };
}

function* hashing(
  input: Password,
  cost: Nullable<number> | HashOptions,
  salt: Nullable<Password>,
): Task<string> {
  const setting = isOptions(cost) ? settingFromOptions(cost) : settingFromArguments(cost, salt);
  const password = bytesOf(input, 'password');
  if (isOptions(cost) && cost.rejectLongPasswords && truncatesPassword(password)) {
    password.fill(0);
    throw tooLongForBcrypt();
  }
  return yield* hashNewPassword(password, setting, 'plain');
}

function storedText(stored: unknown): string {
  return isBytes(stored) ? asBuffer(stored).toString() : textOf(stored, 'hash');
}

function* verifying(password: Password, stored: unknown): Task<boolean> {
  bytesOf(password, 'password').fill(0);
  return yield* compareBcrypt(password, storedText(stored));
}

/**
 * As {@link genSalt}, blocking this thread and bypassing the queue.
 * @example genSaltSync(12, '2y'); // '$2y$12$…'
 */
export function genSaltSync(cost?: number | SaltOptions, version?: Nullable<Version>): string {
  return formatSetting(
    newSetting(typeof cost === 'object' && cost !== null ? cost : { cost, version }),
  );
}

/**
 * Makes a random salt.
 * @param cost Default 12; or the options.
 * @param version Default '2b'.
 * @param signal Stops the call.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example await genSalt({ cost: 12 }); // '$2b$12$…'
 */
export function genSalt(
  cost?: number | SaltOptions,
  version?: Nullable<Version>,
  signal?: Nullable<AbortSignal>,
): Promise<string> {
  // biome-ignore lint/correctness/useYield: a task with no slow step, which still heeds the signal
  function* salting(): Task<string> {
    return genSaltSync(cost, version);
  }
  return runAsync(salting(), isOptions(cost) ? cost : { signal });
}

/**
 * As {@link hash}, blocking this thread and bypassing the queue.
 * @example hashSync('correct horse'); // cost 12
 */
export function hashSync(
  password: Password,
  cost?: Nullable<number> | HashOptions,
  salt?: Nullable<Password>,
): string {
  return runSync(hashing(password, cost, salt));
}

/**
 * Hashes the first 72 bytes of a password.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param cost Default 12; or the options.
 * @param salt Raw bytes, even if it is a string, as in 1.x. Default: random.
 * @param signal Stops the call.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_PASSWORD_TOO_LONG if long passwords are to be refused.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const stored = await hash('correct horse', 12, null, signal);
 */
export function hash(
  password: Password,
  cost?: Nullable<number> | HashOptions,
  salt?: Nullable<Password>,
  signal?: Nullable<AbortSignal>,
): Promise<string> {
  return runAsync(hashing(password, cost, salt), isOptions(cost) ? cost : { signal });
}

/**
 * As {@link verify}, blocking this thread and bypassing the queue.
 * @example verifySync('correct horse', stored);
 */
export function verifySync(password: Password, stored: string | Uint8Array): boolean {
  return runSync(verifying(password, stored));
}

/**
 * Tells whether the password is right.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param stored The stored hash.
 * @param signal Stops the call.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example if (await verify(attempt, stored, signal)) logIn();
 */
export function verify(
  password: Password,
  stored: string | Uint8Array,
  signal?: Nullable<AbortSignal> | AsyncOptions,
): Promise<boolean> {
  const bare = isOptions(signal) && 'aborted' in signal;
  return runAsync(
    verifying(password, stored),
    bare ? { signal: signal as AbortSignal } : (signal as AsyncOptions),
  );
}

/** Another name for {@link verify}. */
export const compare = verify;
/** Another name for {@link verifySync}. */
export const compareSync = verifySync;

/**
 * The version and cost of a hash.
 * @param stored The stored hash.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example parseOptions(stored); // { version: '2b', cost: 12 }
 */
export function parseOptions(stored: string | Uint8Array): { version: Version; cost: number } {
  const text = trimStored(storedText(stored));
  const setting = parseSetting(text);
  if (!setting?.minor || text.length !== 60)
    throw malformed('bcrypt', 'it is not 60 characters in the layout of this format');
  return { version: `2${setting.minor}`, cost: setting.cost };
}
