// CSV and TSV, parsed by Papa Parse.
import Papa from 'papaparse';
import { type Row, type Syntax, withValue } from './syntax';

/**
 * Adds the text's rows up to the first with bad quotes. `isOpen` tells that more text might mend
 * that one.
 */
type ParseFrom = (text: string, rows: Row[]) => { used: number; isOpen: boolean };

// One of Papa Parse's core parsers serves chunk after chunk. Papa.parse() would make new closures
// for each, which V8 keeps in its old generation, and with them every row that they have seen.
function chunkParser(delimiter: string, newline: '\n' | '\r'): ParseFrom {
  let chunk = { text: '', rows: [] as Row[], used: 0, isOpen: false };
  let parser = create();

  function create(): Papa.Parser {
    return new Papa.Parser({ delimiter, newline, step });
  }

  function step({ data, errors, meta }: Papa.ParseStepResult<string[][]>): void {
    if (errors.length > 0) {
      chunk.isOpen = errors.every(({ code }) => code === 'MissingQuotes');
      parser.abort();
      parser = create();
    } else if (Math.min(meta.cursor, chunk.text.length) > chunk.used) {
      chunk.rows.push({ raw: chunk.text.slice(chunk.used, meta.cursor), cells: data[0] ?? [] });
      chunk.used = Math.min(meta.cursor, chunk.text.length);
    }
  }

  return (text, rows) => {
    chunk = { text, rows, used: 0, isOpen: false };
    parser.parse(text, 0, false);
    return chunk;
  };
}

/** Where the cell that starts at `at` ends. */
function cellEnd(raw: string, at: number, cell: string, delimiter: string): number {
  if (raw[at] !== '"') return at + cell.length;
  const afterQuote = at + cell.replaceAll('"', '""').length + 2;
  const next = raw.indexOf(delimiter, afterQuote);
  return next < 0 ? afterQuote : next;
}

export function csvSyntax(delimiter: string, newline: '\n' | '\r'): Syntax {
  const parseFrom = chunkParser(delimiter, newline);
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
        const { used, isOpen } = parseFrom(text.slice(at, end), rows);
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
      let replaced = withValue(raw.slice(start, end), value);
      // Argon2 and scrypt hashes hold commas. Padding goes inside the quotes, and the CR of a CRLF
      // outside.
      if (raw[start] !== '"' && value.includes(delimiter)) {
        const [, inside = '', lineEnd] = /^(.*?)(\r?)$/s.exec(replaced) ?? [];
        replaced = `"${inside.replaceAll('"', '""')}"${lineEnd}`;
      }
      return raw.slice(0, start) + replaced + raw.slice(end);
    },
  };
}
