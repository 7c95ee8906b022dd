// A table of users in a file, streamed.
import { isBlank, labelOf, namedColumn, namesItself, type Wishes } from '../columns';
import type { Condition } from '../conditions';
import { fileError } from '../file-error';
import { type Item, NO_DATABASE, type SourceFacts } from '../findings';
import type { Labels } from '../groups';
import { comparable } from '../names';
import type { Watched } from '../progress';
import { findTable } from './find-table';
import { type Imported, importRow, serviceOfRow } from './hosted';
import { Input } from './input';
import { isJsonDocument, jsonDocument } from './json';
import { findLayout, fixedLayout, type Layout } from './layout';
import { isLdif, ldifSyntax } from './ldif';
import { countOf, MAX_ROW_CHARACTERS, rowsOf, tooLarge } from './rows';
import { NULLS, possibleSalts } from './salts';
import { isSqlDump, sqlDump } from './sql';
import { cellValue, type DocumentSyntax, type Row } from './syntax';
import { TextReader } from './text-reader';

const SAMPLE_CHARACTERS = 2 ** 17;

export interface Entry extends Item, Imported {
  row: Row;
}

/** A header and some users, however long their rows are. */
async function readHead(reader: TextReader): Promise<{ head: string; isWhole: boolean }> {
  let head = '';
  while (
    head.length <=
    (countOf(head, '\n') + countOf(head, '\r') > 20 ? SAMPLE_CHARACTERS : 2 * MAX_ROW_CHARACTERS)
  ) {
    const text = await reader.read();
    if (text === null) return { head, isWhole: true };
    head += text;
  }
  return { head, isWhole: false };
}

async function examine(input: Input, wishes: Wishes & Watched): Promise<[Layout, newline: string]> {
  const reader = await TextReader.open(input.read());
  const { head, isWhole } = await readHead(reader);
  const newline = countOf(head, '\r') > 2 * countOf(head, '\n') ? '\r' : '\n';
  const open = isSqlDump(head) ? sqlDump : isJsonDocument(head, reader) ? jsonDocument : undefined;
  if (open) return [await findTable(input, open(head, reader), wishes), newline];
  if (wishes.table !== undefined)
    throw fileError('--table is for a database, an SQL dump or a JSON document');
  const attribute = wishes.column ?? 'userPassword';
  if (isLdif(head)) return [fixedLayout(ldifSyntax(attribute, reader), 0, attribute), newline];

  const text = isWhole ? head : head.slice(0, head.lastIndexOf(newline) + 1);
  if (text === '' && !isWhole) throw tooLarge(1);
  if (text.trim() === '') throw fileError('the input is empty');
  if (
    reader.unitBytes === 1 &&
    countOf(text, '\x01') + countOf(text, '\x02') + countOf(text, '\x03') >
      Math.max(3, text.length / 200)
  )
    throw fileError('the input is binary data, and no table that Saltern reads');
  return [findLayout({ text, isWhole, newline, reader }, wishes), newline];
}

export class Table {
  readonly input: Input;
  readonly reader: TextReader;
  readonly layout: Layout;
  readonly #newline: string;
  readonly #wishes: Wishes;
  /** By the names that conditions give. */
  readonly #columns = new Map<string, number>();

  private constructor(
    input: Input,
    reader: TextReader,
    layout: Layout,
    newline: string,
    wishes: Wishes,
  ) {
    this.#wishes = wishes;
    this.input = input;
    this.reader = reader;
    this.layout = layout;
    this.#newline = newline;
  }

  /** The path `-` is standard input. The caller closes `input`. */
  static async open(path: string, wishes: Wishes & Watched): Promise<Table> {
    const input = new Input(path);
    try {
      const [layout, newline] = await examine(input, wishes);
      return new Table(input, await TextReader.open(input.read('last')), layout, newline, wishes);
    } catch (error) {
      input.close();
      throw error;
    }
  }

  /** For a file of several tables, those of the table so far. */
  get names(): string[] {
    const { table, syntax, names } = this.layout;
    return (table && (syntax as DocumentSyntax).tables.get(table)) || names;
  }

  get facts(): SourceFacts {
    const { syntax, table = null, columnLabel, saltColumn, warnings } = this.layout;
    const salt = saltColumn === undefined ? null : labelOf(this.names, saltColumn);
    return {
      ...NO_DATABASE,
      format: syntax.name,
      table,
      column: columnLabel,
      saltColumn: salt,
      warnings,
    };
  }

