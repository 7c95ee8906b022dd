// A stored value, as a database gives it.
import { isBytes, kindOf } from '../core/arguments';
import { asBuffer, toLosslessText, trimStored } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';

export type Column = string | Uint8Array | null | undefined;

/**
 * A stored hash, with its salt if that has a column of its own. Blanks, line ends and trailing NULs
 * around the hash are ignored, and a salt is tried with and without its column's blanks. Null, `''`
 * and values that begin with `!` or `*` mean that there is no password.
 *
 * A value has at most 8,192 characters, a digest of open length 16 to 512 bytes, and a salt for
 * stretching at most 65,536 bytes.
 */
export type Stored =
  | Column
  | {
      hash: Column;
      salt?: Column;
      /** What else the salt's bytes may be, where an export leaves that open. wrap() keeps each. */
      otherSalts?: readonly Uint8Array[] | undefined;
    };

/** Far above any format's length, and checked before any pattern sees the value. */
export const MAX_STORED_CHARACTERS = 8192;
const MAX_BLANKS = 256;

/** The scrypt-kdf format may come as 96 raw bytes, whose last ones must not be taken for a column's blanks. */
function asScryptKdfText<T>(column: T): T | string {
  const isRaw =
    isBytes(column) && column.length === 96 && asBuffer(column).indexOf('scrypt\0') === 0;
  return isRaw ? asBuffer(column).toString('base64') : column;
}

function columnText(column: unknown, name: string, expected: string): string | undefined {
  if (column === null || column === undefined) return undefined;
  if (isBytes(column)) return toLosslessText(asBuffer(column));
  if (typeof column === 'string') return column;
  throw invalidArgument(`${name} must be ${expected}, not ${kindOf(column)}`);
}

export interface Columns {
  /** Without the blanks, line ends and NULs around it. */
  hash: string;
  /** With them. They may be the edge of a salt that is joined to the hash. */
  untrimmed: string;
  salt: Buffer | undefined;
  otherSalts: Buffer[];
}

export function columnsOf(stored: Stored): Columns {
  const isPair = typeof stored === 'object' && stored !== null && 'hash' in stored;
  const text =
    columnText(
      asScryptKdfText(isPair ? stored.hash : stored),
      'stored',
      'a string, bytes, { hash, salt } or null',
    ) ?? '';
  const hash = trimStored(text);
  const column = isPair ? stored.salt : undefined;
  const saltText = columnText(column, 'stored.salt', 'a string or bytes');
  if (hash.length + (saltText?.length ?? 0) > MAX_STORED_CHARACTERS)
    throw malformed('stored', `it is longer than ${MAX_STORED_CHARACTERS} characters`);
  const start = text.length - text.trimStart().length;
  return {
    hash,
    untrimmed: text.slice(Math.max(0, start - MAX_BLANKS), start + hash.length + MAX_BLANKS),
    salt: saltText === undefined ? undefined : Buffer.from(column as string),
    otherSalts: (isPair && stored.otherSalts?.map(asBuffer)) || [],
  };
}
