// The argument checks of node:crypto's pbkdf2() and scrypt(), in its order and with its error classes
// and codes. Its messages quote the value, which may be a password, so these have their own.
import { kindOf } from '../core/arguments';

/** Text, taken as UTF-8, or bytes. */
export type BinaryLike = string | ArrayBufferLike | ArrayBufferView;

/** The options of scrypt. Each parameter has two names. */
export interface ScryptOptions {
  /** N, a power of two. Default 16,384. */
  cost?: number | undefined;
  N?: number | undefined;
  /** r. Default 8. */
  blockSize?: number | undefined;
  r?: number | undefined;
  /** p. Default 1. */
  parallelization?: number | undefined;
  p?: number | undefined;
  /** About 128 × N × r bytes must fit in this. Default 32 MiB. */
  maxmem?: number | undefined;
}

export const MOST_INT32 = 2 ** 31 - 1;

export function nodeError(Class: ErrorConstructor, code: string, message: string): Error {
  return Object.assign(new Class(message), { code });
}

export function wrongType(name: string, expected: string, value: unknown): Error {
  return nodeError(
    TypeError,
    'ERR_INVALID_ARG_TYPE',
    `The "${name}" argument must be ${expected}, not ${kindOf(value)}`,
  );
}

export function checkedInteger(value: unknown, name: string, least: number, most: number): number {
  if (typeof value !== 'number') throw wrongType(name, 'of type number', value);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw nodeError(
    RangeError,
    'ERR_OUT_OF_RANGE',
    `The value of "${name}" is out of range. It must be an integer from ${least} to ${most}`,
  );
}

/** A view of the caller's bytes, or the UTF-8 of its text. */
export function checkedBytes(value: unknown, name: string): Uint8Array {
  if (typeof value === 'string') return Buffer.from(value);
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (/^\[object (?:Shared)?ArrayBuffer\]$/.test(Object.prototype.toString.call(value)))
    return new Uint8Array(value as ArrayBuffer);
  throw wrongType(name, 'a string, an ArrayBuffer or a view of one', value);
}

export type ScryptNumbers = Record<'N' | 'r' | 'p' | 'maxmem', number>;

export function checkedScryptOptions(given: ScryptOptions | null | undefined): ScryptNumbers {
  const options = given || {};
  // As in Node, 0 stands for the default.
  function either(short: 'N' | 'r' | 'p', long: keyof ScryptOptions): number {
    const [name = short, other] = [short, long].filter((each) => options[each] !== undefined);
    const value =
      options[name] === undefined ? 0 : checkedInteger(options[name], name, 0, 2 ** 32 - 1);
    if (other === undefined) return value;
    throw nodeError(
      Error,
      'ERR_CRYPTO_SCRYPT_INVALID_PARAMETER',
      `Invalid scrypt parameter: give ${short} or ${long}, not both`,
    );
  }
  const { maxmem = 0 } = options;
  return {
    N: either('N', 'cost') || 16_384,
    r: either('r', 'blockSize') || 8,
    p: either('p', 'parallelization') || 1,
    maxmem: checkedInteger(maxmem, 'maxmem', 0, Number.MAX_SAFE_INTEGER) || 2 ** 25,
  };
}

/** OpenSSL's rule. It holds all p blocks at once and counts them, so they count here too. */
export function checkScryptNumbers({ N, r, p, maxmem }: ScryptNumbers): void {
  const isLegal = N >= 2 && (N & (N - 1)) === 0 && N < 2 ** (16 * r) && 128 * r * p <= MOST_INT32;
  if (isLegal && 128 * r * (N + 2 + p) <= maxmem) return;
  const cause = isLegal ? 'memory limit exceeded; raise maxmem' : 'N, r and p are not legal';
  throw nodeError(
    RangeError,
    'ERR_CRYPTO_INVALID_SCRYPT_PARAMS',
    `Invalid scrypt params: ${cause}`,
  );
}
