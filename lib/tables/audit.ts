import type { Algorithm, Identity } from '../migrate';
import { burstRate } from './capacity';
import { Census } from './census';
import type { OpenStore } from './databases';
import { Table } from './files';
import {
  checkRecognised,
  type Finding,
  findingFor,
  type Item,
  type Place,
  type Problem,
} from './findings';
import { openSource, type Settled, type Source, settle, type TableOptions } from './options';
import { itemOf, pagesOf } from './store';
import { reportProgress } from './tally';

export type Verdict = Finding['verdict'];
export type RowFinding = Finding & { line: Place };

export interface AuditOptions extends TableOptions {
  /** Hears of the rows that are not current, some at a time. Reading waits for its promise. */
  onRows?: ((rows: RowFinding[]) => unknown) | undefined;
}

export interface AuditReport {
  format: string;
  /** Null where the source has only one. */
  table: string | null;
  column: string;
  target: Readonly<Algorithm>;
  rows: number;
  schemes: (Identity & { verdict: Verdict; count: number })[];
  /** The first 1,000 line numbers or keys of each. */
  verdicts: Record<Verdict, { count: number; lines: Place[] }>;
  problems: Problem[];
  /** In characters. `available` is what a database's column holds, if it has a limit. */
  width: {
    now: number;
    afterUpgrade: number;
    afterWrap: number;
    needed: number;
    available: number | null;
  };
  /** The statement that widens the column, if it is too narrow. */
  widen: string | null;
  /** How long wrap() would take on this machine. */
  wrapSeconds: number;
}

/** Room for whatever a later policy may write. */
export const roomy = (needed: number): number => Math.max(255, needed);

type Heading = Pick<OpenStore, 'format' | 'column'> & {
  table?: string | undefined;
  store?: OpenStore['store'];
};

async function report(
  batches: AsyncIterable<Item[]>,
  heading: Heading,
  settings: Settled<AuditOptions>,
): Promise<AuditReport> {
  const { policy, onRows } = settings;
  const census = new Census(policy);
  for await (const items of batches) {
    const notable: RowFinding[] = [];
    for (const item of items) {
      const finding = findingFor(policy, item);
      if (finding === undefined) continue;
      census.add(finding, item.stored, item.line);
      if (onRows && finding.verdict !== 'current') notable.push({ line: item.line, ...finding });
    }
    if (notable.length > 0) await onRows?.(notable);
    reportProgress(settings, { rows: census.rows, wrapped: 0, resumed: 0, fraction: undefined });
  }

  const { format, table = null, column, store } = heading;
  const { rows, verdicts } = census;
  const problems = census.problems.list();
  const schemes = census.schemes().map(({ identity, ...rest }) => ({ ...identity, ...rest }));
  checkRecognised({ format, column, rows, recognised: schemes.length, problems });
  const afterWrap = Math.max(census.width.now, census.width.wrapped);
  const needed = Math.max(census.width.upgraded, afterWrap);
  const available = store?.maxLength ?? null;
  return {
    format,
    table,
    column,
    target: policy.target,
    rows,
    schemes,
    verdicts,
    problems,
    width: {
      now: census.width.now,
      afterUpgrade: census.width.upgraded,
      afterWrap,
      needed,
      available,
    },
    widen: (needed > (available ?? needed) && (await store?.widening?.(roomy(needed)))) || null,
    wrapSeconds: verdicts.weak.count && verdicts.weak.count / (await burstRate(policy.target)),
  };
}

async function* itemsOf({ store }: OpenStore): AsyncGenerator<Item[]> {
  for await (const rows of pagesOf(store)) yield rows.map((row) => itemOf(store, row));
}

/**
 * What a table of users holds, and what needs doing. It only reads, and the report holds no hash.
 * @example const { verdicts } = await audit(process.env.DATABASE_URL, { table: 'users', policy });
 */
export async function audit<Key>(
  source: Source<Key>,
  options: AuditOptions = {},
): Promise<AuditReport> {
  const settings = settle(options, ['onRows']);
  const opened = await openSource(source as Source, settings, false);
  if (typeof opened !== 'string')
    return report(itemsOf(opened), opened, settings).finally(opened.close);
  const file = await Table.open(opened, settings);
  const { syntax, table, columnLabel } = file.layout;
  return report(
    file.entries(),
    { format: syntax.name, table, column: columnLabel },
    settings,
  ).finally(() => file.input.close());
}
