import type { Algorithm, OtherSystem } from '../policy';
import { cannotWrap } from '../policy/sharing';
import { burstRate } from './capacity';
import { RowCounts, type SchemeCount } from './counts';
import { Table } from './files';
import type { Finding, Item, Place, Problem, SourceFacts } from './findings';
import { type Checked, checkOptions, openSource, type Source, type TableOptions } from './options';
import { itemOf, pagesOf, type SharedStore } from './store';

/**
 * `current` is as strong as the policy asks, and `outdated` sound enough to wait for a login.
 * wrap() takes `weak`. `locked` has no password. `damaged`, `unknown` and `unreadable` need a
 * person.
 */
export type Verdict = Finding['verdict'];
/** The verdict on one row, with its line number or key. */
export type RowFinding = Finding & { line: Place };

/** The options of {@link audit}. */
export interface AuditOptions extends TableOptions {
  /** Hears of the rows that are not current, some at a time. The audit waits for its promise. */
  onRows?: ((rows: RowFinding[]) => unknown) | undefined;
}

/** What {@link audit} found. */
export interface AuditReport extends SourceFacts {
  target: Readonly<Algorithm>;
  /** While other systems read the table, wrap() refuses. */
  sharedWith: readonly OtherSystem[];
  rows: number;
  schemes: SchemeCount[];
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

async function report(
  batches: AsyncIterable<Item[]>,
  source: SourceFacts,
  settings: Checked<AuditOptions>,
  store?: SharedStore,
): Promise<AuditReport> {
  const { policy, onRows } = settings;
  const isShared = policy.sharedWith.length > 0;
  const counts = new RowCounts(settings);
  for await (const items of batches) {
    const notable: RowFinding[] = [];
    for (const item of items) {
      const finding = counts.add(item);
      if (finding?.verdict === 'weak' && !isShared)
        counts.needRoom(policy.wrappedLength(item.stored));
      if (onRows && finding && finding.verdict !== 'current')
        notable.push({ line: item.line, ...finding });
    }
    if (notable.length > 0) await onRows?.(notable);
    counts.reportProgress();
  }

  counts.checkRecognised(source);
  const { rows, verdicts, width } = counts;
  const afterWrap = Math.max(width.now, width.wrapped);
  const needed = Math.max(width.upgraded, afterWrap);
  const available = store?.maxLength ?? null;
  return {
    ...source,
    warnings: [...source.warnings, ...(isShared ? [cannotWrap(policy.sharedWith)] : [])],
    sharedWith: policy.sharedWith,
    target: policy.target,
    rows,
    schemes: counts.schemes(),
    verdicts,
    problems: counts.problems.list(),
    width: {
      now: width.now,
      afterUpgrade: width.upgraded,
      afterWrap,
      needed,
      available,
    },
    widen: (needed > (available ?? needed) && (await store?.widening?.(roomy(needed)))) || null,
    wrapSeconds: verdicts.weak.count && verdicts.weak.count / (await burstRate(policy.target)),
  };
}

async function* itemsOf(store: SharedStore): AsyncGenerator<Item[]> {
  for await (const rows of pagesOf(store)) yield rows.map((row) => itemOf(store, row));
}

/**
 * What a table of users holds, and what needs doing. It only reads, and the report holds no hash.
 * @param source The table.
 * @throws ERR_SALTERN_FILE or ERR_SALTERN_DATABASE if the table cannot be found, read or written.
 * @example const { verdicts } = await audit(process.env.DATABASE_URL, { table: 'users', policy });
 */
export async function audit<Key>(
  source: Source<Key>,
  options: AuditOptions = {},
): Promise<AuditReport> {
  const settings = checkOptions(options, ['onRows']);
  const opened = await openSource(source as Source, settings, false);
  if (typeof opened !== 'string')
    return report(itemsOf(opened.store), opened.source, settings, opened.store).finally(
      opened.close,
    );
  const file = await Table.open(opened, settings);
  return report(file.entries(), file.facts, settings).finally(() => file.input.close());
}
