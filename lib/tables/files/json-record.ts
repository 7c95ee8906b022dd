// One JSON object as a row. Its strings and nulls are the cells, named by their dotted paths.
import { fileError } from '../file-error';
import { SHIFT_JIS_PAIR } from './source';
import { type Coded, type Row, withValue } from './syntax';

const MAX_COLUMNS = 1000;
const MAX_DEPTH = 8;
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

/** `text` is as long as the row, and is the spelling of it that parses. */
export function parseRecord(
  raw: string,
  { decode, mask }: Coded,
): { value: unknown; text: string } | undefined {
  const attempt = (spelled: string, text: string): ReturnType<typeof parseRecord> => {
    try {
      return { value: JSON.parse(decode(spelled)), text };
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
  readonly #source: Coded;

  constructor(source: Coded) {
    this.#source = source;
  }

  read(raw: string): Row {
    const cells: Row['cells'] = [];
    const record = parseRecord(raw, this.#source)?.value;
    if (record === undefined) return { raw, cells, fault: 'it is not valid JSON' };
    if (typeof record !== 'object' || record === null)
      return { raw, cells, fault: 'it is not a JSON object' };
    this.#collect(record, '', 0, cells);
    return { raw, cells, record };
  }

  /** Other fields may hold the same text, so each match is tried until the right field changes. */
  replace({ raw, cells }: Row, column: number, value: string): string {
    const old = cells[column] ?? '';
    const fresh = withValue(old, value);
    const text = parseRecord(raw, this.#source)?.text ?? '';
    for (
      let start = text.indexOf('"'), end = 0;
      start >= 0 && end >= 0;
      start = text.indexOf('"', end)
    ) {
      end = stringEnd(text, start);
      if (parseRecord(raw.slice(start, end), this.#source)?.value !== old) continue;
      const changed = raw.slice(0, start) + JSON.stringify(fresh) + raw.slice(end);
      if (this.read(changed).cells[column] === fresh) return changed;
    }
    throw fileError('the hash could not be found again in its JSON');
  }

  #collect(value: object, prefix: string, depth: number, cells: Row['cells']): void {
    for (const [key, item] of Object.entries(value)) {
      const path = prefix + key;
      if (typeof item === 'object' && item !== null && depth < MAX_DEPTH)
        this.#collect(item, `${path}.`, depth + 1, cells);
      if (!this.#columns.has(path) && this.names.length < MAX_COLUMNS)
        this.#columns.set(path, this.names.push(path) - 1);
      const column = this.#columns.get(path);
      // What is neither text nor null is no hash, and no lack of one either.
      if (column !== undefined)
        cells[column] = typeof item === 'string' ? item : item === null ? '' : typeof item;
    }
  }
}
