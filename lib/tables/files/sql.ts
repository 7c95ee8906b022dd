// A dump from pg_dump, mysqldump or sqlite3: the rows of its COPY and INSERT statements. No parser
// on npm streams these, and a statement of mysqldump's may be larger than memory.
import { fileError } from '../file-error';
import {
  after,
  fromBytea,
  itemsIn,
  literalValue,
  MAX_ITEMS,
  MAX_VALUE_CHARACTERS,
  NAME,
  nameOf,
  nextStop,
  unescaped,
} from './sql-text';
import { type Coded, MAX_TABLES, type OpenDocument, type Row } from './syntax';

const LIST = '(?:\\(([^;]{0,65000}?)\\)\\s*)?';
const INSERT = new RegExp(
  `(?:INSERT|REPLACE)\\s+(?:(?:IGNORE|DELAYED|OR \\w+)\\s+)?INTO\\s+(${NAME})\\s*${LIST}(?:OVERRIDING \\w+ VALUE\\s+)?VALUES`,
  'iy',
);
const COPY = new RegExp(`COPY\\s+(${NAME})\\s*${LIST}FROM stdin;\\r?\\n`, 'iy');
const CREATE = new RegExp(
  `^CREATE\\s+(?:UNLOGGED\\s+)?TABLE\\s+(?:IF NOT EXISTS\\s+)?(${NAME})\\s*(?=\\()`,
  'i',
);
const CONSTRAINT =
  /^(?:CONSTRAINT|PRIMARY KEY|FOREIGN KEY|UNIQUE|CHECK|KEY\s+`|INDEX\s+`|FULLTEXT|SPATIAL)(?!\w)/i;
const FIRST_NAME = new RegExp(`^${NAME}`);
/** Enough to see how a statement begins. */
const LOOKAHEAD = 2 ** 16;

export function isSqlDump(head: string): boolean {
  return /^\s*(?:--[^\n]*\n\s*)*(?:-- (?:PostgreSQL database|MySQL dump|MariaDB dump|phpMyAdmin)|\/\*M?!\d|\\restrict |PRAGMA |BEGIN(?: TRANSACTION)?;|SET \w+ ?=|(?:CREATE|DROP) (?:TABLE|DATABASE) |INSERT INTO |COPY \S+ .*FROM stdin)/i.test(
    head.slice(0, 8192),
  );
}

