// SQL's quotes, comments and literals, as far as a dump needs them.
import { toLosslessText } from '../../core/encodings';

const ESCAPES: Record<string, string> = {
  0: '\0',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  Z: '\x1a',
};
/** More columns than any of these databases allows by default. */
export const MAX_ITEMS = 4097;
/** A longer value is no hash or salt, and is not decoded. */
export const MAX_VALUE_CHARACTERS = 2 ** 16;
const MARK = /['"`(),;]|--|\/\*|\$\w*\$/g;

export const unescaped = (text: string): string =>
  text.replace(/\\(.)/gs, (_, next: string) => ESCAPES[next] ?? next);

function quoteEnd(text: string, start: number, hasEscapes: boolean): number {
  const quote = text[start] as string;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    let before = at;
    while (hasEscapes && text[before - 1] === '\\') before--;
    if ((at - before) % 2 === 1) continue;
    if (text[at + 1] !== quote) return at + 1;
    at++;
  }
  return -1;
}

/** After the next `closer`, or -1. */
export function after(text: string, closer: string, from: number): number {
  const at = text.indexOf(closer, from);
  return at < 0 ? -1 : at + closer.length;
}

/** The next of `stops` that is outside quotes, comments and any bracket opened after `from`; or -1. */
export function nextStop(text: string, from: number, stops: string, isMysql: boolean): number {
  let depth = 0;
  for (let at = from; at >= 0; ) {
    MARK.lastIndex = at;
    const found = MARK.exec(text);
    if (found === null) break;
    const { 0: mark, index } = found;
    at = index + mark.length;
    if ((depth === 0 || mark === ';') && stops.includes(mark)) return index;
    if (mark === '(' || mark === ')') depth += mark === '(' ? 1 : -1;
    else if (mark === '--') at = after(text, '\n', at);
    else if (mark === '/*') at = after(text, '*/', at);
    else if (mark[0] === '$')
      at = isMysql || /\w/.test(text[index - 1] ?? '') ? at : after(text, mark, at);
    else if (`'"\``.includes(mark))
      at = quoteEnd(
        text,
        index,
        mark !== '`' && (isMysql || (mark === "'" && text[index - 1] === 'E')),
      );
  }
  return -1;
}

/**
 * The spans between the commas of the bracket that opens at `start`; undefined if it does not close.
 * The last of `MAX_ITEMS` runs to the end.
 */
export function itemsIn(
  text: string,
  start: number,
  isMysql: boolean,
): [number, number][] | undefined {
  const spans: [number, number][] = [];
  for (let at = start; text[at] !== ')'; ) {
    const stop = nextStop(text, at + 1, spans.length < MAX_ITEMS - 1 ? ',)' : ')', isMysql);
    if (stop < 0) return undefined;
    spans.push([at + 1, stop]);
    at = stop;
  }
  return spans;
}

/** PostgreSQL writes a bytea as `\x` and hex. */
export function fromBytea(text: string): string {
  return /^\\x[0-9a-f]*$/.test(text) ? toLosslessText(Buffer.from(text.slice(2), 'hex')) : text;
}

export function literalValue(literal: string, isMysql: boolean): string {
  const text = literal.trim();
  const [, ...hexes] = /^(?:0x([0-9a-f]*)|x'([0-9a-f]*)')$/i.exec(text) ?? [];
  if (hexes.length > 0) return toLosslessText(Buffer.from(hexes.join(''), 'hex'));
  const [, prefix, inside] = /^(_\w+\s*|[EN]?)'(.*)'(?:::[\w ".]+)?$/s.exec(text) ?? [];
  if (inside === undefined) return /^null$/i.test(text) ? '' : text;
  const hasEscapes = isMysql || prefix === 'E';
  return fromBytea(
    inside.replace(hasEscapes ? /''|\\./gs : /''/g, (found) =>
      found === "''" ? "'" : unescaped(found),
    ),
  );
}

const PART =
  '(?:"(?:[^"]|""){1,200}"|`(?:[^`]|``){1,200}`|\\[[^\\]]{1,200}\\]|[\\w$\\u0080-\\uffff]+)';
export const NAME = `${PART}(?:\\.${PART}){0,2}`;

export function nameOf(text: string): string {
  return text.replace(new RegExp(PART, 'g'), (part) =>
    /^["`[]/.test(part) ? part.slice(1, -1).replace(/(["`])\1/g, '$1') : part,
  );
}
