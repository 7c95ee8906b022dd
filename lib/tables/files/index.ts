// A table of users, streamed.
import { createReadStream, fstatSync, openSync, type Stats } from 'node:fs';
import { messageOf } from '../../core/errors';
import type { Stored } from '../../migrate';
import { fileError } from '../file-error';
import { findLayout, type Layout, namesItself, type Wishes } from './layout';
import { Source } from './source';
import { cellValue, type Row } from './syntax';

const MAX_ROW_CHARACTERS = 2 ** 20;
const SAMPLE_CHARACTERS = 2 ** 17;
/** How database exports spell a null. */
const NULLS = new Set(['NULL', 'null', '\\N']);

/** With neither `stored` nor `fault`, it is no user: a title, the header or a blank line. */
export interface Entry {
  row: Row;
  line: number;
  stored?: Stored;
  fault?: string;
}

function countOf(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

function tooLarge(line: number): Error {
  return fileError(
    `the row at line ${line} is longer than ${MAX_ROW_CHARACTERS} characters, or has a quote that never closes`,
  );
}

export class Table {
  readonly source: Source;
  readonly layout: Layout;
  readonly file: Stats;
  readonly #newline: '\n' | '\r';
  #unparsed: string;

  private constructor(source: Source, file: Stats, head: string, isWhole: boolean, wishes: Wishes) {
    this.source = source;
    this.file = file;
    this.#unparsed = head;
    this.#newline = countOf(head, '\r') > 2 * countOf(head, '\n') ? '\r' : '\n';
    const text = isWhole ? head : head.slice(0, head.lastIndexOf(this.#newline) + 1);
    if (text === '' && !isWhole) throw tooLarge(1);
    if (text.trim() === '') throw fileError('the input is empty');
    this.layout = findLayout(
      { text, isWhole, newline: this.#newline, decode: source.decode },
      wishes,
    );
  }

  /** The path `-` is standard input. */
  static async open(path: string, wishes: Wishes): Promise<Table> {
    let descriptor = 0;
    try {
      if (path !== '-') descriptor = openSync(path, 'r');
    } catch (error) {
      throw fileError(`cannot read the input: ${messageOf(error)}`, error);
    }
    const file = fstatSync(descriptor);
    if (file.isDirectory()) throw fileError('the input is a folder, not a file');
    const source = await Source.open(
      path === '-' ? process.stdin : createReadStream(path, { fd: descriptor }),
    );

    let head = '';
    // A header and some users, however long their rows are.
    const isEnough = (): boolean =>
      head.length >
      (countOf(head, '\n') + countOf(head, '\r') > 20 ? SAMPLE_CHARACTERS : 2 * MAX_ROW_CHARACTERS);
    while (!isEnough()) {
      const text = await source.read();
      if (text === null) return new Table(source, file, head, true, wishes);
      head += text;
    }
    return new Table(source, file, head, false, wishes);
  }

  /** Every row of the file, in order, some hundreds at a time. */
  async *entries(): AsyncGenerator<Entry[]> {
    let line = 1;
    let index = 0;
    for (let isLast = false; !isLast; ) {
      const more = await this.source.read();
      isLast = more === null;
      const text = this.#unparsed + (more ?? '');
      const { rows, used } = this.layout.syntax.parse(
        isLast ? text : text.slice(0, text.lastIndexOf(this.#newline) + 1),
        isLast,
      );
      this.#unparsed = text.slice(used);
      yield rows.map((row) => {
        if (row.raw.length > MAX_ROW_CHARACTERS) throw tooLarge(line);
        const entry = index++ < this.layout.preamble ? { row, line } : this.#entry(row, line);
        line += countOf(row.raw, this.#newline);
        return entry;
      });
      if (this.#unparsed.length > MAX_ROW_CHARACTERS) throw tooLarge(line);
    }
  }

  #entry(row: Row, line: number): Entry {
    const { cells, fault } = row;
    const { column, saltColumn, width, syntax } = this.layout;
    const text = (at: number): string =>
      syntax.names ? (cells[at] ?? '') : this.source.decode(cells[at] ?? '');
    const isBlank = (cell: string | undefined): boolean =>
      cell === undefined || cellValue(cell) === '';
    if (fault !== undefined) return { row, line, fault };
    if (syntax.names ? cells.length === 0 : cells.every(isBlank)) return { row, line };

    const value = cellValue(text(column));
    const hash = NULLS.has(value) ? '' : value;
    if (width !== undefined && cells.length !== width) {
      // The columns may have shifted, and a bare digest in this place could be some token.
      const isSafe = cells.length > width ? cells.slice(width).every(isBlank) : namesItself(hash);
      if (!isSafe)
        return {
          row,
          line,
          fault: `it has ${cells.length > width ? 'more' : 'fewer'} than the ${width} fields of the other rows`,
        };
    }
    if (saltColumn === undefined) return { row, line, stored: hash };
    // Blanks may be part of a salt, but the CR of a line end is not.
    return { row, line, stored: { hash, salt: text(saltColumn).replace(/\r$/, '') } };
  }
}
