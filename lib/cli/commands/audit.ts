import { once } from 'node:events';
import type { PasswordPolicy } from '../../migrate';
import { burstRate, widenPool } from '../../tables/capacity';
import { Census, VERDICTS } from '../../tables/census';
import { Table } from '../../tables/files';
import { describeIdentity, type Finding, findingFor } from '../../tables/findings';
import { type Command, POLICY_FLAGS } from '../flags';
import { policyFrom } from '../policy';
import {
  aligned,
  type Colour,
  count,
  duration,
  inert,
  paint,
  print,
  printJson,
  showProgress,
} from '../terminal';

const BAR_WIDTH = 24;
const COLOURS: Partial<Record<Finding['verdict'], Colour>> = {
  current: 'green',
  outdated: 'yellow',
  weak: 'red',
};

async function listRows(table: Table, policy: PasswordPolicy, asJson: boolean): Promise<void> {
  for await (const entries of table.entries()) {
    let text = '';
    for (const entry of entries) {
      const finding = findingFor(policy, entry);
      if (finding === undefined || finding.verdict === 'current') continue;
      const detail =
        'identity' in finding
          ? describeIdentity(finding.identity)
          : 'reason' in finding
            ? finding.reason
            : '';
      text += asJson
        ? `${JSON.stringify({ line: entry.line, ...finding })}\n`
        : `${entry.line}\t${finding.verdict}\t${inert(detail)}\n`;
    }
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  }
}

async function takeCensus(table: Table, policy: PasswordPolicy): Promise<Census> {
  const census = new Census(policy);
  const hideProgress = showProgress(() => `${count(census.rows)} rows read`);
  try {
    for await (const entries of table.entries()) {
      for (const entry of entries) {
        const finding = findingFor(policy, entry);
        if (finding !== undefined) census.add(finding, entry.stored, entry.line);
      }
    }
  } finally {
    hideProgress();
  }
  return census;
}

function chart(census: Census): string[] {
  const schemes = census.schemes();
  const most = schemes[0]?.count ?? 1;
  const labels = aligned(
    schemes.map(({ identity, verdict, count: n }) => [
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

export const audit: Command = {
  summary: 'show what a table of users holds, and what needs doing',
  operand: 'FILE',
  flags: ['column', 'salt-column', 'rows', ...POLICY_FLAGS],
  examples: [
    'saltern audit users.csv --legacy hex-md5,des-crypt',
    'saltern audit /etc/shadow --rows',
    'saltern audit - --json < users.jsonl',
  ],
  async run(file, flags) {
    widenPool();
    const policy = await policyFrom(flags);
    const table = await Table.open(file, { ...flags, policy });
    if (flags.rows) {
      await listRows(table, policy, flags.json === true);
      return 0;
    }

    const census = await takeCensus(table, policy);
    const { rows, verdicts, problems } = census;
    const { syntax, columnLabel } = table.layout;
    const width = {
      now: census.width.now,
      afterUpgrade: policy.hashLength,
      afterWrap: Math.max(census.width.now, census.width.wrapped),
    };
    const needed = Math.max(width.afterUpgrade, width.afterWrap);
    const wrapSeconds =
      verdicts.weak.count === 0 ? 0 : verdicts.weak.count / (await burstRate(policy.target));
    if (flags.json) {
      const schemes = census.schemes().map(({ identity, ...rest }) => ({ ...identity, ...rest }));
      printJson({
        format: syntax.name,
        column: columnLabel,
        target: policy.target,
        rows,
        schemes,
        verdicts,
        problems,
        width: { ...width, needed },
        wrapSeconds,
      });
      return 0;
    }

    print(
      paint(
        'bold',
        `${count(rows)} rows (${syntax.name}, column ${inert(columnLabel)}), judged against ${describeIdentity(policy.target)}`,
      ),
      '',
      ...chart(census),
      '',
    );
    const present = VERDICTS.filter((verdict) => verdicts[verdict].count > 0);
    print(
      ...aligned(
        present.map((verdict) => [
          verdict,
          count(verdicts[verdict].count),
          verdict === 'current' ? '' : `${verdicts[verdict]}`,
        ]),
      ),
    );
    if (problems.describe().length > 0) print('', ...problems.describe());
    print(
      '',
      `Column width: ${needed} characters needed (longest now ${width.now}, after wrapping ${width.afterWrap}, after a login up to ${width.afterUpgrade}).`,
    );
    print(
      wrapSeconds === 0
        ? 'Nothing to wrap.'
        : `Wrapping the ${count(verdicts.weak.count)} weak hashes would take about ${duration(wrapSeconds)} on this machine.`,
    );
    return 0;
  },
};
