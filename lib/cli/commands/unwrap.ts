import { unwrap as unwrapTable } from '../../tables';
import { describeSource, printWarnings } from '../describe';
import type { Command } from '../flags';
import { askUndoKey } from '../prompt';
import { askPassword, interruption } from '../tables';
import { aligned, count, print, printJson } from '../terminal';

export const unwrap: Command = {
  summary: 'put back the hashes that wrap replaced, from its undo files',
  operand: 'URL',
  flags: ['undo', 'write', 'table', 'url-env'],
  examples: ['saltern unwrap postgres://app@db/shop --undo a.undo --undo b.undo --write'],
  async run(source, { undo, write, table, json }) {
    const undoKey = undo && (await askUndoKey(false));
    const options = { undo: undo as string[], undoKey, write, table, askPassword };
    const report = await unwrapTable(source, { ...options, signal: interruption() });
    const { recorded, planned, restored, saltChanged, remaining } = report;
    if (json) {
      printJson(report);
      return 0;
    }
    printWarnings(report.warnings);
    print(
      ...aligned(describeSource(report)),
      '',
      `${count(planned)} rows still hold one of the ${count(recorded)} recorded hashes.`,
      ...(saltChanged > 0
        ? [
            `${count(saltChanged)} more stay wrapped: their salt has changed, and the old hash needs it.`,
          ]
        : []),
      write ? `${count(restored)} restored.` : 'Nothing was written. Add --write to restore them.',
      `${count(remaining)} wrapped ${remaining === 1 ? 'row' : 'rows'} ${write ? '' : 'would '}remain${write && remaining === 1 ? 's' : ''}.`,
    );
    return 0;
  },
};