  /** What a cell says, in the file's encoding. */
  textOf({ cells }: Row, column: number): string {
    const { syntax, table } = this.layout;
    const isDecoded = syntax.names !== undefined || table !== undefined;
    return isDecoded ? (cells[column] ?? '') : this.reader.decode(cells[column] ?? '');
  }

  /** The bytes that a cell may stand for, the likeliest first. None if it holds no text or number. */
  bytesOf(row: Row, column: number): Buffer[] {
    return possibleSalts(row, column, this.textOf(row, column), this.layout.syntax, this.reader);
  }

  meets(row: Row, conditions: readonly Condition[]): boolean {
    return conditions.every(({ column, value }) => {
      const text = cellValue(this.textOf(row, this.#columnNamed(column)));
      return text === value || (value === '' && NULLS.has(text));
    });
  }

  /** Call it at the end: until then, a JSON file may not have shown all of its columns. */
  checkColumns(flag: string, conditions: readonly Condition[]): void {
    for (const { column } of conditions)
      namedColumn(flag, column, this.names, this.layout.width ?? this.names.length);
  }

  /** Every row of the file, in order, some hundreds at a time. One that is not selected is no user. */
  async *entries(): AsyncGenerator<Entry[]> {
    const { where = [], withLabels } = this.#wishes;
    let index = 0;
    yield* rowsOf(this.reader, this.layout.syntax, this.#newline, (row, line): Entry => {
      if (index++ < this.layout.preamble || !this.meets(row, where)) return { row, line };
      const entry = this.#entry(row, line);
      return withLabels ? { ...entry, labels: this.#labelsOf(row) } : entry;
    });
    this.checkColumns('--where', where);
  }

  /** -1 if there is none so far. */
  #columnNamed(wanted: string): number {
    const known = this.#columns.get(wanted) ?? -1;
    if (known >= 0) return known;
    const found = /^\d+$/.test(wanted)
      ? Number(wanted) - 1
      : this.names.findIndex((name) => comparable(name) === comparable(wanted));
    this.#columns.set(wanted, found);
    return found;
  }

  #labelsOf(row: Row): Labels {
    const { column, saltColumn } = this.layout;
    const labels = new Map<string, string>();
    for (const i of row.cells.keys()) {
      const text = cellValue(this.textOf(row, i));
      if (i !== column && i !== saltColumn && !NULLS.has(text))
        labels.set(labelOf(this.names, i), text);
    }
    return labels;
  }

  /** The entry's text, with a wrapped hash in place of its own. */
  replace({ row, column = this.layout.column, toCell }: Entry, wrapped: string): string {
    return this.layout.syntax.replace?.(row, column, toCell?.(wrapped) ?? wrapped) as string;
  }

  #entry(row: Row, line: number): Entry {
    const { cells, fault } = row;
    const { column, saltColumn, width, syntax, table } = this.layout;
    const isDecoded = syntax.names !== undefined || table !== undefined;
    const unreadable = (reason: string): Entry => ({
      row,
      line,
      fault: { verdict: 'unreadable', reason },
    });
    if (fault !== undefined) return unreadable(fault);
    if (isDecoded ? cells.length === 0 : cells.every(isBlank)) return { row, line };

    const value = cellValue(this.textOf(row, column));
    const hash = NULLS.has(value) ? '' : value;
    if (width !== undefined && cells.length !== width) {
      // The columns may have shifted, and a bare digest in this place could be some token.
      const isSafe = cells.length > width ? cells.slice(width).every(isBlank) : namesItself(hash);
      if (!isSafe)
        return unreadable(
          `it has ${cells.length > width ? 'more' : 'fewer'} than the ${width} fields of the other rows`,
        );
    }
    const service = this.layout.service ?? (hash === '' ? serviceOfRow(row) : undefined);
    if (service) return { row, line, ...importRow(service, row, this.names) };
    if (saltColumn === undefined) return { row, line, stored: hash };
    const [salt, ...otherSalts] = this.bytesOf(row, saltColumn);
    if (salt === undefined) return unreadable('its salt is neither text nor a small whole number');
    return { row, line, stored: { hash, salt, otherSalts } };
  }
}
