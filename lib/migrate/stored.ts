// A stored value, as a database gives it.
import { isBytes, kindOf } from '../core/arguments';
import { asBuffer, unpad } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';

export type Column = string | Uint8Array | null | undefined;

/**
 * A stored hash, or a hash and the salt from another column. Null, '' and lock marks mean no
 * password.
 */
export type Stored = Column | { hash: Column; salt?: Column };

/** Far above any format's length, and checked before any pattern sees the value. */
export const MAX_STORED_CHARACTERS = 8192;

function columnText(column: unknown, name: string, expected: string): string | undefined {
  if (column === null || column === undefined) return undefined;
  if (isBytes(column)) return asBuffer(column).toString();
  if (typeof column === 'string') return column;
  throw invalidArgument(`${name} must be ${expected}, not ${kindOf(column)}`);
}

export interface Columns {
  hash: string;
  salt: string | undefined;
  /** The same, if it came as bytes: they may be no text. */
  saltBytes: Buffer | undefined;
  /** The blanks that followed the hash. They may be the end of a salt that is joined to it. */
  blanks: string;
}

export function columnsOf(stored: Stored): Columns {
  const isPair = typeof stored === 'object' && stored !== null && 'hash' in stored;
  const text =
    columnText(
      isPair ? stored.hash : stored,
      'stored',
      'a string, bytes, { hash, salt } or null',
    ) ?? '';
  const hash = unpad(text);
  const salt = isPair ? columnText(stored.salt, 'stored.salt', 'a string or bytes') : undefined;
  if (hash.length + (salt?.length ?? 0) > MAX_STORED_CHARACTERS)
    throw malformed('stored', `it is longer than ${MAX_STORED_CHARACTERS} characters`);
  const end =
    text.length === hash.length ? '' : text.trimStart().slice(hash.length, hash.length + 256);
  const saltBytes = isPair && isBytes(stored.salt) ? asBuffer(stored.salt) : undefined;
  return { hash, salt, saltBytes, blanks: end && (/^ */.exec(end)?.[0] ?? '') };
}
