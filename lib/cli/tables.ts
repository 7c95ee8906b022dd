// What the commands on tables share.
import { choiceOf } from '../core/arguments';
import type { TableOptions, Verdict } from '../tables';
import { VERDICTS } from '../tables/counts';
import { type Flags, POLICY_FLAGS } from './flags';
import { columnsFrom, policyFrom } from './policy';
import { ask } from './prompt';
import { count } from './terminal';

export const TABLE_FLAGS = [
  'table',
  'column',
  'salt-column',
  'key',
  'where',
  'url-env',
  'fail-on',
  ...POLICY_FLAGS,
] as const;

export const askPassword = process.stdin.isTTY
  ? async (): Promise<string> => (await ask(['Database password: ']))[0] ?? ''
  : undefined;

export async function tableOptions(flags: Flags): Promise<TableOptions> {
  const { column, saltColumn, ...detected } = await columnsFrom(flags);
  return {
    policy: await policyFrom(flags),
    table: flags.table,
    column: flags.column ?? column,
    saltColumn: flags['salt-column'] ?? saltColumn,
    detected,
    key: flags.key?.split(','),
    where: flags.where,
    askPassword,
  };
}

/** The first Ctrl-C lets a write end and be counted. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort());
  return controller.signal;
}

/** Checks --fail-on now, and gives the function that turns counts into the exit status. */
export function statusFor(flags: Flags): (rowsOf: (verdict: Verdict) => number) => number {
  const verdicts = (flags['fail-on'] ?? [])
    .flatMap((list) => list.split(','))
    .map((name) => choiceOf(name.trim().toLowerCase(), 'each verdict of --fail-on', VERDICTS));
  return (rowsOf) => {
    const found = verdicts.filter((verdict) => rowsOf(verdict) > 0);
    if (found.length === 0) return 0;
    if (!flags.json)
      process.stderr.write(
        `saltern: --fail-on: ${found.map((verdict) => `${count(rowsOf(verdict))} ${verdict}`).join(', ')}\n`,
      );
    return 1;
  };
}
