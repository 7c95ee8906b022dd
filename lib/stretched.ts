/**
 * Crypt::Password::StretchedHash. Perl breaks a base64 salt of over 57 bytes into lines. Saltern
 * reads that, and writes one line.
 * @module saltern/stretched
 */

import { DIGEST_BYTES } from './algorithms/digests';
import { randomBytes } from './backend/random';
import { runAsync, runSync, type Task, withPassword } from './backend/task';
import type { AsyncOptions } from './core/abort';
import {
  bytesOf,
  checkFunction,
  checkObject,
  choiceOf,
  sizedBytesOf,
  textOf,
} from './core/arguments';
import { trimStored } from './core/encodings';
import { invalidArgument } from './core/errors';
import type { Password } from './core/password';
import { checkDigestLength, decodeDigest } from './formats/common/fields';
import { deriveFirst, type Hasher, matches, readWith } from './formats/common/scheme';
import {
  checkedLayout,
  checkedStretching,
  type Format,
  type HashInfo,
  type Stretching,
  stretchedHash,
  stretchedHasher,
} from './formats/stretched';

export { SalternError } from './core/errors';
export type { Format, HashInfo, StretchedDigest } from './formats/stretched';

/** The argument of {@link crypt}. */
export interface CryptParameters extends Stretching, AsyncOptions {
  password: Password;
  salt: string | Uint8Array;
  /** Without one, the digest is bytes. */
  format?: Format | undefined;
}

/** The argument of {@link verify}. */
export interface VerifyParameters extends CryptParameters {
  passwordHash: string | Uint8Array;
}

/** The argument of {@link cryptWithHashInfo}. */
export interface HashInfoParameters extends AsyncOptions {
  password: Password;
  hashInfo: HashInfo;
}

/** The argument of {@link verifyWithHashInfo}. */
export interface VerifyHashInfoParameters extends HashInfoParameters {
  passwordHash: string;
}

const MAX_SALT_BYTES = 65_536;

function prepare(parameters: CryptParameters): {
  hasher: Hasher;
  format: Format | undefined;
  length: number;
} {
  checkObject(parameters, 'parameters');
  const stretching = checkedStretching(parameters);
  const { format } = parameters;
  return {
    hasher: stretchedHasher(stretching, sizedBytesOf(parameters.salt, 'salt', 0, MAX_SALT_BYTES)),
    format:
      format === undefined ? undefined : choiceOf<Format>(format, 'format', ['hex', 'base64']),
    length: DIGEST_BYTES[stretching.digest],
  };
}

function* crypting(parameters: CryptParameters): Task<string | Buffer> {
  const { hasher, format } = prepare(parameters);
  const digest = yield* withPassword(parameters.password, (bytes) => deriveFirst(hasher, bytes));
  return format === undefined ? digest : digest.toString(format);
}

function* verifying(parameters: VerifyParameters): Task<boolean> {
  const { hasher, format, length } = prepare(parameters);
  const stored = bytesOf(parameters.passwordHash, 'passwordHash');
  if (format === undefined && typeof parameters.passwordHash === 'string') {
    throw invalidArgument("passwordHash is a string, so format must be 'hex' or 'base64'");
  }
  const digest =
    format === undefined
      ? stored
      : decodeDigest('stretched', trimStored(stored.toString()), format);
  checkDigestLength('stretched', digest.length, length);
  return yield* withPassword(parameters.password, (bytes) => matches({ hasher, digest }, bytes));
}

function* cryptingWithInfo(parameters: HashInfoParameters): Task<string> {
  checkObject(parameters, 'parameters');
  const { password, hashInfo } = parameters;
  const { prefix, delimiter, encoding } = checkedLayout(hashInfo);
  if (hashInfo.salt !== undefined) checkFunction(hashInfo.salt, 'hashInfo.salt');
  const salt = bytesOf(
    hashInfo.salt ? hashInfo.salt() : randomBytes(32),
    'the result of hashInfo.salt()',
  );
  const digest = yield* crypting({
    password,
    salt,
    hash: hashInfo.hash,
    stretchCount: hashInfo.stretchCount,
    format: encoding,
  });
  return `${prefix}${salt.toString(encoding)}${delimiter}${digest}`;
}

