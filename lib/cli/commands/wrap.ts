import { invalidArgument, messageOf } from '../../core/errors';
import { widenPool } from '../../tables/capacity';
import { fileError } from '../../tables/file-error';
import { Table } from '../../tables/files';
import { Journal } from '../../tables/files/journal';
import { Output } from '../../tables/files/output';
import { Wrapping } from '../../tables/wrapping';
import { type Command, POLICY_FLAGS } from '../flags';
import { policyFrom } from '../policy';
import { count, duration, inert, paint, print, printJson, showProgress } from '../terminal';

/** `size` is 0 for a pipe, whose end cannot be foreseen. */
function progressOf(wrapping: Wrapping, size: number): () => string {
  let start = { time: performance.now(), bytes: 0, resumed: 0 };
  return () => {
    const { wrapped, resumed } = wrapping.counts;
    // Replayed rows fly by, and say nothing of the pace.
    if (resumed !== start.resumed)
      start = { time: performance.now(), bytes: wrapping.bytesDone, resumed };
    const seconds = (performance.now() - start.time) / 1000;
    const text = `${count(wrapped)} wrapped, ${count(Math.round(Math.max(0, wrapped - resumed) / Math.max(seconds, 0.25)))} a second`;
    const done = wrapping.bytesDone - start.bytes;
    if (size === 0 || done === 0) return text;
    return `${Math.floor((100 * wrapping.bytesDone) / size)}%  ${text}, ${duration(((size - wrapping.bytesDone) * seconds) / done)} left`;
  };
}

function summarise({ counts, problems, width }: Wrapping, out: string): void {
  const resumed = counts.resumed > 0 ? ` (${count(counts.resumed)} from an earlier run)` : '';
  print(
    `Wrote ${inert(out)}: ${count(counts.wrapped)} of ${count(counts.rows)} rows wrapped${resumed}, ${count(counts.unchanged)} needed no change.`,
  );
  if (counts.wrapped > 0) print(`The column must hold ${width} characters.`);
  if (counts.kept > 0)
    print(
      paint('yellow', `${count(counts.kept)} kept as they were, and not protected:`),
      ...problems.describe(),
    );
}

export const wrap: Command = {
  summary: 'protect every weak hash of a table, without the passwords',
  operand: 'FILE',
  flags: ['out', 'column', 'salt-column', 'force', ...POLICY_FLAGS],
  examples: [
    'saltern wrap users.csv --out wrapped.csv --legacy hex-md5',
    'zcat users.jsonl.gz | saltern wrap - --out wrapped.jsonl --config policy.mjs',
  ],
  async run(file, flags) {
    const { out } = flags;
    if (!out || out === '-') throw invalidArgument('wrap needs --out FILE');
    widenPool();
    const policy = await policyFrom(flags);
    const table = await Table.open(file, { ...flags, policy });
    const format = table.layout.syntax.name;
    if ((format === 'htpasswd' || format === 'shadow') && !flags.force) {
      throw fileError(
        `this is ${format === 'shadow' ? 'a shadow file, and PAM' : 'an htpasswd file, and Apache'} cannot read wrapped hashes; add --force if only Saltern will read it`,
      );
    }

    let output: Output | undefined;
    let hideProgress = (): void => {};
    try {
      output = new Output(out, table.file);
      const journal = await Journal.open(output.journalPath, policy);
      const wrapping = new Wrapping(table, policy, journal, output);
      hideProgress = showProgress(progressOf(wrapping, table.file.isFile() ? table.file.size : 0));
      await wrapping.run().finally(() => journal.close());
      output.commit();
      hideProgress();
      if (flags.json)
        printJson({ ...wrapping.counts, width: wrapping.width, problems: wrapping.problems });
      else summarise(wrapping, out);
      return 0;
    } catch (error) {
      hideProgress();
      if (!(error as NodeJS.ErrnoException).syscall) throw error;
      throw fileError(
        `${messageOf(error)}. ${output ? 'Nothing is lost: run the same command again to resume' : 'Check --out'}`,
        error,
      );
    } finally {
      output?.cleanUp();
    }
  },
};
