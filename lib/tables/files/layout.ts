// Works out, from the start of a file, its syntax, its header and which column holds the hashes.

import { OPT_IN, UNSUPPORTED } from '../../formats/table';
import { type LegacyName, PasswordPolicy } from '../../migrate';
import { fileError } from '../file-error';
import { csvSyntax } from './csv';
import { jsonLinesSyntax } from './json-lines';
import { cellValue, colonSyntax, lineSyntax, type Row, type Syntax, splitLines } from './syntax';

export interface Wishes {
  policy: PasswordPolicy;
  /** A name in any case, or a number from 1. */
  column?: string | undefined;
  'salt-column'?: string | undefined;
}

export interface Layout {
  syntax: Syntax;
  /** How many rows come before the first user: a title and a header. */
  preamble: number;
  column: number;
  columnLabel: string;
  saltColumn: number | undefined;
  /** The cells in a row, where rows must agree on that. */
  width: number | undefined;
}

export interface Sample {
  text: string;
  isWhole: boolean;
  newline: '\n' | '\r';
  decode(text: string): string;
}

type Test = (cell: string) => boolean;

/** Each syntax is tried on this many lines. */
const SYNTAX_LINES = 100;
/** The column is chosen on the rows up to the first hash, and this many more. */
const COLUMN_ROWS = 300;
const HASH_NAME = /pass|pwd|hash|digest|crypt|^pw$/i;
const SHADOW_LINE = /^[^:\s]+:[^:]*(?::-?\d*){7}\s*$/;

const fold = (name: string): string =>
  cellValue(name)
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');
const isBlank = (cell: string | undefined): boolean => cellValue(cell ?? '') === '';

const readBy =
  (policy: PasswordPolicy): Test =>
  (cell) =>
    cell.length > 12 && policy.identify(cell) !== null;
/** Whether a cell is a hash in a format that needs no opting in. */
export const namesItself = readBy(new PasswordPolicy());

const hasCell =
  (test: Test) =>
  ({ cells }: Row): boolean =>
    cells.some((cell) => test(cellValue(cell ?? '')));

/** For each column, the cells that pass. */
function tally(rows: Row[], test: Test): number[] {
  const counts: number[] = [];
  for (const { cells } of rows) {
    for (const [i, cell] of cells.entries())
      counts[i] = (counts[i] ?? 0) + Number(cell !== undefined && test(cellValue(cell)));
  }
  return counts;
}

