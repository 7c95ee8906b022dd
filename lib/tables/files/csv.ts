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

function cellSpan(
  { raw, cells, isLiteral }: Row,
  column: number,
  delimiter: string,
): [number, number] {
  const endOf = (start: number, cell = ''): number =>
    isLiteral ? start + cell.length : cellEnd(raw, start, cell, delimiter);
  let start = 0;
  for (const cell of cells.slice(0, column)) start = endOf(start, cell) + 1;
  return [start, endOf(start, cells[column])];
}

/**
 * `mysql -B` and `COPY` do not quote, so a salt may begin with a quote that would swallow the rows
 * after it. Gives the line at `at` as a row if it has such a cell, and it and the next line are each
 * as wide as the table.
 */
function literalLine(text: string, at: number, newline: string, width: number): Row | undefined {
  const lineAt = (start: number): string =>
    text.slice(start, text.indexOf(newline, start) + 1 || text.length);
  const raw = lineAt(at);
  const cells = (raw.endsWith(newline) ? raw.slice(0, -1) : raw).split('\t');
  const isUnclosed = (cell: string): boolean =>
    cell[0] === '"' && !/^"[^"]*"\s*$/.test(`"${cell.slice(1).replaceAll('""', '')}`);
  if (cells.length !== width || !cells.some(isUnclosed)) return undefined;
  const next = lineAt(at + raw.length);
  return next.trim() === '' || next.split('\t').length === width
    ? { raw, cells, isLiteral: true }
    : undefined;
}

function nextLiteral(
  text: string,
  from: number,
  newline: string,
  width: number,
): { at: number; row: Row } | undefined {
  for (let at = from; at < text.length; at = text.indexOf(newline, at) + 1 || text.length) {
    const row = literalLine(text, at, newline, width);
    if (row) return { at, row };
  }
  return undefined;
}

export function csvSyntax(delimiter: string, newline: '\n' | '\r'): Syntax {
  const parseFrom = chunkParser(delimiter, newline);
  /** Of a TSV: that of its first line with a tab. */
  let width: number | undefined;
  return {
    name: delimiter === '\t' ? 'tsv' : 'csv',
    parse(text, isLast) {
      const rows: Row[] = [];
      let at = 0;
      // After a fault it goes a line at a time, or a run of faults would each rescan all the rest.
      let isWary = false;
      if (delimiter === '\t')
        width ??= /^.*\t.*$/m.exec(text.slice(0, 2 ** 16))?.[0].split('\t').length;
      let literal =
        width !== undefined && text.includes('"')
          ? nextLiteral(text, 0, newline, width)
          : undefined;
      while (at < text.length) {
        if (literal && literal.at < at) literal = nextLiteral(text, at, newline, width as number);
        if (literal?.at === at) {
          rows.push(literal.row);
          at += literal.row.raw.length;
          continue;
        }
        const lineEnd = text.indexOf(newline, at) + 1 || text.length;
        const end: number = isWary ? lineEnd : (literal?.at ?? text.length);
        const { used, isOpen } = parseFrom(text.slice(at, end), rows);
        at += used;
        isWary = false;
        if (at === end || (isOpen && end < (literal?.at ?? text.length))) continue;
        if (isOpen && !isLast && !literal) break;
        // A stray quote would swallow the rows after it, so only its own line is given up.
        const raw = text.slice(at, text.indexOf(newline, at) + 1 || text.length);
        rows.push({ raw, cells: [], fault: 'its quotes do not pair up' });
        at += raw.length;
        isWary = true;
      }
      return { rows, used: at };
    },
    quotedCell(row, column) {
      const cell = row.raw.includes('"') ? row.raw.slice(...cellSpan(row, column, delimiter)) : '';
      return cell[0] === '"' && !row.isLiteral ? cell : undefined;
    },
    replace(row, column, value) {
      const { raw } = row;
      const [start, end] = cellSpan(row, column, delimiter);
      let replaced = withValue(raw.slice(start, end), value);
      // Argon2 and scrypt hashes hold commas. Blanks go inside the quotes, and the CR of a CRLF
      // outside.
      if (raw[start] !== '"' && value.includes(delimiter)) {
        const [, inside = '', lineEnd] = /^(.*?)(\r?)$/s.exec(replaced) ?? [];
        replaced = `"${inside.replaceAll('"', '""')}"${lineEnd}`;
      }
      return raw.slice(0, start) + replaced + raw.slice(end);
    },
  };
}
