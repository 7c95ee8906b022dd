// The tables that psql, `mysql -t` and sqlite3's table mode print.
import { byLine, type Row, type Syntax, withValue } from './syntax';

export const RULE = /^(?:\+-[-+]*\+|-{2,}(?:\+-+)+|-{12,})\s*$/;
const FOOTER = /^(?:\(\d+ \p{L}+\)|\d+ rows? in set.*|Time: [\d.]+ ms.*)\s*$/u;

export function printedSyntax(newline: string): Syntax {
  let goesOn = false;
  const inside = (raw: string): string[] =>
    (raw[0] === '|' ? raw.trimEnd().slice(1, -1) : raw).split('|');

  function read(raw: string): Row {
    // A column's blanks cannot be told from those that end a salt, so they stay, and a policy tries both.
    const cells = inside(raw).map((cell) => cell.replace(/^ |[\r\n]+$/g, ''));
    // psql marks a cell that has more lines with a plus.
    const isContinuation = goesOn && cells[0]?.trim() === '';
    goesOn = /\+(?:\||\s*$)/.test(raw) && !RULE.test(raw);
    return { raw, cells: isContinuation || RULE.test(raw) || FOOTER.test(raw) ? [] : cells };
  }

  return {
    name: 'printed',
    parse: byLine(newline, read),
    replace: ({ raw }, column, value) =>
      raw
        .split('|')
        .map((cell, i) => (i === column + Number(raw[0] === '|') ? withValue(cell, value) : cell))
        .join('|'),
  };
}
