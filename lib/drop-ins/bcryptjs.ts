/**
 * The signatures, defaults and messages of `bcryptjs` 3. For a given salt it writes the same hash.
 * Errors do not quote the salt.
 * @module saltern/bcryptjs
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
import { backend } from '../backend';
import { runAsync, runSync, type Task } from '../backend/task';
import { bytesOf, isTextOrBytes } from '../core/arguments';
import { toCallback } from '../core/callback';
import { BCRYPT64, fromAlphabet, toAlphabet, trimStored } from '../core/encodings';
import { invalidArgument, SalternError } from '../core/errors';
import { surrogateBytes } from '../core/password';

export { SalternError } from '../core/errors';

// Not core's, whose declarations need @types/node.
type Password = string | Uint8Array;

/** `result` is absent after an error. */
export type Callback<T> = (err: Error | null, result?: T) => void;
/** As @types/bcryptjs 2 declares it, and as callers of either version may. */
type ResultCallback<T> = (err: Error | null, result: T) => void;
/** Called with 0, then about every 100 ms with the share that is done, then with 1. */
export type ProgressCallback = (percentage: number) => void;
/** The argument of {@link setRandomFallback}. */
export type RandomFallback = (length: number) => number[];

function illegal(...values: unknown[]): SalternError {
  return invalidArgument(`Illegal arguments: ${values.map((value) => typeof value).join(', ')}`);
}

function saltFault(salt: string): string {
  if (!salt.startsWith('$2')) return 'Invalid salt version';
  const [, cost] = /^\$2[aby]?\$(\d\d\$)?/.exec(salt) ?? [undefined, null];
  if (cost === null) return 'Invalid salt revision';
  if (cost === undefined) return 'Missing salt rounds';
  const rounds = Number.parseInt(cost, 10);
  return rounds < 4 || rounds > 31
    ? `Illegal number of rounds (4-31): ${rounds}`
    : 'Illegal salt length';
}

function settingOf(salt: string | number): BcryptSetting {
  const setting =
    typeof salt === 'number' ? freshSetting('b', lenientCost(salt)) : parseSetting(salt);
  if (setting !== null && setting.minor !== 'x') return setting;
  throw new SalternError('ERR_SALTERN_INVALID_SALT', saltFault(String(salt)));
}

function* hashing(password: unknown, salt: unknown = 10): Task<string> {
  if (!isTextOrBytes(password) || (typeof salt !== 'string' && typeof salt !== 'number'))
    throw illegal(password, salt);
  const setting = settingOf(salt);
  return yield* hashNewPassword(
    surrogateBytes(password) ?? bytesOf(password, 'password'),
    setting,
    'plain',
  );
}

function* comparing(password: unknown, stored: unknown): Task<boolean> {
  if (!isTextOrBytes(password) || typeof stored !== 'string') throw illegal(password, stored);
  return yield* compareBcrypt(password, stored);
}

async function runWithProgress<T>(task: Task<T>, report: ProgressCallback): Promise<T> {
  let job = 0;
  let reached = 0;
  report(0);
  const timer = setInterval(() => {
    reached = Math.max(reached, backend.progress(job));
    report(reached);
  }, 100);
  try {
    const result = await runAsync(task, null, (id) => {
      job = id;
    });
    report(1);
    return result;
  } finally {
    clearInterval(timer);
  }
}

function answer<T>(start: () => Promise<T>, callback: unknown): Promise<T> | undefined {
  if (!callback) return start();
  if (typeof callback !== 'function') throw invalidArgument(`Illegal callback: ${typeof callback}`);
  toCallback(start(), callback as Callback<T>, null);
  return undefined;
}

function run<T>(
  task: Task<T>,
  callback: unknown,
  progress?: ProgressCallback,
): Promise<T> | undefined {
  return answer(() => (progress ? runWithProgress(task, progress) : runAsync(task)), callback);
}

/** Does nothing: salts always come from the system's CSPRNG. */
export function setRandomFallback(_random: RandomFallback): void {}

/**
 * Makes a random salt.
 * @param rounds The cost: each step doubles the work. Default 10.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example genSaltSync(12); // '$2b$12$…'
 */
export function genSaltSync(rounds?: number): string {
  if (rounds && typeof rounds !== 'number') throw illegal(rounds, undefined);
  return formatSetting(settingOf(rounds || 0));
}

/**
 * Makes a random salt.
 * @param rounds The cost: each step doubles the work. Default 10.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example await genSalt(12); // '$2b$12$…'
 */
