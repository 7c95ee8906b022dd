// Contenders take turns, many times, so that a busy neighbour slows them all alike.

/** Gives the milliseconds that one sample took. */
export type Sampler = () => number | Promise<number>;

export interface Timing {
  best: number;
  median: number;
}

export function percentile(values: number[], share: number): number {
  return (
    values.toSorted((a, b) => a - b)[
      Math.min(values.length - 1, Math.floor(values.length * share))
    ] ?? Number.NaN
  );
}

export function timed(work: () => unknown): Sampler {
  return async () => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };
}

export function burst(size: number, call: (index: number) => Promise<unknown>): Promise<unknown> {
  return Promise.all(Array.from({ length: size }, (_, index) => call(index)));
}

export function mapValues<Name extends string, From, To>(
  record: Record<Name, From>,
  map: (value: From) => To,
): Record<Name, To> {
  return Object.fromEntries(
    Object.entries<From>(record).map(([name, value]) => [name, map(value)]),
  ) as Record<Name, To>;
}

/** The first turn warms up, and is not counted. */
export async function inTurns<Name extends string>(
  turns: number,
  samplers: Record<Name, Sampler>,
): Promise<Record<Name, Timing>> {
  const runs = mapValues(samplers, (sample) => ({ sample, times: [] as number[] }));
  for (let turn = 0; turn <= turns; turn++) {
    for (const { sample, times } of Object.values<(typeof runs)[Name]>(runs))
      times.push(await sample());
  }
  return mapValues(runs, ({ times }) => ({
    best: percentile(times.slice(1), 0),
    median: percentile(times.slice(1), 0.5),
  }));
}

export function figure(value: number): string {
  return value >= 100 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`;
  console.log(
    [`\n### ${title}\n`, line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join(
      '\n',
    ),
  );
}

export function ratio(theirs: number, mine: number): string {
  return theirs === mine ? '' : `${(theirs / mine).toFixed(2)}x`;
}

/** Each contender's times, and how many times faster the first is than that one. */
export function printTimings(title: string, timings: Record<string, Timing>): void {
  const [ours] = Object.values(timings) as [Timing];
  printTable(
    title,
    ['', 'best ms', 'median ms', 'ratio of bests', 'ratio of medians'],
    Object.entries(timings).map(([name, { best, median }]) => [
      name,
      best,
      median,
      ratio(best, ours.best),
      ratio(median, ours.median),
    ]),
  );
}
