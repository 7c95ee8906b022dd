// CSV and TSV, parsed by Papa Parse.
import Papa from 'papaparse';
import { type Row, type Syntax, withValue } from './syntax';

function parseFrom(
  text: string,
  delimiter: string,
  newline: '\n' | '\r',
  rows: Row[],
): { used: number; isOpen: boolean } {
  let used = 0;
  let isOpen = false;
  // The line before the text keeps Papa Parse from dropping a U+FEFF, which would shift its cursor.
  Papa.parse<string[]>(newline + text, {
    delimiter,
    newline,
    step({ data, errors, meta }, parser) {
      const end = meta.cursor - 1;
      if (errors.length > 0) {
        isOpen = errors.every(({ code }) => code === 'MissingQuotes');
        parser.abort();
      } else if (end > used) {
        rows.push({ raw: text.slice(used, end), cells: data });
        used = end;
      }
    },
  });
  return { used, isOpen };
}

/** Where the cell that starts at `at` ends. */
function cellEnd(raw: string, at: number, cell: string, delimiter: string): number {
  if (raw[at] !== '"') return at + cell.length;
  const afterQuote = at + cell.replaceAll('"', '""').length + 2;
  const next = raw.indexOf(delimiter, afterQuote);
  return next < 0 ? afterQuote : next;
}

export function csvSyntax(delimiter: string, newline: '\n' | '\r'): Syntax {
  return {
    name: delimiter === '\t' ? 'tsv' : 'csv',
    parse(text, isLast) {
      const rows: Row[] = [];
      let at = 0;
      // After a fault it goes a line at a time, or a run of faults would each rescan all the rest.
      let isWary = false;
      while (at < text.length) {
        const lineEnd = text.indexOf(newline, at) + 1 || text.length;
        const end: number = isWary ? lineEnd : text.length;
        const { used, isOpen } = parseFrom(text.slice(at, end), delimiter, newline, rows);
        at += used;
        isWary = false;
        if (at === end || (isOpen && end < text.length)) continue;
        if (isOpen && !isLast) break;
        // A stray quote would swallow the rows after it, so only its own line is given up.
        const raw = text.slice(at, text.indexOf(newline, at) + 1 || text.length);
        rows.push({ raw, cells: [], fault: 'its quotes do not pair up' });
        at += raw.length;
        isWary = true;
      }
      return { rows, used: at };
    },
    replace({ raw, cells }, column, value) {
      let start = 0;
      for (const cell of cells.slice(0, column))
        start = cellEnd(raw, start, cell ?? '', delimiter) + 1;
      const end = cellEnd(raw, start, cells[column] ?? '', delimiter);
      const cell = raw.slice(start, end);
      // Argon2 and scrypt hashes hold commas.
      const needsQuotes = cell[0] !== '"' && value.includes(delimiter);
      const replaced = needsQuotes
        ? cell.replace(/[^\r]+/, () => `"${value}"`)
        : withValue(cell, value);
      return raw.slice(0, start) + replaced + raw.slice(end);
    },
  };
}
