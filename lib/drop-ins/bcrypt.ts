/**
 * The drop-in for `bcrypt` 6, with its arguments, defaults and messages. Each async function also
 * takes a callback last.
 *
 * Where it differs from 6.0.0:
 * - `$2y$`, `$2x$` and libxcrypt's `$2a$` verify, where `bcrypt` gives false. `$2y$` can be
 * written.
 * - For `$2a$` with 255 bytes or more, and for a lone surrogate, `bcrypt` and `bcryptjs` disagree.
 * `compare` accepts the hash of either, which takes a second hash.
 * - Blanks, a line end or NULs around the hash are ignored. A NUL with junk after it gives false.
 * - A salt with a character outside its alphabet is refused, where `bcrypt` hashes undefined bytes.
 * - A cost above `maxCost`, or a negative one, is refused at once. `genSalt` still goes up to 31.
 * - A plain `Uint8Array` is accepted.
 * @module saltern
 */

import {
  compareBcrypt,
  hashNewPassword,
  lenientCost,
  truncatesPassword,
} from '../algorithms/bcrypt-calls';
import {
  type BcryptSetting,
  formatSetting,
  freshSetting,
  parseSetting,
} from '../algorithms/bcrypt-setting';
import { runAsync, runSync, type Task } from '../backend/task';
import { bytesOf, isTextOrBytes } from '../core/arguments';
import { toCallback } from '../core/callback';
import { trimStored } from '../core/encodings';
import { invalidArgument, SalternError } from '../core/errors';
import { NativePromise } from '../core/promise';

export { type ErrorCode, SalternError } from '../core/errors';

/** Gets the error or the result. */
export type Callback<T> = (err: Error | undefined, result: T) => unknown;
/** The letter after `$2`. PHP writes `y`, and pgcrypto and jBCrypt read only `a`. */
export type Minor = 'a' | 'b' | 'y';
type Data = string | Uint8Array;

const HASH_TYPES =
  'data must be a string or Buffer and salt must either be a salt string or a number of rounds';
const COMPARE_MISSING = 'data and hash arguments required';

function newSetting(rounds: unknown, minor: unknown): BcryptSetting {
  if (rounds && typeof rounds !== 'number') throw invalidArgument('rounds must be a number');
  if (minor && minor !== 'a' && minor !== 'b' && minor !== 'y')
    throw invalidArgument('minor must be either "a" or "b"');
  return freshSetting((minor || 'b') as Minor, lenientCost(Number(rounds || 0)));
}

function givenSetting(salt: string): BcryptSetting {
  const setting = parseSetting(salt);
  if (setting !== null && setting.minor !== 'x') return setting;
  const hint = /^\s*\d{1,2}\s*$/.test(salt) ? '. To set the cost, pass a number, not a string' : '';
  throw new SalternError(
    'ERR_SALTERN_INVALID_SALT',
    `Invalid salt. Salt must be in the form of: $Vers$log2(NumRounds)$saltvalue${hint}`,
  );
}

function hashing(data: unknown, salt: unknown): Task<string> {
  if ((data ?? null) === null || (salt ?? null) === null)
    throw invalidArgument('data and salt arguments required');
  if (!isTextOrBytes(data) || (typeof salt !== 'string' && typeof salt !== 'number'))
    throw invalidArgument(HASH_TYPES);
  const setting = typeof salt === 'number' ? newSetting(salt, 'b') : givenSetting(salt);
  return hashNewPassword(bytesOf(data, 'data'), setting, 'wrapping');
}

// bcrypt words the type error differently in its sync and async forms.
function comparing(data: unknown, hash: unknown, wrongTypes: string): Task<boolean> {
  if ((data ?? null) === null || (hash ?? null) === null) throw invalidArgument(COMPARE_MISSING);
  if (!isTextOrBytes(data) || typeof hash !== 'string') throw invalidArgument(wrongTypes);
  return compareBcrypt(data, hash);
}

function answer<T>(callback: unknown, start: () => T | Promise<T>): Promise<T> | undefined {
  if (callback && typeof callback !== 'function') {
    return NativePromise.reject(
      invalidArgument('cb must be a function or null to return a Promise'),
    );
  }
  let promise: Promise<T>;
  try {
    promise = NativePromise.resolve(start());
  } catch (error) {
    promise = NativePromise.reject(error);
  }
  if (!callback) return promise;
  toCallback(promise, callback as Callback<T>, undefined);
  return undefined;
}

/** A callback in place of an argument gets the error. */
function misplacedCallback(message: string, ...values: unknown[]): boolean {
  const callback = values.find((value) => typeof value === 'function');
  if (callback !== undefined)
    answer(callback, () => NativePromise.reject(invalidArgument(message)));
  return callback !== undefined;
}

/**
 * Makes a random salt, for cost 10 by default.
 * @param rounds The cost: each step doubles the work. Default 10.
 * @param minor Default 'b'.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example genSaltSync(12); // '$2b$12$…'
 */
