// SchemeReading a hosted service's record. No message repeats a value that may be secret.
import { kindOf } from '../core/arguments';
import { fromHex, toUnpaddedBase64 } from '../core/encodings';
import { SalternError } from '../core/errors';
import { fromEitherBase64 } from '../formats/common/salt-column';

export type Fields = Record<string, unknown>;

export function damaged(cause: string): SalternError {
  return new SalternError('ERR_SALTERN_MALFORMED_HASH', `the record cannot be imported: ${cause}`);
}

/** `value` is the name of an algorithm or the like, and is shown if it looks like one. */
export function unsupported(
  field: string,
  value: unknown,
  why = 'Saltern cannot compute',
): SalternError {
  const shown = typeof value === 'string' && /^[a-z][\w.-]{0,23}$/i.test(value) ? value : 'a value';
  return new SalternError(
    'ERR_SALTERN_UNKNOWN_SCHEME',
    `the record cannot be imported: ${field} is ${shown}, which ${why}`,
  );
}

export const isAbsent = (value: unknown): boolean =>
  value === undefined || value === null || value === '';

/** Also takes an object that is written as JSON text. */
export function objectIn(value: unknown, field: string): Fields {
  let parsed = value;
  try {
    if (typeof value === 'string') parsed = JSON.parse(value);
  } catch {
    throw damaged(`${field} is not valid JSON`);
  }
  if (kindOf(parsed) === 'an object') return parsed as Fields;
  throw damaged(`${field} must be an object, not ${kindOf(parsed)}`);
}

export function textIn(value: unknown, field: string): string {
  if (typeof value === 'string') return value;
  throw damaged(`${field} must be a string, not ${kindOf(value)}`);
}

export function countIn(value: unknown, field: string): number {
  if (/^[1-9]\d{0,9}$/.test(String(value))) return Number(value);
  throw damaged(`${field} must be a whole number above 0`);
}

export function bytesIn(value: unknown, encoding: unknown, field: string): Buffer {
  const text = textIn(value, field);
  if (encoding === 'utf8') return Buffer.from(text);
  if (encoding !== 'hex' && encoding !== 'base64')
    throw damaged(`the encoding of ${field} must be hex, base64 or utf8`);
  const bytes = encoding === 'hex' ? fromHex(text) : fromEitherBase64(text);
  if (bytes === null) throw damaged(`${field} is not valid ${encoding}`);
  return bytes;
}

/** The PHC layout: `head` is the function and its parameters. */
export function phc(head: string, salt: Buffer, digest: Buffer): string {
  return `$${head}$${toUnpaddedBase64(salt)}$${toUnpaddedBase64(digest)}`;
}

export function pbkdf2String(
  digest: string,
  iterations: number,
  salt: Buffer,
  key: Buffer,
): string {
  return phc(`pbkdf2-${digest}$i=${iterations},l=${key.length}`, salt, key);
}

export function digestString(algorithm: string, digest: Buffer): string {
  return `{${algorithm.toUpperCase()}}${digest.toString('base64')}`;
}

/** `saltern wrap` leaves this in the place of a record's digest. */
export const isWrapped = (value: unknown): value is string =>
  typeof value === 'string' && value.startsWith('$saltern$');
