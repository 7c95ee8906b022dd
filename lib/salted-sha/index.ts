/**
 * Password::SaltSha 0.01 and 0.02, and Crypt::SaltedHash. These are fast digests: for existing
 * data.
 * @module saltern/salted-sha
 */

import { digestOf } from '../algorithms/digests';
import { backend } from '../backend';
import { randomText } from '../backend/random';
import { bytesOf, textOf } from '../core/arguments';
import { CRYPT64, trimStored } from '../core/encodings';
import { invalidArgument } from '../core/errors';
import { type Password, passwordBytes, wipe } from '../core/password';
import { checkDigestLength, decodeDigest } from '../formats/common/fields';
import { SaltedHash } from './salted-hash';

export { SalternError } from '../core/errors';
export { SaltedHash, type SaltedHashOptions } from './salted-hash';

/**
 * Makes an `{SSHA512}` value with a random salt.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example generateSaltedSha('correct horse'); // '{SSHA512}…', 117 characters
 */
export function generateSaltedSha(password: Password): string {
  const hash = new SaltedHash({ algorithm: 'SHA-512', saltLength: 16 }).add(password);
  const stored = hash.generate();
  hash.clear();
  return stored;
}

/**
 * Tells whether the password is right.
 * @param stored The stored hash.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example validateSaltedSha(stored, attempt); // the stored value comes first
 */
export function validateSaltedSha(stored: string, password: Password): boolean {
  return SaltedHash.validate(stored, password);
}

/**
 * Makes a random salt.
 * @example salt(); // 40 characters of ./0-9A-Za-z
 */
export function salt(): string {
  return randomText(40, CRYPT64);
}

function digestWithSalt(password: Password, userSalt: string | Uint8Array): Buffer {
  const saltBytes = bytesOf(userSalt, 'salt');
  const bytes = passwordBytes(password);
  const digest = digestOf('sha256', bytes, saltBytes);
  wipe(bytes);
  return digest;
}

/**
 * Hashes a password with this salt.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param userSalt The salt.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example saltedShaPass('correct horse', userSalt); // SHA-256(password ‖ salt), in hex
 */
export function saltedShaPass(password: Password, userSalt: string | Uint8Array): string {
  return digestWithSalt(password, userSalt).toString('hex');
}

/**
 * Hashes a password with a random salt.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example const [userSalt, hex] = saltAndSaltedShaPass('correct horse');
 */
export function saltAndSaltedShaPass(password: Password): [salt: string, hex: string] {
  const fresh = salt();
  return [fresh, saltedShaPass(password, fresh)];
}

/**
 * Checks such a pair in constant time. The stored value comes first.
 * @param stored The stored hash.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param userSalt The salt.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example validateSaltedShaPass(hex, attempt, userSalt);
 */
export function validateSaltedShaPass(
  stored: string,
  password: Password,
  userSalt: string | Uint8Array,
): boolean {
  const isDigest = (value: unknown): boolean =>
    typeof value === 'string' && /^[0-9a-f]{64}$/i.test(trimStored(value));
  if (!isDigest(stored) && (isDigest(password) || isDigest(userSalt))) {
    throw invalidArgument('the arguments look swapped: the order is stored, password, salt');
  }
  const digest = decodeDigest('salted SHA-256', trimStored(textOf(stored, 'stored')), 'hex');
  checkDigestLength('salted SHA-256', digest.length, 32);
  return backend.equal(digestWithSalt(password, userSalt), digest);
}