function* verifyingWithInfo(parameters: VerifyHashInfoParameters): Task<boolean> {
  checkObject(parameters, 'parameters');
  const { password, hashInfo } = parameters;
  const { prefix } = checkedLayout(hashInfo);
  const stored = textOf(parameters.passwordHash, 'passwordHash');
  // The delimiter may itself be a blank.
  const reading = readWith(
    stretchedHash(hashInfo),
    stored.startsWith(prefix) ? stored.trimEnd() : trimStored(stored),
  );
  if (reading === null && typeof password === 'string' && password.startsWith(prefix)) {
    throw invalidArgument('password and passwordHash look swapped');
  }
  return yield* withPassword(password, function* (bytes) {
    return reading !== null && (yield* matches(reading, bytes));
  });
}

/** The signal and the client may stand among the parameters, or after them. */
function run<T>(task: Task<T>, parameters: AsyncOptions, options?: AsyncOptions): Promise<T> {
  return runAsync(task, options ?? { signal: parameters?.signal, client: parameters?.client });
}

/**
 * d = '', then `stretchCount` times d = H(d ‖ password ‖ salt).
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example await crypt({ password, hash: 'sha256', salt, stretchCount: 5000, format: 'base64' });
 */
export function crypt(
  parameters: CryptParameters & { format: Format },
  options?: AsyncOptions,
): Promise<string>;
export function crypt(
  parameters: CryptParameters & { format?: undefined },
  options?: AsyncOptions,
): Promise<Buffer>;
export function crypt(
  parameters: CryptParameters,
  options?: AsyncOptions,
): Promise<string | Buffer>;
export function crypt(
  parameters: CryptParameters,
  options?: AsyncOptions,
): Promise<string | Buffer> {
  return run(crypting(parameters), parameters, options);
}

/**
 * As {@link crypt}, blocking this thread and bypassing the queue.
 * @example cryptSync({ password, hash: 'sha256', salt, stretchCount: 5000, format: 'hex' });
 */
export function cryptSync(parameters: CryptParameters & { format: Format }): string;
export function cryptSync(parameters: CryptParameters & { format?: undefined }): Buffer;
export function cryptSync(parameters: CryptParameters): string | Buffer;
export function cryptSync(parameters: CryptParameters): string | Buffer {
  return runSync(crypting(parameters));
}

/**
 * Tells whether the password is right.
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example await verify({ password, passwordHash, hash: 'sha256', salt, stretchCount: 5000, format: 'hex' });
 */
export function verify(parameters: VerifyParameters, options?: AsyncOptions): Promise<boolean> {
  return run(verifying(parameters), parameters, options);
}

/**
 * As {@link verify}, blocking this thread and bypassing the queue.
 * @example verifySync({ password, passwordHash, hash: 'sha256', salt, stretchCount: 5000, format: 'hex' });
 */
export function verifySync(parameters: VerifyParameters): boolean {
  return runSync(verifying(parameters));
}

/**
 * Makes a value that holds its identifier and salt.
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example await cryptWithHashInfo({ password, hashInfo }); // '$1$<salt>$<digest>'
 */
export function cryptWithHashInfo(
  parameters: HashInfoParameters,
  options?: AsyncOptions,
): Promise<string> {
  return run(cryptingWithInfo(parameters), parameters, options);
}

/**
 * As {@link cryptWithHashInfo}, blocking this thread and bypassing the queue.
 * @example cryptWithHashInfoSync({ password, hashInfo });
 */
export function cryptWithHashInfoSync(parameters: HashInfoParameters): string {
  return runSync(cryptingWithInfo(parameters));
}

/**
 * A hash with another identifier gives false, so that several HashInfos can be tried in turn.
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example await verifyWithHashInfo({ password, passwordHash, hashInfo });
 */
export function verifyWithHashInfo(
  parameters: VerifyHashInfoParameters,
  options?: AsyncOptions,
): Promise<boolean> {
  return run(verifyingWithInfo(parameters), parameters, options);
}

/**
 * As {@link verifyWithHashInfo}, blocking this thread and bypassing the queue.
 * @example verifyWithHashInfoSync({ password, passwordHash, hashInfo });
 */
export function verifyWithHashInfoSync(parameters: VerifyHashInfoParameters): boolean {
  return runSync(verifyingWithInfo(parameters));
}
