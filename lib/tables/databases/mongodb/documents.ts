// A document as a row, whose columns are dotted paths.
import type { Binary, Document } from 'mongodb';
import { fileError } from '../../file-error';
import { driver } from './connection';

/** With these, a number keeps its type, so that an `_id` goes back to the server as it came. */
export const EXACT_TYPES = { promoteValues: false, promoteLongs: false } as const;

const MAX_DEPTH = 8;
const MAX_ITEMS = 4;
const MAX_FIELDS = 300;

const isNested = (value: unknown): value is Document =>
  Array.isArray(value) ||
  (typeof value === 'object' &&
    value !== null &&
    Object.getPrototypeOf(value) === Object.prototype);

export const isBinary = (value: unknown): value is Binary =>
  (value as Binary | undefined)?._bsontype === 'Binary';

/** A value's text or bytes. Null if it is missing, and undefined if it is a document or an array. */
export function cellOfField(value: unknown): string | Buffer | null | undefined {
  if (value === null || value === undefined) return null;
  if (isBinary(value)) return Buffer.from(value.buffer.subarray(0, value.position));
  if (value instanceof Date) return value.toJSON() ?? '';
  return isNested(value) ? undefined : String(value);
}

/** Where the path passes through an array without an index, this gives the array. */
export function valueAt(document: Document, path: string): unknown {
  let value: unknown = document;
  for (const part of path.split('.')) {
    if (Array.isArray(value) && !/^\d+$/.test(part)) return value;
    value = isNested(value) && Object.hasOwn(value, part) ? value[part] : undefined;
  }
  return value;
}

/** A field whose name has a dot, or begins with `$`, has no path. */
export function cellsOf(document: Document): Map<string, string | Buffer> {
  const cells = new Map<string, string | Buffer>();
  function add(value: Document, path: string[]): void {
    const entries = Object.entries(Array.isArray(value) ? value.slice(0, MAX_ITEMS) : value);
    for (const [name, inner] of entries.filter(([each]) => !/^\$|\.|^$/.test(each))) {
      if (isNested(inner) && path.length < MAX_DEPTH) add(inner, [...path, name]);
      const cell = cellOfField(inner);
      if (cell !== undefined && cells.size < MAX_FIELDS)
        cells.set([...path, name].join('.'), cell ?? '');
    }
  }
  add(document, []);
  return cells;
}

export function checkedPath(flag: string, path: string): string {
  if (path.split('.').every((part) => /^[^$\0][^\0]*$/.test(part))) return path;
  throw fileError(
    `${flag}: a field is a dotted path, and no part of that is empty or begins with $`,
  );
}

/** A filter for the documents whose field has this text, whatever its type. The text is never parsed as a query. */
export function fieldHolds(path: string, text: string): Document {
  const { Long, ObjectId, UUID } = driver();
  const values = [
    text,
    ...(text === '' ? [null] : []),
    ...(/^(?:true|false)$/.test(text) ? [text === 'true'] : []),
    ...(/^(?:0|-?[1-9]\d{0,17})$/.test(text) ? [Long.fromString(text)] : []),
    ...(/^-?\d+\.\d+$/.test(text) ? [Number(text)] : []),
    ...(/^[0-9a-f]{24}$/i.test(text) ? [new ObjectId(text)] : []),
    ...(/^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text) ? [new UUID(text)] : []),
  ];
  return { [path]: { $in: values } };
}

/** JavaScript puts keys that look like numbers first, and the server compares documents in order. */
export function isReordered(value: unknown): boolean {
  if (!isNested(value)) return false;
  const keys = Array.isArray(value) ? [] : Object.keys(value);
  return (keys.length > 1 && /^\d+$/.test(keys[0] ?? '')) || Object.values(value).some(isReordered);
}