export function sqlDump(head: string, { decode, mask }: Coded): OpenDocument {
  const isMysql =
    /^(?:-- (?:MySQL|MariaDB|phpMyAdmin)|\/\*M?!\d|(?:INSERT INTO|CREATE TABLE) `)/m.test(head) &&
    !/^(?:PRAGMA |-- PostgreSQL)/m.test(head);
  return (wants) => {
    const tables = new Map<string, string[]>();
    const defined = new Map<string, string[]>();
    let state:
      | { kind: 'copy' | 'values'; table: string; columns: number[] | undefined }
      | undefined;
    let database = '';

    const valueIn = (text: string): string => decode(text.slice(0, MAX_VALUE_CHARACTERS));
    const tableOf = (name: string): string => (database && `${database}.`) + decode(nameOf(name));
    const namesIn = (list: string): string[] =>
      (itemsIn(list, 0, isMysql) ?? [])
        .map((span) => list.slice(...span).replace(/^\s*(?:--.*\s*)*/, ''))
        .filter((item) => !CONSTRAINT.test(item))
        .map((item) => decode(nameOf(FIRST_NAME.exec(item)?.[0] ?? '')));

    function begin(kind: 'copy' | 'values', name: string, list: string | undefined): void {
      const table = tableOf(name);
      const names = tables.get(table) ?? defined.get(table) ?? [];
      if (tables.size < MAX_TABLES) tables.set(table, names);
      const position = (column: string): number =>
        names.includes(column) ? names.indexOf(column) : names.push(column) - 1;
      state = {
        kind,
        table,
        columns: list === undefined ? undefined : namesIn(`(${list})`).map(position),
      };
    }

    function row(raw: string, values: () => string[]): Row {
      const { table, columns } = state as NonNullable<typeof state>;
      if (!wants(table)) return { raw, cells: [] };
      const cells: Row['cells'] = [];
      const names = tables.get(table) ?? [];
      for (const [i, value] of values().entries()) {
        cells[columns?.[i] ?? i] = value;
        names[i] ??= String(i + 1);
      }
      return { raw, cells, table };
    }

    /** Gives where whatever begins at `at` ends, or -1 if more text is needed. */
    function statement(text: string, at: number, isLast: boolean): number {
      if (/^(?:--|#|\\)/.test(text.slice(at, at + 2))) return after(text, '\n', at);
      if (text.startsWith('/*', at)) return after(text, '*/', at);
      if (!isLast && text.length - at < LOOKAHEAD) return -1;
      // The bodies of routines hold statements too.
      if (text.startsWith('DELIMITER ', at)) return after(text, '\nDELIMITER ;', at);
      for (const [kind, pattern] of [
        ['values', INSERT],
        ['copy', COPY],
      ] as const) {
        pattern.lastIndex = at;
        const [, name, list] = pattern.exec(text) ?? [];
        if (name === undefined) continue;
        begin(kind, name, list);
        return pattern.lastIndex;
      }
      const end = nextStop(text, at, ';', isMysql);
      const whole = text.slice(at, Math.max(at, end));
      const [start, name] = CREATE.exec(whole) ?? [];
      if (name !== undefined && defined.size < MAX_TABLES)
        defined.set(tableOf(name), namesIn(whole.slice(start?.length)));
      if (/^USE /i.test(whole)) database = decode(nameOf(whole.slice(4).trim()));
      return end < 0 ? -1 : end + 1;
    }

    function copyLine(raw: string, at: number, rows: Row[]): number {
      const end = after(raw, '\n', at);
      if (end < 0) return -1;
      const line = raw.slice(at, end);
      const cell = (text: string): string => (text === '\\N' ? '' : fromBytea(unescaped(text)));
      if (line.trimEnd() === '\\.') state = undefined;
      else
        rows.push(
          row(line, () =>
            line
              .replace(/\r?\n$/, '')
              .split('\t', MAX_ITEMS)
              .map(valueIn)
              .map(cell),
          ),
        );
      return end;
    }

    function tuple(raw: string, text: string, at: number, rows: Row[]): number {
      if (text[at] === ',') return at + 1;
      if (text[at] !== '(') {
        state = undefined;
        return at;
      }
      const spans = itemsIn(text, at, isMysql);
      if (spans === undefined) return -1;
      const end = (spans.at(-1)?.[1] ?? at) + 1;
      rows.push(
        row(raw.slice(at, end), () =>
          spans.map((span) => literalValue(valueIn(raw.slice(...span)), isMysql)),
        ),
      );
      return end;
    }

    function parse(given: string, isLast: boolean): { rows: Row[]; used: number } {
      const raw = isLast ? `${given}\n` : given;
      const text = mask(raw);
      const rows: Row[] = [];
      let at = 0;
      while (at < text.length) {
        const count = rows.length;
        let end = at;
        if (state?.kind === 'copy') end = copyLine(raw, at, rows);
        else if (text.charCodeAt(at) <= 32) end++;
        else end = state ? tuple(raw, text, at, rows) : statement(text, at, isLast);
        if (end < 0) break;
        if (rows.length === count && end > at) rows.push({ raw: raw.slice(at, end), cells: [] });
        at = end;
      }
      if (isLast && (state || at < text.length))
        throw fileError('the SQL dump ends inside a statement; is the file cut short?');
      return { rows, used: at };
    }

    return { name: 'sql', tables, longestRow: 2 ** 26, parse };
  };
}
