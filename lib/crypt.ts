/**
 * crypt(3): DES, `$1$`, `$apr1$`, `$5$`, `$6$` and `$2a$`, `$2b$`, `$2x$`, `$2y$`; and `$y$`, to
 * verify.
 * @module saltern/crypt
 */

import { hashBcrypt } from './algorithms/bcrypt-calls';
import { parseSetting } from './algorithms/bcrypt-setting';
import { runAsync, runSync, type Task, withPassword } from './backend/task';
import type { AsyncOptions } from './core/abort';
import { textOf } from './core/arguments';
import { trimStored } from './core/encodings';
import { invalidArgument, SalternError } from './core/errors';
import { type Password, passwordBytes } from './core/password';
import { bcrypt } from './formats/bcrypt';
import { deriveFirst, matches, readWith, type Scheme } from './formats/common/scheme';
import { desCrypt } from './formats/des-crypt';
import { apr1, md5Crypt } from './formats/md5-crypt';
import {
  SHA_CRYPT_MAX_ROUNDS,
  SHA_CRYPT_MIN_ROUNDS,
  sha256Crypt,
  sha512Crypt,
} from './formats/sha-crypt';
import { UNSUPPORTED } from './formats/table';
import { yescrypt } from './formats/yescrypt';

export { SalternError } from './core/errors';

const SCHEMES = [bcrypt, sha512Crypt, sha256Crypt, md5Crypt, apr1, desCrypt, yescrypt];

function invalidSetting(cause: string): SalternError {
  return new SalternError('ERR_SALTERN_INVALID_SALT', `setting ${cause}`);
}

/** Only asked when the other argument has no `$` prefix, as a password may be any text. */
function checkOrder(password: unknown): void {
  if (typeof password === 'string' && /^\$(?:[156]|apr1|2[abxy]?)\$.{4}/.test(password)) {
    throw invalidArgument('the arguments look swapped: the password comes first');
  }
}

/** Throws the likeliest reason why `text` is not for crypt(3). */
function refuse(text: string, password: unknown, otherwise: SalternError): never {
  checkOrder(password);
  if (text.startsWith('$y$'))
    throw new SalternError(
      'ERR_SALTERN_UNKNOWN_SCHEME',
      'yescrypt can be verified, but is not written',
    );
  const known = UNSUPPORTED.find(([pattern]) => pattern.test(text))?.[1];
  throw known
    ? new SalternError('ERR_SALTERN_UNKNOWN_SCHEME', `${known} is not supported`)
    : otherwise;
}

function saltOf(rest: string, longest: number): string {
  const salt = rest.split('$', 1).join('');
  if (!/^[ -~]*$/.test(salt)) throw invalidSetting('has a salt that is not printable ASCII');
  return salt.slice(0, longest);
}

/**
 * The setting as it stands in the result: the salt cut to length, and the rounds brought into
 * range.
 */
function normalise(
  setting: string,
): { scheme: Scheme; text: string; digestLength: number } | undefined {
  const [, id, rest = ''] = /^\$(1|apr1|5|6)\$(.*)$/s.exec(setting) ?? [];
  if (id === undefined) {
    const isDes = /^[./0-9A-Za-z]{2,13}$/.test(setting);
    return isDes ? { scheme: desCrypt, text: setting.slice(0, 2), digestLength: 11 } : undefined;
  }
  if (id.endsWith('1'))
    return {
      scheme: id === '1' ? md5Crypt : apr1,
      text: `$${id}$${saltOf(rest, 8)}$`,
      digestLength: 22,
    };

  const [given = '', count] = /^rounds=([1-9]\d*)\$/.exec(rest) ?? [];
  if (count === undefined && rest.startsWith('rounds='))
    throw invalidSetting('has a round count that is not a positive integer followed by $');
  const rounds =
    count &&
    `rounds=${Math.min(Math.max(Number(count), SHA_CRYPT_MIN_ROUNDS), SHA_CRYPT_MAX_ROUNDS)}$`;
  const text = `$${id}$${rounds ?? ''}${saltOf(rest.slice(given.length), 16)}$`;
  return id === '5'
    ? { scheme: sha256Crypt, text, digestLength: 43 }
    : { scheme: sha512Crypt, text, digestLength: 86 };
}

function* crypting(password: Password, setting: string): Task<string> {
  const forBcrypt = parseSetting(textOf(setting, 'setting'));
  if (forBcrypt !== null) return yield* hashBcrypt(passwordBytes(password), forBcrypt, 'guarded');

  const { scheme, text, digestLength } =
    normalise(setting) ??
    refuse(
      setting,
      password,
      invalidSetting('must be a DES salt, or begin as a $1$, $apr1$, $5$, $6$ or bcrypt hash does'),
    );
  // Any short word passes for a DES setting, unless it has the length of a salt or of a hash.
  if (scheme === desCrypt && setting.length !== 2 && setting.length !== 13) checkOrder(password);
  const hasher = scheme.read(text, digestLength);
  return text + (yield* withPassword(password, (bytes) => deriveFirst(hasher, bytes))).toString();
}

function* verifying(password: Password, stored: string): Task<boolean> {
  const text = trimStored(textOf(stored, 'stored'));
  const reading =
    SCHEMES.map((scheme) => readWith(scheme, text)).find((found) => found !== null) ??
    refuse(
      text,
      password,
      new SalternError('ERR_SALTERN_UNKNOWN_SCHEME', 'stored is not a crypt(3) hash'),
    );
  return yield* withPassword(password, (bytes) => matches(reading, bytes));
}

/**
 * As crypt(3). Fewer than 1,000 rounds become 1,000, and `$2a$` is libxcrypt's. A NUL is hashed
 * like any other byte, so C cannot verify such a password; DES refuses it.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param setting A prefix with a salt, or a whole hash. A `$1$`, `$5$` or `$6$` salt may hold any
 * printable ASCII but `$`.
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_INVALID_SALT for a salt that is not well formed.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example await crypt('correct horse', '$6$rounds=10000$Ko3Fq9vZ'); // '$6$rounds=10000$Ko3Fq9vZ$…'
 */
export function crypt(
  password: Password,
  setting: string,
  options?: AsyncOptions,
): Promise<string> {
  return runAsync(crypting(password, setting), options);
}

/**
 * As {@link crypt}, blocking this thread and bypassing the queue.
 * @example cryptSync('correct horse', '$1$Ko3Fq9vZ');
 */
export function cryptSync(password: Password, setting: string): string {
  return runSync(crypting(password, setting));
}

/**
 * Checks a password against any hash that crypt() can make, or yescrypt's, in constant time.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param stored The stored hash.
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be read.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example if (await verify(attempt, stored)) logIn();
 */
export function verify(
  password: Password,
  stored: string,
  options?: AsyncOptions,
): Promise<boolean> {
  return runAsync(verifying(password, stored), options);
}

/**
 * As {@link verify}, blocking this thread and bypassing the queue.
 * @example verifySync(attempt, stored);
 */
export function verifySync(password: Password, stored: string): boolean {
  return runSync(verifying(password, stored));
}