export function genSaltSync(rounds?: number, minor?: Minor): string {
  return formatSetting(newSetting(rounds, minor));
}

/**
 * Makes a random salt, for cost 10 by default.
 * @param rounds The cost: each step doubles the work. Default 10.
 * @param minor Default 'b'.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example await genSalt(12); // '$2b$12$…'
 */
export function genSalt(rounds?: number, minor?: Minor): Promise<string>;
export function genSalt(callback: Callback<string>): void;
export function genSalt(rounds: number, callback: Callback<string>): void;
export function genSalt(rounds: number, minor: Minor, callback: Callback<string>): void;
export function genSalt(
  rounds?: unknown,
  minor?: unknown,
  callback?: unknown,
): Promise<string> | undefined {
  if (typeof rounds === 'function') return answer(rounds, () => genSaltSync());
  if (typeof minor === 'function')
    return answer(minor, () => formatSetting(newSetting(rounds, 'b')));
  return answer(callback, () => formatSetting(newSetting(rounds, minor)));
}

/**
 * Hashes the first 72 bytes of `data`, blocking this thread.
 * @param data The password: text, taken as UTF-8, or bytes.
 * @param saltOrRounds A cost, or a salt from genSalt().
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_INVALID_SALT for a salt that is not well formed.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_PASSWORD_TOO_LONG if long passwords are to be refused.
 * @example hashSync('correct horse', 12);
 */
export function hashSync(data: Data, saltOrRounds: string | number): string {
  return runSync(hashing(data, saltOrRounds));
}

/**
 * Hashes the first 72 bytes of `data`.
 * @param data The password: text, taken as UTF-8, or bytes.
 * @param saltOrRounds A cost, or a salt from genSalt().
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_INVALID_SALT for a salt that is not well formed.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_PASSWORD_TOO_LONG if long passwords are to be refused.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const stored = await hash('correct horse', 12);
 */
export function hash(data: Data, saltOrRounds: string | number): Promise<string>;
export function hash(data: Data, saltOrRounds: string | number, callback: Callback<string>): void;
export function hash(
  data: unknown,
  salt: unknown,
  callback?: unknown,
): Promise<string> | undefined {
  if (misplacedCallback(HASH_TYPES, data, salt)) return undefined;
  return answer(callback, () => runAsync(hashing(data, salt)));
}

/**
 * Tells whether `data` is the password, blocking this thread.
 * @param data The password: text, taken as UTF-8, or bytes.
 * @param encrypted The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @example compareSync('correct horse', stored);
 */
export function compareSync(data: Data, encrypted: string): boolean {
  return runSync(
    comparing(data, encrypted, 'data must be a string or Buffer and hash must be a string'),
  );
}

/**
 * Tells whether `data` is the password. A value that is no bcrypt hash gives false.
 * @param data The password: text, taken as UTF-8, or bytes.
 * @param encrypted The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example if (await compare(attempt, stored)) logIn();
 */
export function compare(data: Data, encrypted: string): Promise<boolean>;
export function compare(data: Data, encrypted: string, callback: Callback<boolean>): void;
export function compare(
  data: unknown,
  encrypted: unknown,
  callback?: unknown,
): Promise<boolean> | undefined {
  if (misplacedCallback(COMPARE_MISSING, data, encrypted)) return undefined;
  return answer(callback, () =>
    runAsync(comparing(data, encrypted, 'data and hash must be strings')),
  );
}

function partOf(encrypted: unknown, pattern: RegExp): string {
  if ((encrypted ?? null) === null) throw invalidArgument('hash argument required');
  if (typeof encrypted !== 'string') throw invalidArgument('hash must be a string');
  const part = pattern.exec(trimStored(encrypted))?.[1];
  if (part === undefined)
    throw new SalternError('ERR_SALTERN_MALFORMED_HASH', 'invalid hash provided');
  return part;
}

/**
 * The cost of a hash or a salt.
 * @param encrypted The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example getRounds(stored); // 12
 */
export function getRounds(encrypted: string): number {
  return Number(partOf(encrypted, /^\$.[^$]?\$0*([1-9]\d*)/));
}

/**
 * The version, cost and salt of a hash.
 * @param encrypted The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example getSalt(stored); // its first 29 characters
 */
export function getSalt(encrypted: string): string {
  return partOf(encrypted, /^(\$2[abxy]?\$\d\d\$[./A-Za-z0-9]{22})[./A-Za-z0-9]{31}$/);
}

/**
 * Tells whether bcrypt would ignore the end of this password, which it does after 72 bytes.
 * @param data The password: text, taken as UTF-8, or bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example truncates('é'.repeat(37)); // true
 */
export function truncates(data: Data): boolean {
  if (!isTextOrBytes(data)) throw invalidArgument('data must be a string or Buffer');
  return truncatesPassword(data);
}
