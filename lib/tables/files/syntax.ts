// How each kind of file divides into rows and cells, and how one cell is replaced.

export interface Row {
  /** As it stands in the file, with its line end. */
  raw: string;
  /** None for a blank line or a comment. */
  cells: (string | undefined)[];
  /** Why its cells cannot be told apart. */
  fault?: string;
  /** In a file of several tables, the one that it belongs to. */
  table?: string;
  /** What a JSON row holds. */
  record?: object;
  /** The columns in which it holds an object or a number that cannot be written out exactly. */
  opaque?: number[];
  /** In a TSV, its quotes are characters like any other. */
  isLiteral?: boolean;
}

/** What a syntax needs to know of its text's encoding. */
export interface Coded {
  decode(text: string): string;
  /** As long as the text, with no second byte of a character left looking like punctuation. */
  mask(text: string): string;
}

export interface Syntax {
  name:
    | 'csv'
    | 'tsv'
    | 'jsonl'
    | 'htpasswd'
    | 'shadow'
    | 'lines'
    | 'printed'
    | 'ldif'
    | 'json'
    | 'sql';
  /**
   * Takes whole lines. Unless `isLast`, it may leave some for the next call, after `used`
   * characters.
   */
  parse(text: string, isLast: boolean): { rows: Row[]; used: number };
  /** The row's text with a new value in one cell. Absent where that is not offered. */
  replace?(row: Row, column: number, value: string): string;
  /** A cell as it stands in the row, where that differs by its quotes. */
  quotedCell?(row: Row, column: number): string | undefined;
  /** The names of the columns, where the rows carry them. */
  names?: string[];
}

/** For a file of several tables. Its parse() takes any text, and not only whole lines. */
export interface DocumentSyntax extends Syntax {
  /** The names of each table's columns, so far. */
  tables: Map<string, string[]>;
  /** The characters that one row may have. */
  longestRow: number;
}

/** Rows get their cells only if their table is wanted. */
export type OpenDocument = (wants: (table: string) => boolean) => DocumentSyntax;

export const MAX_TABLES = 10_000;

export function splitLines(text: string, newline: string): string[] {
  const lines: string[] = [];
  for (let at = 0; at < text.length; ) {
    const end = text.indexOf(newline, at) + 1 || text.length;
    lines.push(text.slice(at, end));
    at = end;
  }
  return lines;
}

export function byLine(newline: string, read: (raw: string) => Row): Syntax['parse'] {
  return (text) => ({ rows: splitLines(text, newline).map(read), used: text.length });
}

/** Where a cell's value lies, within its blanks and one pair of quotes. */
function valueSpan(cell: string): [number, number] {
  const isBlank = (at: number): boolean => cell.charCodeAt(at) <= 32;
  let start = 0;
  let end = cell.length;
  for (let quotes = 0; quotes < 2; quotes++) {
    while (start < end && isBlank(start)) start++;
    while (start < end && isBlank(end - 1)) end--;
    if (quotes > 0 || end - start < 2 || cell[start] !== '"' || cell[end - 1] !== '"') break;
    start++;
    end--;
  }
  return [start, end];
}

export function cellValue(cell: string): string {
  return cell.slice(...valueSpan(cell));
}

export function withValue(cell: string, value: string): string {
  const [start, end] = valueSpan(cell);
  return cell.slice(0, start) + value + cell.slice(end);
}

const isBlankOrComment = (raw: string): boolean => /^\s*(?:#|$)/.test(raw);

/** One hash on each line. */
export function lineSyntax(newline: string): Syntax {
  return {
    name: 'lines',
    parse: byLine(newline, (raw) => ({ raw, cells: isBlankOrComment(raw) ? [] : [raw] })),
    replace: ({ raw }, _column, value) => withValue(raw, value),
  };
}

/** `name:hash`, and any further fields. */
export function colonSyntax(name: 'htpasswd' | 'shadow', newline: string): Syntax {
  function read(raw: string): Row {
    if (isBlankOrComment(raw)) return { raw, cells: [] };
    const cells = raw.split(':', 2);
    return cells.length === 2 ? { raw, cells } : { raw, cells, fault: 'it has no colon' };
  }
  return {
    name,
    parse: byLine(newline, read),
    replace: ({ raw }, column, value) =>
      raw
        .split(':')
        .map((cell, i) => (i === column ? withValue(cell, value) : cell))
        .join(':'),
  };
}