export function genSalt(rounds?: number): Promise<string>;
export function genSalt(callback: ResultCallback<string>): void;
export function genSalt(rounds: number, callback: ResultCallback<string>): void;
export function genSalt(...values: unknown[]): Promise<string> | undefined {
  const rounds = typeof values[0] === 'function' ? undefined : values[0];
  if (rounds !== undefined && typeof rounds !== 'number')
    throw invalidArgument(`illegal arguments: ${typeof rounds}`);
  return answer(
    async () => genSaltSync(rounds),
    values.find((value) => typeof value === 'function'),
  );
}

/**
 * As {@link hash}, blocking this thread and bypassing the queue.
 * @example hashSync('correct horse'); // cost 10
 */
export function hashSync(password: Password, salt?: number | string): string {
  return runSync(hashing(password, salt));
}

/**
 * Hashes the first 72 bytes of a password.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param salt A cost, or a salt from genSalt(). Default 10.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_INVALID_SALT for a salt that is not well formed.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_PASSWORD_TOO_LONG if long passwords are to be refused.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const stored = await hash('correct horse', 12);
 */
export function hash(password: Password, salt?: number | string): Promise<string>;
export function hash(
  password: Password,
  salt: number | string,
  callback?: ResultCallback<string>,
  progressCallback?: ProgressCallback,
): void;
export function hash(
  password: unknown,
  salt?: unknown,
  callback?: unknown,
  progress?: ProgressCallback,
): Promise<string> | undefined {
  return run(hashing(password, salt), callback, progress);
}

/**
 * As {@link compare}, blocking this thread and bypassing the queue.
 * @example compareSync('correct horse', stored);
 */
export function compareSync(password: Password, stored: string): boolean {
  return runSync(comparing(password, stored));
}

/**
 * Tells whether the password is right. A value that is no bcrypt hash gives false.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param stored The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example if (await compare(attempt, stored)) logIn();
 */
export function compare(password: Password, stored: string): Promise<boolean>;
export function compare(
  password: Password,
  stored: string,
  callback?: ResultCallback<boolean>,
  progressCallback?: ProgressCallback,
): void;
export function compare(
  password: unknown,
  stored: unknown,
  callback?: unknown,
  progress?: ProgressCallback,
): Promise<boolean> | undefined {
  return run(comparing(password, stored), callback, progress);
}

/**
 * The cost of a hash.
 * @param stored The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example getRounds(stored); // 12, or NaN for what is no hash
 */
export function getRounds(stored: string): number {
  if (typeof stored !== 'string') throw illegal(stored);
  return Number.parseInt(stored.split('$')[2] ?? '', 10);
}

/**
 * The version, cost and salt of a hash.
 * @param stored The stored hash.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example getSalt(stored); // its first 29 characters
 */
export function getSalt(stored: string): string {
  if (typeof stored !== 'string') throw illegal(stored);
  const text = trimStored(stored);
  if (text.length !== 60)
    throw new SalternError(
      'ERR_SALTERN_MALFORMED_HASH',
      `Illegal hash length: ${text.length} != 60`,
    );
  return text.slice(0, 29);
}

/**
 * Tells whether bcrypt would ignore the end of this password.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example truncates('é'.repeat(37)); // true: bcrypt ignores all after 72 bytes
 */
export function truncates(password: Password): boolean {
  if (!isTextOrBytes(password)) throw illegal(password);
  return truncatesPassword(password);
}

/**
 * Encodes bytes in bcrypt's base64.
 * @param bytes What to encode.
 * @param length How many bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example encodeBase64([1, 2, 3], 3); // '.OGB', in bcrypt's alphabet
 */
export function encodeBase64(bytes: Readonly<ArrayLike<number>>, length: number): string {
  if (!(length > 0 && length <= bytes?.length))
    throw invalidArgument(`Illegal len: ${Number(length)}`);
  return toAlphabet(Uint8Array.from(bytes).subarray(0, length), BCRYPT64);
}

/**
 * Decodes bcrypt's base64.
 * @param text What to decode.
 * @param length How many bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example decodeBase64('.OGB', 3); // [1, 2, 3]; it stops at a character outside the alphabet
 */
export function decodeBase64(text: string, length: number): number[] {
  if (typeof text !== 'string') throw illegal(text);
  if (!(length > 0)) throw invalidArgument(`Illegal len: ${Number(length)}`);
  return [...fromAlphabet(/^[./A-Za-z0-9]*/.exec(text)?.[0] ?? '', BCRYPT64).subarray(0, length)];
}
