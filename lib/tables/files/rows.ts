// A file's rows, streamed.
import { fileError } from '../file-error';
import type { DocumentSyntax, Row, Syntax } from './syntax';
import type { TextReader } from './text-reader';

export const MAX_ROW_CHARACTERS = 2 ** 20;

export function countOf(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

export function tooLarge(line: number, most = MAX_ROW_CHARACTERS): Error {
  return fileError(
    `the row at line ${line} is longer than ${most} characters, or has a quote that never closes`,
  );
}

/** Every row in order, some hundreds at a time, each as `convert` makes it from the row and its line. */
export async function* rowsOf<T>(
  reader: TextReader,
  syntax: Syntax | DocumentSyntax,
  newline: string,
  convert: (row: Row, line: number) => T,
): AsyncGenerator<T[]> {
  const isDocument = 'longestRow' in syntax;
  const most = isDocument ? syntax.longestRow : MAX_ROW_CHARACTERS;
  let line = 1;
  let text = '';
  for (let isLast = false; !isLast; ) {
    // A long row is scanned again only when twice as much of it has come.
    const enough = Math.min(2 * text.length, most);
    do {
      const more = await reader.read();
      isLast = more === null;
      text += more ?? '';
    } while (!isLast && text.length <= enough);
    const { rows, used } = syntax.parse(
      isLast || isDocument ? text : text.slice(0, text.lastIndexOf(newline) + 1),
      isLast,
    );
    text = text.slice(used);
    yield rows.map((row) => {
      if (row.raw.length > most) throw tooLarge(line, most);
      const converted = convert(row, line);
      line += countOf(row.raw, newline);
      return converted;
    });
    if (text.length > most) throw tooLarge(line, most);
  }
}
