// Printing. Colour and progress appear only on a terminal.

const COLOURS = { red: 31, green: 32, yellow: 33, dim: 2, bold: 1 };
export type Colour = keyof typeof COLOURS;

export function paint(colour: Colour, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors()
    ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m`
    : text;
}

/** Text from a file must not drive the terminal: controls and direction marks become escapes. */
export function inert(text: string): string {
  return text.replace(
    /(?!\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** As inert(), for text that must stay within its line. */
export const inertLine = (text: string): string => inert(text).replaceAll('\n', '\\n');

export function print(...lines: string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print(inert(JSON.stringify(value, null, 2)));
}

export function count(value: number): string {
  return String(value).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600
    ? `${(seconds / 3600).toFixed(1)} h`
    : `${(seconds / 86_400).toFixed(1)} days`;
}

/** Pads each column to its widest cell. Numbers are set to the right. */
export function aligned(rows: string[][]): string[] {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    /^[\d,.]+$/.test(cell) ? cell.padStart(width(column)) : cell.padEnd(width(column));
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

/** Keeps one line of standard error up to date. Gives the function that removes it. */
export function showProgress(describe: () => string): () => void {
  if (!process.stderr.isTTY) return () => {};
  const draw = (text: string): boolean =>
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  // With nothing to say it leaves the line alone, as a prompt may be on it.
  const timer = setInterval(() => {
    const text = describe();
    if (text !== '') draw(text);
  }, 250);
  return () => {
    clearInterval(timer);
    draw('');
  };
}
