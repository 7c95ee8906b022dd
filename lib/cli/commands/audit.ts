import { once } from 'node:events';
import { type AuditReport, audit as auditTable, type RowFinding, type Verdict } from '../../tables';
import { VERDICTS } from '../../tables/counts';
import { describeIdentity } from '../../tables/findings';
import {
  describeLines,
  describePlace,
  describeProblems,
  placeNoun,
  printWarnings,
} from '../describe';
import type { Command } from '../flags';
import { statusFor, TABLE_FLAGS, tableOptions } from '../tables';
import {
  aligned,
  type Colour,
  count,
  duration,
  inert,
  inertLine,
  paint,
  print,
  printJson,
  showProgress,
} from '../terminal';

const BAR_WIDTH = 24;
const COLOURS: Partial<Record<Verdict, Colour>> = {
  current: 'green',
  outdated: 'yellow',
  weak: 'red',
};

async function listRows(rows: RowFinding[], asJson: boolean): Promise<void> {
  const lines = rows.map((row) => {
    if (asJson) return inert(JSON.stringify(row));
    const detail =
      'identity' in row ? describeIdentity(row.identity) : 'reason' in row ? row.reason : '';
    return `${describePlace(row.line)}\t${row.verdict}\t${inertLine(detail)}`;
  });
  if (!process.stdout.write(`${lines.join('\n')}\n`)) await once(process.stdout, 'drain');
}

function chart({ schemes }: AuditReport): string[] {
  const most = schemes[0]?.count ?? 1;
  const labels = aligned(
    schemes.map(({ verdict, count: n, ...identity }) => [
      inert(describeIdentity(identity)),
      verdict,
      count(n),
    ]),
  );
  return schemes.map(
    ({ verdict, count: n }, i) =>
      `${labels[i]}  ${paint(COLOURS[verdict] ?? 'dim', '█'.repeat(Math.ceil((BAR_WIDTH * n) / most)))}`,
  );
}

function conclusion({ schemes, verdicts, problems, wrapSeconds, sharedWith }: AuditReport): string {
  if (schemes.length === 0 && problems.length > 0)
    return paint(
      'red',
      'No row was recognised. List the format with --legacy, or name it with `saltern detect`.',
    );
  if (sharedWith.length > 0)
    return `Nothing can be wrapped while the table is shared with ${sharedWith.join(' and ')}, which could not read the result.`;
  if (wrapSeconds === 0)
    return problems.length > 0
      ? 'Nothing to wrap among the rows that were read.'
      : 'Nothing to wrap.';
  return `Wrapping the ${count(verdicts.weak.count)} weak hashes would take about ${duration(wrapSeconds)} on this machine.`;
}

function summarise(report: AuditReport): void {
  const { rows, format, table, column, target, verdicts, problems, width, widen } = report;
  const noun = placeNoun(report.server !== null);
  const salt = report.saltColumn === null ? '' : `, salts in ${report.saltColumn}`;
  const where = inertLine(
    `${format}, ${table === null ? '' : `table ${table}, `}column ${column}${salt}`,
  );
  print(
    paint('bold', `${count(rows)} rows (${where}), judged against ${describeIdentity(target)}`),
    '',
    ...chart(report),
    '',
  );
  const present = VERDICTS.filter((verdict) => verdicts[verdict].count > 0);
  print(
    ...aligned(
      present.map((verdict) => [
        verdict,
        count(verdicts[verdict].count),
        verdict === 'current' ? '' : describeLines(verdicts[verdict], noun),
      ]),
    ),
  );
  if (problems.length > 0) print('', ...describeProblems(problems, noun));
  print(
    '',
    `Column width: ${width.needed} characters needed (longest now ${width.now}, after wrapping ${width.afterWrap}, after a login up to ${width.afterUpgrade}).`,
  );
  if (widen) print(`The column holds ${width.available}. To widen it:`, `  ${inertLine(widen)}`);
  print(conclusion(report));
}

export const audit: Command = {
  summary: 'show what a table of users holds, and what needs doing',
  operand: 'FILE|URL',
  flags: ['rows', ...TABLE_FLAGS],
  examples: [
    'saltern audit users.csv --legacy hex-md5,des-crypt',
    'saltern audit postgres://app@db/shop --table users --fail-on weak,unknown',
    'saltern audit /etc/shadow --rows',
    'saltern audit - --json < users.jsonl',
  ],
  async run(source, flags) {
    const status = statusFor(flags);
    const options = await tableOptions(flags);
    let read = 0;
    const hideProgress = showProgress(() =>
      read > 0 && !flags.rows ? `${count(read)} rows read` : '',
    );
    const report = await auditTable(source, {
      ...options,
      onRows: flags.rows ? (rows) => listRows(rows, flags.json === true) : undefined,
      onProgress: ({ rows }) => {
        read = rows;
      },
    }).finally(hideProgress);
    if (!flags.json) printWarnings(report.warnings);
    if (!flags.rows) (flags.json ? printJson : summarise)(report);
    return status((verdict) => report.verdicts[verdict].count);
  },
};
