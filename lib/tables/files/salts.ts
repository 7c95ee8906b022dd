// What bytes a salt's cell stands for. An export does not say which tool wrote it, so a cell may have
// several possible byte strings. A wrapped hash keeps each of them, as it cannot be corrected afterwards.
import { fromHex, fromLosslessText } from '../../core/encodings';
import { unescaped } from './sql-text';
import { cellValue, type Row, type Syntax } from './syntax';
import type { TextReader } from './text-reader';

/** How database exports write a null. */
export const NULLS = new Set(['NULL', 'null', '\\N']);
const PLAIN = /^(?!0x|NULL|null)[!#-[\]-~]*$/;

/** The texts that a cell of a CSV, a TSV or a printed table may mean. */
function possibleBytes(cell: string, quoted: string | undefined, { name }: Syntax): string[] {
  if (NULLS.has(cell.trim())) return ['', cell];
  const texts = [cell];
  // `mysql -B` and COPY escape with backslashes and never quote. A spreadsheet does the opposite.
  if (name === 'tsv') texts.push(unescaped(quoted ?? cell));
  // A blank after the separator, which hides any quotes from the parser.
  if (quoted === undefined && cell[0] === ' ' && name !== 'printed')
    texts.unshift(cell.trimStart()[0] === '"' ? cellValue(cell) : cell.slice(1), cell.trimStart());
  return texts;
}

/** A column of bytes, as psql and `mysql --binary-as-hex` show it. */
function decodedHex(text: string): Buffer[] {
  const digits = /^(?:\\x|0x)(\S*) *$/.exec(text)?.[1];
  return [(digits !== undefined && fromHex(digits)) || []].flat();
}

export function possibleSalts(
  row: Row,
  column: number,
  decoded: string,
  syntax: Syntax,
  reader: TextReader,
): Buffer[] {
  if (row.opaque?.includes(column)) return [];
  // Blanks may be part of a salt, but the CR of a line end is not.
  const isJson = row.record !== undefined;
  const cell = isJson ? decoded : decoded.replace(/\r$/, '');
  const quoted = syntax.quotedCell?.(row, column);
  if (quoted === undefined && PLAIN.test(cell)) return [Buffer.from(cell)];

  const isExact = isJson || syntax.name === 'sql';
  const texts = isExact
    ? [cell]
    : possibleBytes(cell, quoted && reader.decode(quoted).replace(/\r$/, ''), syntax);
  const possible = texts.flatMap((text) => [
    ...decodedHex(text),
    fromLosslessText(text),
    // The old system may have hashed the file's own bytes, or the same text in UTF-8.
    ...reader.originalBytes(text, row.raw),
  ]);
  return possible.filter((bytes, i) => possible.findIndex((other) => other.equals(bytes)) === i);
}
