// Rows and their problems, in words.
import type { Place, Problem, SourceFacts } from '../tables';
import { count, inert, inertLine, paint } from './terminal';

export const placeNoun = (isDatabase: boolean): string => (isDatabase ? 'key' : 'line');

/** A key is users' text, so it is quoted. */
export const describePlace = (place: Place): string => inert(JSON.stringify(place));

/** Such as "lines 2-5, 9 and 40 more". */
export function describeLines(rows: Pick<Problem, 'count' | 'lines'>, noun: string): string {
  const runs: [Place, Place][] = [];
  let shown = 0;
  for (const line of rows.lines) {
    const last = runs.at(-1);
    if (typeof line === 'number' && last?.[1] === line - 1) last[1] = line;
    else if (runs.length < (typeof line === 'number' ? 12 : 3)) runs.push([line, line]);
    else break;
    shown++;
  }
  const list = runs
    .map(([from, to]) => (from === to ? describePlace(from) : `${from}-${to}`))
    .join(', ');
  return `${noun}${rows.count === 1 ? '' : 's'} ${list}${shown < rows.count ? ` and ${count(rows.count - shown)} more` : ''}`;
}

export function describeProblems(problems: Problem[], noun: string): string[] {
  return problems.flatMap((problem) => [
    `  ${problem.verdict}, ${describeLines(problem, noun)}:`,
    `    ${inertLine(problem.reason)}`,
  ]);
}

/** Rows of a label and its value, for aligned(). */
export function describeSource(source: SourceFacts): string[][] {
  const { format, server, database, table, key, column, saltColumn, triggers } = source;
  const isDatabase = server !== null;
  const rows = {
    server: isDatabase && `${format} at ${server}`,
    database,
    file: !isDatabase && format,
    table,
    key: key.join(', '),
    'hash column': column,
    'salt column': saltColumn ?? 'none',
    triggers: isDatabase && (triggers.join(', ') || 'none'),
  };
  return Object.entries(rows).flatMap(([label, value]) =>
    value ? [[label, inertLine(value)]] : [],
  );
}

/** On standard error, where they are seen even if the report goes to a file. */
export function printWarnings(warnings: string[]): void {
  for (const warning of warnings)
    process.stderr.write(`saltern: ${paint('yellow', `warning: ${inertLine(warning)}`)}\n`);
}
