import { booleanOf, integerOf, textOf } from '../core/arguments';
import { invalidArgument, messageOf } from '../core/errors';
import { roomy, type Verdict } from './audit';
import type { OpenStore } from './databases';
import { fileError } from './file-error';
import { Table } from './files';
import { Journal } from './files/journal';
import { Output } from './files/output';
import { Wrapping } from './files/wrapping';
import { checkRecognised, type Problem } from './findings';
import { openSource, type Settled, type Source, settle, type TableOptions } from './options';
import { Tally } from './tally';
import { planWrap, StoreWrapping, tooNarrow } from './wrap-store';

export interface WrapOptions extends TableOptions {
  /** For a file: where to write the copy. */
  out?: string | undefined;
  /** For a file: wrap one that Apache or PAM could then not read. */
  force?: boolean | undefined;
  /** For a database or store: without it, nothing changes. */
  write?: boolean | undefined;
  /** For a database or store: the most rows to wrap. */
  limit?: number | undefined;
  /** Where several schemes claim a value, the name of the right one. */
  as?: string | undefined;
}

export interface WrapReport {
  rows: number;
  wrapped: number;
  /** Those of them that an earlier run on a file had computed. */
  resumed: number;
  /** Rows that needed nothing. */
  unchanged: number;
  /** Rows that could not be read or wrapped. `problems` says why. */
  kept: number;
  /** The longest wrapped hash. */
  width: number;
  problems: Problem[];
  /** The rows that were not wrapped, by verdict. */
  left: Record<Verdict, number>;
}

export interface StoreWrapReport extends WrapReport {
  written: boolean;
  /** How many rows it set out to wrap, or would have. */
  planned: number;
  /** Rows that changed while their hash was being wrapped. The change stands. */
  changed: number;
  /** The statement that widens the column, if it is too narrow. */
  widen: string | null;
}

function reportOf({ counts, width, problems, left }: Tally): WrapReport {
  return { ...counts, width, problems: problems.list(), left };
}

function checkTally(tally: Tally, weak: number, format: string, column: string): void {
  const { current, outdated, weak: kept } = tally.left;
  checkRecognised({
    format,
    column,
    rows: tally.counts.rows,
    recognised: weak + current + outdated + kept,
    problems: tally.problems.list(),
  });
}

async function copyFile(
  table: Table,
  out: string,
  settings: Settled<WrapOptions>,
): Promise<WrapReport> {
  const { syntax, columnLabel } = table.layout;
  if (!syntax.replace)
    throw fileError(
      'this is an SQL dump; wrap the live database instead: saltern wrap postgres://… --table NAME --write, or mysql://…, or its SQLite file',
    );
  if ((syntax.name === 'htpasswd' || syntax.name === 'shadow') && !settings.force) {
    throw fileError(
      `this is ${syntax.name === 'shadow' ? 'a shadow file, and PAM' : 'an htpasswd file, and Apache'} cannot read wrapped hashes; add --force if only Saltern will read it`,
    );
  }
  const tally = new Tally(settings);
  let output: Output | undefined;
  let isHopeless = false;
  try {
    output = new Output(
      out,
      table.input.file,
      table.input.isGzip && !/\.(?:[ct]sv|jsonl?|ldif|txt)$/i.test(out),
    );
    const journal = await Journal.open(output.journalPath, settings.policy);
    await new Wrapping(table, settings, tally, journal, output)
      .run()
      .finally(() => journal.close());
    isHopeless = tally.counts.wrapped === 0;
    checkTally(tally, tally.counts.wrapped, syntax.name, columnLabel);
    output.commit();
    return reportOf(tally);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw fileError(
      `${messageOf(error)}. ${output ? 'Nothing is lost: run the same command again to resume' : 'Check --out'}`,
      error,
    );
  } finally {
    output?.cleanUp(isHopeless);
  }
}

async function wrapStore(
  { store, format, column }: OpenStore,
  settings: Settled<WrapOptions>,
): Promise<StoreWrapReport> {
  if (settings.out !== undefined)
    throw invalidArgument('a database is wrapped where it is: leave out --out, and add --write');
  const limit = integerOf(
    settings.limit ?? Number.MAX_SAFE_INTEGER,
    'limit',
    0,
    Number.MAX_SAFE_INTEGER,
  );
  const tally = new Tally(settings);
  const plan = await planWrap(store, settings, tally);
  checkTally(tally, plan.weak, format, column);
  const isNarrow = tally.width > (store.maxLength ?? tally.width);
  const widen = isNarrow ? await store.widening?.(roomy(tally.width)) : undefined;
  const written = settings.write === true;
  if (written && isNarrow) throw tooNarrow(store, tally.width, widen);
  const wrapping =
    written && plan.weak > 0 ? new StoreWrapping(store, settings, tally, plan, limit) : undefined;
  const waiting = (await wrapping?.run()) ?? plan.weak;
  tally.left.weak += waiting;
  return {
    ...reportOf(tally),
    written,
    planned: Math.min(plan.weak, limit),
    changed: wrapping?.changed ?? 0,
    widen: widen ?? null,
  };
}

/**
 * Protects every weak hash of a table, without the passwords. A file is copied to `out`. A database
 * or store is changed in place, and only with `write`, since that cannot be undone.
 * @example await wrap(process.env.DATABASE_URL, { table: 'users', policy, write: true });
 */
export function wrap(
  source: string | URL,
  options: WrapOptions & { out: string },
): Promise<WrapReport>;
export function wrap<Key>(source: Source<Key>, options?: WrapOptions): Promise<StoreWrapReport>;
export async function wrap(source: Source, options: WrapOptions = {}): Promise<WrapReport> {
  const settings = settle(options, ['out', 'force', 'write', 'limit', 'as']);
  const opened = await openSource(source, settings, booleanOf(settings.write ?? false, 'write'));
  if (typeof opened !== 'string') return wrapStore(opened, settings).finally(opened.close);
  const { out } = settings;
  if (settings.limit !== undefined)
    throw invalidArgument('--limit is for a database; a file is copied whole');
  const table = await Table.open(opened, settings);
  try {
    if (table.layout.syntax.replace && (!out || out === '-'))
      throw invalidArgument('wrap needs --out FILE');
    return await copyFile(table, textOf(out ?? '', 'out'), settings);
  } finally {
    table.input.close();
  }
}
