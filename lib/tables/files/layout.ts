// Works out, from the start of a file that has a user on each row, its syntax and its header.
import {
  COLUMN_ROWS,
  type Columns,
  countPassing,
  findColumns,
  hasCell,
  hashTest,
  isBlank,
  type Test,
  type Wishes,
} from '../columns';
import { comparable, HASH_NAME } from '../names';
import { csvSyntax } from './csv';
import { type Service, serviceOf } from './hosted';
import { jsonLinesSyntax } from './json-lines';
import { printedSyntax, RULE } from './printed';
import {
  type Coded,
  cellValue,
  colonSyntax,
  lineSyntax,
  type Row,
  type Syntax,
  splitLines,
} from './syntax';

export interface Layout extends Columns {
  syntax: Syntax;
  /** How many rows come before the first user: a title and a header. */
  preamble: number;
  /** The cells in a row, where rows must agree on that. */
  width: number | undefined;
  names: string[];
  /** In a file of several tables, the one to read. */
  table?: string;
  /** The hosted service whose records these are. */
  service?: Service | undefined;
}

export interface Sample {
  text: string;
  isWhole: boolean;
  newline: '\n' | '\r';
  reader: Coded;
}

/** Each syntax is tried on this many lines. */
const SYNTAX_LINES = 100;
const SHADOW_LINE = /^[^:\s]+:[^:]*(?::-?\d*){7}\s*$/;

function chooseSyntax({ text, newline, reader }: Sample, looksLikeHash: Test): Syntax {
  const lines = splitLines(text, newline)
    .filter((line) => !/^\s*(?:#|\/\/ |$)/.test(line))
    .slice(0, SYNTAX_LINES);
  const most = (pattern: RegExp): boolean =>
    lines.filter((line) => pattern.test(line)).length >= Math.max(1, lines.length / 2);
  if (lines.slice(0, 5).some((line) => RULE.test(line))) return printedSyntax(newline);
  if (most(/^\s*\{\s*"/)) return jsonLinesSyntax(newline, reader);
  if (most(SHADOW_LINE)) return colonSyntax('shadow', newline);

  const delimited = [',', ';', '\t', '|'].map((delimiter) => csvSyntax(delimiter, newline));
  const score = (syntax: Syntax): number => {
    const { rows } = syntax.parse(lines.join(''), true);
    const split = rows.filter(({ cells }) => cells.length > 1).length / (rows.length + 1);
    // Where the hashes do not decide, the separator that splits most rows does.
    const tieBreak = delimited.includes(syntax) && split >= 0.5 ? split : 0;
    return countPassing(rows, looksLikeHash).reduce((a, b) => Math.max(a, b), 0) + tieBreak;
  };
  const scored = [lineSyntax(newline), ...delimited, colonSyntax('htpasswd', newline)].map(
    (syntax) => ({ syntax, score: score(syntax) }),
  );
  return scored.reduce((best, next) => (next.score > best.score ? next : best)).syntax;
}

function commonWidth(rows: Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce((best, next) => (next[1] > best[1] ? next : best), [0, 0])[0];
}

/** The index of the header, or -1. It lies above the first hash, and perhaps below a title. */
function findHeader(
  rows: Row[],
  looksLikeHash: Test,
  wanted: string | undefined,
  decode: Coded['decode'],
): number {
  const hasHash = hasCell(looksLikeHash);
  const first = rows.findIndex(hasHash);
  const width = commonWidth(
    first < 0 ? rows.filter(({ cells }) => !cells.every(isBlank)) : rows.filter(hasHash),
  );
  const above = (first < 0 ? rows : rows.slice(0, first)).map(({ cells }) =>
    cells.filter((cell) => !isBlank(cell)).map((cell = '') => decode(cellValue(cell))),
  );
  const isName = (cell: string): boolean => /^[\p{L}_#][\p{L}\p{M}\s_.#()/-]*\d?$/u.test(cell);
  const tests: ((names: string[]) => boolean)[] = [
    (names) =>
      wanted !== undefined &&
      !/^\d+$/.test(wanted) &&
      names.some((name) => comparable(name) === comparable(wanted)),
    (names) =>
      names.length >= Math.max(width - 1, Math.min(width, 2)) &&
      names.some((name) => isName(name) && HASH_NAME.test(name)),
    (names) => width > 1 && names.length === width && names.every(isName),
  ];
  // In a file of one column, a title can look like a header: the header is then the last of them.
  const found = tests.map((test) =>
    width > 1 ? above.findIndex(test) : above.findLastIndex(test),
  );
  return found.find((index) => index >= 0) ?? -1;
}

/** For a syntax whose hash is always in one place. */
export function fixedLayout(syntax: Syntax, column: number, columnLabel: string): Layout {
  return {
    syntax,
    preamble: 0,
    column,
    columnLabel,
    saltColumn: undefined,
    warnings: [],
    width: undefined,
    names: [],
  };
}

/** The columns, unless the rows are a hosted service's records. */
export function columnsOrService(
  rows: Row[],
  names: string[],
  wishes: Wishes,
  width?: number,
): Columns & Pick<Layout, 'service'> {
  const service =
    wishes.column === undefined && wishes.saltColumn === undefined ? serviceOf(names) : undefined;
  if (service === undefined) return findColumns(rows, names, wishes, { width });
  return {
    service,
    column: names.indexOf(service.field),
    columnLabel: service.field,
    saltColumn: undefined,
    warnings: [],
  };
}

export function findLayout(sample: Sample, wishes: Wishes): Layout {
  const looksLikeHash = hashTest(wishes.policy);
  const { decode } = sample.reader;
  const syntax = chooseSyntax(sample, looksLikeHash);
  if (syntax.name === 'shadow' || syntax.name === 'htpasswd') return fixedLayout(syntax, 1, '2');

  const all = syntax.parse(sample.text, sample.isWhole).rows;
  const firstHash = all.findIndex(hasCell(looksLikeHash));
  const rows = firstHash < 0 ? all : all.slice(0, firstHash + COLUMN_ROWS);
  const header = syntax.names ? -1 : findHeader(rows, looksLikeHash, wishes.column, decode);
  const users = rows.slice(header + 1).filter(({ cells }) => !cells.every(isBlank));
  const names = syntax.names ?? rows[header]?.cells.map((cell = '') => decode(cell)) ?? [];
  const width = names.findLastIndex((name) => !isBlank(name)) + 1 || commonWidth(users);
  const cut = users.map((row) => ({ ...row, cells: row.cells.slice(0, width) }));
  const wished = syntax.name === 'lines' ? { ...wishes, column: wishes.column ?? '1' } : wishes;
  return {
    syntax,
    preamble: header + 1,
    width: syntax.names ? undefined : width,
    names,
    ...columnsOrService(cut, names, wished, width),
  };
}
