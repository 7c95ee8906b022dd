// One JSON object as a row. Its strings, numbers and nulls are the cells, named by their dotted paths.
import { fileError } from '../file-error';
import { type Coded, type Row, withValue } from './syntax';
import { SHIFT_JIS_PAIR } from './text-reader';

const MAX_COLUMNS = 1000;
const MAX_DEPTH = 8;
const MAX_NESTING = 64;
/** Shift-JIS, and then GBK and Big5. */
const PAIRS = [SHIFT_JIS_PAIR, /([\x81-\xfe])[\x40-\x7e\x80-\xfe]/g];

/** After the quote that closes the string which opens at `start`; or -1. */
export function stringEnd(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at;
    while (text[before - 1] === '\\') before--;
    if ((at - before) % 2 === 0) return at + 1;
  }
  return -1;
}

export function checkNesting(depth: number): void {
  if (depth > MAX_NESTING) throw fileError(`the JSON nests over ${MAX_NESTING} deep`);
}

/** JSON.parse() takes a hundred times a row's size for one that only nests. */
function checkNestingOf(raw: string): void {
  if (raw.length < 2 * MAX_NESTING) return;
  const mark = /["{}[\]]/g;
  for (let depth = 0; mark.lastIndex >= 0 && mark.test(raw); ) {
    const found = raw[mark.lastIndex - 1];
    if (found === '"') mark.lastIndex = stringEnd(raw, mark.lastIndex - 1);
    else if (found === '{' || found === '[') checkNesting(++depth);
    else depth--;
  }
}

/** `text` is as long as the row, and is the form of it that parses. */
export function parseRecord(
  raw: string,
  { decode, mask }: Coded,
): { value: unknown; text: string } | undefined {
  const attempt = (bytes: string, text: string): ReturnType<typeof parseRecord> => {
    try {
      return { value: JSON.parse(decode(bytes)), text };
    } catch {
      return undefined;
    }
  };
  let parsed = attempt(raw, mask(raw));
  // In a double-byte code page, a character's second byte may be a backslash.
  for (const pair of PAIRS) {
    if (parsed !== undefined || !raw.includes('\\')) break;
    const text = raw.replace(pair, '$1_');
    parsed = attempt(text, text);
  }
  return parsed;
}

export class RecordColumns {
  readonly names: string[] = [];
  readonly #columns = new Map<string, number>();
  readonly #reader: Coded;

  constructor(reader: Coded) {
    this.#reader = reader;
  }

  read(raw: string): Row {
    const cells: Row['cells'] = [];
    checkNestingOf(raw);
    const record = parseRecord(raw, this.#reader)?.value;
    if (record === undefined) return { raw, cells, fault: 'it is not valid JSON' };
    if (typeof record !== 'object' || record === null)
      return { raw, cells, fault: 'it is not a JSON object' };
    const row = { raw, cells, record };
    this.#collect(record, '', 0, row);
    return row;
  }

  /** Other fields may hold the same text, so each match is tried until the right field changes. */
  replace({ raw, cells }: Row, column: number, value: string): string {
    const old = cells[column] ?? '';
    const fresh = withValue(old, value);
    const text = parseRecord(raw, this.#reader)?.text ?? '';
    for (
      let start = text.indexOf('"'), end = 0;
      start >= 0 && end >= 0;
      start = text.indexOf('"', end)
    ) {
      end = stringEnd(text, start);
      if (parseRecord(raw.slice(start, end), this.#reader)?.value !== old) continue;
      const changed = raw.slice(0, start) + JSON.stringify(fresh) + raw.slice(end);
      if (this.read(changed).cells[column] === fresh) return changed;
    }
    throw fileError('the hash could not be found again in its JSON');
  }

  #collect(value: object, prefix: string, depth: number, row: Row): void {
    // An array may have millions of items, and those past the last column are never cells.
    const fields = Object.entries(Array.isArray(value) ? value.slice(0, MAX_COLUMNS) : value);
    for (const [key, item] of fields) {
      const path = prefix + key;
      if (typeof item === 'object' && item !== null && depth < MAX_DEPTH)
        this.#collect(item, `${path}.`, depth + 1, row);
      if (!this.#columns.has(path) && this.names.length < MAX_COLUMNS)
        this.#columns.set(path, this.names.push(path) - 1);
      const column = this.#columns.get(path);
      if (column === undefined) continue;
      const isPlain = typeof item === 'string' || item === null || Number.isSafeInteger(item);
      // Anything else is no hash, and no lack of one either.
      row.cells[column] = isPlain ? String(item ?? '') : typeof item;
      if (isPlain) continue;
      row.opaque ??= [];
      row.opaque.push(column);
    }
  }
}
