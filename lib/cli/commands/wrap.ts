import { existsSync } from 'node:fs';
import { invalidArgument } from '../../core/errors';
import {
  type Progress,
  type StoreWrapReport,
  type WrapReport,
  wrap as wrapTable,
} from '../../tables';
import { describeIdentity } from '../../tables/findings';
import { describeGroup } from '../../tables/groups';
import { describeProblems, describeSource, placeNoun, printWarnings } from '../describe';
import type { Command } from '../flags';
import { askUndoKey, readPasswords } from '../prompt';
import { interruption, statusFor, TABLE_FLAGS, tableOptions } from '../tables';
import {
  aligned,
  count,
  duration,
  inertLine,
  paint,
  print,
  printJson,
  showProgress,
} from '../terminal';

function describeProof({ proved, groups }: WrapReport): string[][] {
  if (!proved) return [['proved', 'no row: give --account to check a known password']];
  if (groups.length === 0)
    return [['proved', "each account's own row; no column sets the other rows apart from those"]];
  return groups.map((group) => [
    group.hasAccount ? 'proved' : 'no account',
    `${inertLine(describeGroup(group))}, ${count(group.count)} weak${group.hasAccount ? ", by an account's row among them" : ', left as they are'}`,
  ]);
}

function printPlan(report: WrapReport): void {
  const schemes = report.schemes.map(({ verdict, count: n, ...identity }, i) => [
    i === 0 ? 'schemes' : '',
    `${count(n)} ${inertLine(describeIdentity(identity))}, ${verdict}`,
  ]);
  print(...aligned([...describeSource(report), ...schemes, ...describeProof(report)]), '');
}

function progressText(latest: () => Progress): () => string {
  let start = { time: performance.now(), fraction: 0, resumed: 0 };
  return () => {
    const { rows, wrapped, resumed, fraction } = latest();
    // Rows that are only read, or replayed, fly by and say nothing of the pace.
    if (resumed !== start.resumed || wrapped === 0)
      start = { time: performance.now(), fraction: fraction ?? 0, resumed };
    if (wrapped === 0) return rows > 0 ? `${count(rows)} rows read` : '';
    const seconds = (performance.now() - start.time) / 1000;
    const text = `${count(wrapped)} wrapped, ${count(Math.round(Math.max(0, wrapped - resumed) / Math.max(seconds, 0.25)))} a second`;
    if (fraction === undefined || fraction === start.fraction) return text;
    return `${Math.floor(100 * fraction)}%  ${text}, ${duration(((1 - fraction) * seconds) / (fraction - start.fraction))} left`;
  };
}

function fileSummary(
  { rows, wrapped, resumed, unchanged, width }: WrapReport,
  out: string,
): string[] {
  const earlier = resumed > 0 ? ` (${count(resumed)} from an earlier run)` : '';
  return [
    `Wrote ${inertLine(out)}: ${count(wrapped)} of ${count(rows)} rows wrapped${earlier}, ${count(unchanged)} needed no change.`,
    ...(wrapped > 0 ? [`The column must hold ${width} characters.`] : []),
  ];
}

function storeSummary(report: StoreWrapReport): string[] {
  const { rows, wrapped, unchanged, planned, changed, left, widen, width } = report;
  if (!report.written) {
    return [
      `Would wrap ${count(planned)} of ${count(rows)} rows; ${count(unchanged)} need no change.`,
      ...(widen
        ? [`The column must first hold ${width} characters:`, `  ${inertLine(widen)}`]
        : []),
      'Nothing was written. Add --write to do it, and --undo FILE to have a way back.',
    ];
  }
  return [
    `${count(wrapped)} of ${count(rows)} rows wrapped, ${count(unchanged)} needed no change.`,
    ...(changed > 0 ? [`${count(changed)} changed meanwhile, and were left alone.`] : []),
    ...(left.weak > 0 ? [`${count(left.weak)} are still weak.`] : []),
  ];
}

export const wrap: Command = {
  summary: 'protect every weak hash of a table, without the passwords',
  operand: 'FILE|URL',
  flags: ['out', 'write', 'limit', 'as', 'force', 'account', 'undo', ...TABLE_FLAGS],
  examples: [
    'saltern wrap users.csv --out wrapped.csv --legacy hex-md5',
    'saltern wrap mysql://app@db/shop --config shop.mjs --account email=me@example.com --undo users.undo --write',
  ],
  async run(source, flags) {
    const status = statusFor(flags);
    const options = await tableOptions(flags);
    const { account, undo: [undo, ...more] = [] } = flags;
    if (more.length > 0) throw invalidArgument('wrap takes one --undo');
    const password = account && (await readPasswords(account));
    const undoKey =
      undo !== undefined && flags.write ? await askUndoKey(!existsSync(undo)) : undefined;
    let shown: string[] | undefined;
    let latest: Progress = { rows: 0, wrapped: 0, resumed: 0, fraction: undefined };
    const hideProgress = showProgress(progressText(() => latest));
    const { out, write, force, as } = flags;
    const report = await wrapTable(source, {
      ...options,
      ...{ out, write, force, as, account, password, undo, undoKey },
      signal: interruption(),
      onPlan(plan) {
        if (flags.json) return;
        printPlan(plan);
        printWarnings(plan.warnings);
        shown = plan.warnings;
      },
      limit: flags.limit === undefined ? undefined : Number(flags.limit || Number.NaN),
      onProgress: (progress) => {
        latest = progress;
      },
    }).finally(hideProgress);
    if (flags.json) {
      printJson(report);
    } else {
      if (shown === undefined) printPlan(report);
      printWarnings(report.warnings.filter((warning) => !shown?.includes(warning)));
      print(...(out === undefined ? storeSummary(report) : fileSummary(report, out)));
      if (report.kept > 0)
        print(
          paint('yellow', `${count(report.kept)} kept as they were, and not protected:`),
          ...describeProblems(report.problems, placeNoun(out === undefined)),
        );
    }
    return status((verdict) => report.left[verdict]);
  },
};
