// One JSON object on each line. Its strings and nulls are the cells, named by their dotted paths.
import { fileError } from '../file-error';
import { byLine, type Row, type Syntax, withValue } from './syntax';

const MAX_COLUMNS = 1000;
const MAX_DEPTH = 8;

/** The spans of a line's string literals. The line is valid JSON. */
function* literals(raw: string): Generator<[number, number]> {
  for (let start = raw.indexOf('"'); start >= 0; ) {
    let end = start + 1;
    while (end < raw.length && raw[end] !== '"') end += raw[end] === '\\' ? 2 : 1;
    yield [start, end + 1];
    start = raw.indexOf('"', end + 1);
  }
}

export function jsonLinesSyntax(newline: string, decode: (text: string) => string): Syntax {
  const names: string[] = [];
  const columns = new Map<string, number>();

  function collect(value: object, prefix: string, depth: number, cells: Row['cells']): void {
    for (const [key, item] of Object.entries(value)) {
      const path = prefix + key;
      if (typeof item === 'object' && item !== null && depth < MAX_DEPTH)
        collect(item, `${path}.`, depth + 1, cells);
      if (!columns.has(path) && names.length < MAX_COLUMNS) columns.set(path, names.push(path) - 1);
      const column = columns.get(path);
      // What is neither text nor null is no hash, and no lack of one either.
      if (column !== undefined)
        cells[column] = typeof item === 'string' ? item : item === null ? '' : typeof item;
    }
  }

  function read(raw: string): Row {
    const cells: Row['cells'] = [];
    if (raw.trim() === '') return { raw, cells };
    let value: unknown;
    try {
      value = JSON.parse(decode(raw));
    } catch {
      return { raw, cells, fault: 'it is not valid JSON' };
    }
    if (typeof value !== 'object' || value === null)
      return { raw, cells, fault: 'it is not a JSON object' };
    collect(value, '', 0, cells);
    return { raw, cells };
  }

  return {
    name: 'jsonl',
    names,
    parse: byLine(newline, read),
    // Other fields may hold the same text, so each match is tried until the right field changes.
    replace({ raw, cells }, column, value) {
      const old = cells[column] ?? '';
      const fresh = withValue(old, value);
      for (const [start, end] of literals(raw)) {
        if (JSON.parse(decode(raw.slice(start, end))) !== old) continue;
        const changed = raw.slice(0, start) + JSON.stringify(fresh) + raw.slice(end);
        if (read(changed).cells[column] === fresh) return changed;
      }
      throw fileError('the hash could not be found again in its JSON');
    },
  };
}