function chooseSyntax({ text, newline, decode }: Sample, looksLikeHash: Test): Syntax {
  const lines = splitLines(text, newline)
    .filter((line) => !/^\s*(?:#|$)/.test(line))
    .slice(0, SYNTAX_LINES);
  const most = (pattern: RegExp): boolean =>
    lines.filter((line) => pattern.test(line)).length >= Math.max(1, lines.length / 2);
  if (/^\s*(?:\[\s*\{|\{\s*[\r\n])/.test(text))
    throw fileError(
      "the input is one JSON document; give one object a line, as `jq -c '.[]'` writes",
    );
  if (most(/^\s*\{\s*"/)) return jsonLinesSyntax(newline, decode);
  if (most(SHADOW_LINE)) return colonSyntax('shadow', newline);

  const delimited = [',', ';', '\t', '|'].map((delimiter) => csvSyntax(delimiter, newline));
  const score = (syntax: Syntax): number => {
    const { rows } = syntax.parse(lines.join(''), true);
    const split = rows.filter(({ cells }) => cells.length > 1).length / (rows.length + 1);
    // Where the hashes do not decide, the separator that splits most rows does.
    const tieBreak = delimited.includes(syntax) && split >= 0.5 ? split : 0;
    return tally(rows, looksLikeHash).reduce((a, b) => Math.max(a, b), 0) + tieBreak;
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
  decode: Sample['decode'],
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
      names.some((name) => fold(name) === fold(wanted)),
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

function labelOf(names: string[], column: number): string {
  const name = cellValue(names[column] ?? '');
  return name === '' || name.length > 60 ? String(column + 1) : name;
}

function namedColumn(option: string, wanted: string, names: string[], width: number): number {
  const exact = [...names.keys()].filter((i) => cellValue(names[i] ?? '') === wanted);
  const found =
    exact.length > 0
      ? exact
      : [...names.keys()].filter((i) => fold(names[i] ?? '') === fold(wanted));
  if (found.length > 1)
    throw fileError(
      `${option}: columns ${found.map((i) => i + 1).join(' and ')} have that name; give one of these numbers`,
    );
  if (found[0] !== undefined) return found[0];
  if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= width) return Number(wanted) - 1;
  const known = names.slice(0, 40).map((_, i) => labelOf(names, i));
  throw fileError(
    `${option}: there is no such column; ${known.length > 0 ? `the columns are ${known.join(', ')}` : `with no header, give a number from 1 to ${width}`}`,
  );
}

function columnsPassing(rows: Row[], test: Test): number[] {
  const counts = tally(rows, test);
  const best = counts.reduce((a, b) => Math.max(a, b), 0);
  // The odd name that looks like a hash does not make a rival.
  return [...counts.keys()].filter((i) => (counts[i] ?? 0) * 10 > best && best > 0);
}

function columnByContents(rows: Row[], names: string[], isRead: Test, looksLikeHash: Test): number {
  const read = columnsPassing(rows, isRead);
  if (read.length === 1 && columnsPassing(rows, namesItself)[0] === read[0])
    return read[0] as number;

  // A bare digest may as well be a token, which wrapping would destroy, so every other sign counts.
  const byCells = [...new Set([...read, ...columnsPassing(rows, looksLikeHash)])];
  const byName = [...names.keys()].filter((i) => HASH_NAME.test(names[i] ?? ''));
  const [only, ...rivals] = (
    byCells.some((i) => byName.includes(i)) ? byCells : [...byCells, ...byName]
  ).sort((a, b) => a - b);
  if (only === undefined)
    throw fileError('no column of the first rows holds password hashes; name one with --column');
  if (rivals.length === 0) return only;
  throw fileError(
    `more than one column could hold the hashes: ${[only, ...rivals].map((i) => labelOf(names, i)).join(', ')}; choose one with --column`,
  );
}

export function findLayout(sample: Sample, wishes: Wishes): Layout {
  // DES is left out: too many names and words have its shape.
  const anyOptIn = readBy(
    wishes.policy.extend({
      legacy: OPT_IN.map(({ name }) => name as LegacyName).filter((name) => name !== 'des-crypt'),
    }),
  );
  const looksLikeHash: Test = (cell) =>
    anyOptIn(cell) ||
    (/^\S{13,}$/.test(cell) && UNSUPPORTED.some(([pattern]) => pattern.test(cell)));

  const syntax = chooseSyntax(sample, looksLikeHash);
  if (syntax.name === 'shadow' || syntax.name === 'htpasswd') {
    return {
      syntax,
      preamble: 0,
      column: 1,
      columnLabel: '2',
      saltColumn: undefined,
      width: undefined,
    };
  }

  const all = syntax.parse(sample.text, sample.isWhole).rows;
  const firstHash = all.findIndex(hasCell(looksLikeHash));
  const rows = firstHash < 0 ? all : all.slice(0, firstHash + COLUMN_ROWS);
  const header = syntax.names ? -1 : findHeader(rows, looksLikeHash, wishes.column, sample.decode);
  const users = rows.slice(header + 1).filter(({ cells }) => !cells.every(isBlank));
  const names = syntax.names ?? rows[header]?.cells.map((cell = '') => sample.decode(cell)) ?? [];
  const width = names.findLastIndex((name) => !isBlank(name)) + 1 || commonWidth(users);
  const named = (option: string, wanted?: string): number | undefined =>
    wanted === undefined ? undefined : namedColumn(option, wanted, names, width);
  const column =
    named('--column', wishes.column) ??
    (syntax.name === 'lines'
      ? 0
      : columnByContents(
          users.map((row) => ({ ...row, cells: row.cells.slice(0, width) })),
          names,
          readBy(wishes.policy),
          looksLikeHash,
        ));
  return {
    syntax,
    preamble: header + 1,
    column,
    columnLabel: labelOf(names, column),
    saltColumn: named('--salt-column', wishes['salt-column']),
    width: syntax.names ? undefined : width,
  };
}
