// Reads the fields of a stored hash, with errors that name the damage.
import { fromBase64, fromHex } from '../../core/encodings';
import { malformed, type SalternError } from '../../core/errors';
import type { Parts } from './scheme';

/**
 * Below this, a wrong password matches too easily. DES crypt has 11 characters, but no choice of
 * length.
 */
export const MIN_DIGEST_BYTES = 16;
const MAX_DIGEST_BYTES = 512;

/** It does not give the length that was found, since a password may be in the hash's place. */
export function wrongLength(format: string, found: number, expected: number): SalternError {
  return malformed(
    format,
    found < expected
      ? `it has fewer than ${expected} characters; is the column too short?`
      : `it has more than ${expected} characters`,
  );
}

export function cutShort(format: string): SalternError {
  return malformed(format, 'a field is missing; is the column too short?');
}

export function fieldsOf(format: string, layout: RegExp, setting: string): (string | undefined)[] {
  const match = layout.exec(setting);
  if (match === null)
    throw malformed(
      format,
      'its salt or parameters are missing or not in the layout of this format; is the column too short?',
    );
  return match.slice(1);
}

export function countOf(
  format: string,
  name: string,
  text: string | undefined,
  least = 1,
  most = 2 ** 53,
): number {
  const count = /^(0|[1-9]\d*)$/.test(text ?? '') ? Number(text) : Number.NaN;
  if (count >= least && count <= most) return count;
  throw malformed(format, `its ${name} is not a whole number in the range of this format`);
}

/** The values of a PHC parameter list such as `m=65536,t=3,p=4`, in any order. */
export function namedValues(
  format: string,
  list: string,
  names: readonly string[],
): Record<string, string | undefined> {
  const values: Record<string, string> = {};
  for (const pair of list.split(',')) {
    const [name = '', value, extra] = pair.split('=');
    if (!names.includes(name) || name in values || value === undefined || extra !== undefined) {
      throw malformed(format, `its parameters must be among ${names.join(', ')}, each given once`);
    }
    values[name] = value;
  }
  return values;
}

export function base64Field(format: string, name: string, text = ''): Buffer {
  const bytes = fromBase64(text);
  if (bytes === null)
    throw malformed(format, `its ${name} is not valid base64; is the column too short?`);
  return bytes;
}

export function checkDigestLength(format: string, length: number, expected?: number): void {
  if (
    expected !== undefined
      ? length === expected
      : length >= MIN_DIGEST_BYTES && length <= MAX_DIGEST_BYTES
  )
    return;
  const wanted = expected ?? `${MIN_DIGEST_BYTES} to ${MAX_DIGEST_BYTES}`;
  const hint = length < (expected ?? MIN_DIGEST_BYTES) ? '; is the column too short?' : '';
  throw malformed(format, `its digest does not have the ${wanted} bytes that are expected${hint}`);
}

/** Splits at `at`, where a digest begins that stays in its crypt-style characters. */
export function splitCharacters(format: string, stored: string, at: number, length: number): Parts {
  if (stored.length !== at + length) throw wrongLength(format, stored.length, at + length);
  const digest = stored.slice(at);
  if (!/^[./0-9A-Za-z]*$/.test(digest))
    throw malformed(format, 'its digest holds a character outside ./0-9A-Za-z');
  return { setting: stored.slice(0, at), digest: Buffer.from(digest, 'latin1') };
}

export function decodeDigest(format: string, text: string, encoding: 'hex' | 'base64'): Buffer {
  if (encoding === 'base64') return base64Field(format, 'digest', text);
  const bytes = fromHex(text);
  if (bytes === null)
    throw malformed(format, 'its digest is not whole bytes of hex; is the column too short?');
  return bytes;
}

/** Splits after the last `$`. */
export function splitEncoded(format: string, stored: string, encoding: 'hex' | 'base64'): Parts {
  const at = stored.lastIndexOf('$') + 1;
  return { setting: stored.slice(0, at), digest: decodeDigest(format, stored.slice(at), encoding) };
}
