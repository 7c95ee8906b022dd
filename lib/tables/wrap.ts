import { booleanOf, integerOf, textOf } from '../core/arguments';
import { hasCode, invalidArgument, messageOf, SalternError } from '../core/errors';
import type { Password } from '../core/password';
import { type Account, onlyRow, parseAccount, prove, proveWrapped } from './account';
import { roomy, type Verdict } from './audit';
import { RowCounts, type SchemeCount, VERDICTS } from './counts';
import { fileError } from './file-error';
import { Table } from './files';
import { checkNotPiped, scanFor } from './files/accounts';
import { Journal } from './files/journal';
import { Output } from './files/output';
import { Wrapping } from './files/wrapping';
import type { Problem, SourceFacts } from './findings';
import { type Checked, checkOptions, openSource, type Source, type TableOptions } from './options';
import { withRowsWritten } from './progress';
import { itemOf, type OpenStore, type SharedStore, type StoreRow } from './store';
import { UndoWriter, undoKeyOf, undoTableOf } from './undo-file';
import { type Plan, planWrap, StoreWrapping, tooNarrow } from './wrap-store';

export interface WrapOptions extends TableOptions {
  /** For a file: where to write the copy. */
  out?: string | undefined;
  /** For a file: wrap one that Apache or PAM could then not read. For a database: write despite a trigger that cannot be rolled back. */
  force?: boolean | undefined;
  /** For a database or store: without it, nothing changes. */
  write?: boolean | undefined;
  /** For a database or store: the most rows to wrap. */
  limit?: number | undefined;
  /** Where several schemes can read a value, the name of the right one. */
  as?: string | undefined;
  /** `COLUMN=VALUE`: a row that `password` must open, before and after, or nothing is written. */
  account?: string | undefined;
  password?: Password | undefined;
  /** For a database or store: the file that records each old value, for unwrap(). */
  undo?: string | undefined;
  /** Its passphrase. Default: SALTERN_UNDO_KEY. */
  undoKey?: Password | undefined;
  /** For a database or store: hears what a rehearsal would report, before the first write. */
  onPlan?: ((plan: StoreWrapReport) => void) | undefined;
}

export interface WrapReport extends SourceFacts {
  /** Whether an account's password proved the scheme and the columns. */
  proved: boolean;
  /** As they were before the run. */
  schemes: SchemeCount[];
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

function reportOf(counts: RowCounts, source: SourceFacts, proved: boolean): WrapReport {
  const { rows, wrapped, resumed, verdicts, openSalts } = counts;
  const left = Object.fromEntries(
    VERDICTS.map((verdict) => [verdict, verdicts[verdict].count]),
  ) as WrapReport['left'];
  const problems = counts.problems.list();
  const aboutSalts = `The bytes of ${openSalts} salts are not certain. A wrapped hash keeps each reading, and its login may take longer.`;
  return {
    ...source,
    warnings: [...source.warnings, ...(openSalts > 0 ? [aboutSalts] : [])],
    proved,
    schemes: counts.schemes(),
    rows,
    wrapped,
    resumed,
    unchanged: left.current + left.outdated + left.locked,
    kept: problems.reduce((sum, { count }) => sum + count, 0),
    width: counts.width.wrapped,
    problems,
    left: { ...left, weak: left.weak - wrapped },
  };
}

async function proveInFile(
  path: string,
  account: Account,
  settings: Checked<WrapOptions>,
): Promise<void> {
  checkNotPiped(path);
  const table = await Table.open(path, settings);
  const { matches } = await scanFor(table, [account]).finally(() => table.input.close());
  await prove(onlyRow(matches[0] ?? []).stored, account.password, settings);
}

async function copyFile(
  table: Table,
  out: string,
  settings: Checked<WrapOptions>,
): Promise<WrapReport> {
  const { syntax } = table.layout;
  if (!syntax.replace)
    throw fileError(
      'this is an SQL dump; wrap the live database instead: saltern wrap postgres://… --table NAME --write, or mysql://…, or its SQLite file',
    );
  if ((syntax.name === 'htpasswd' || syntax.name === 'shadow') && !settings.force) {
    throw fileError(
      `this is ${syntax.name === 'shadow' ? 'a shadow file, and PAM' : 'an htpasswd file, and Apache'} cannot read wrapped hashes; add --force if only Saltern will read it`,
    );
  }
  const counts = new RowCounts(settings);
  let output: Output | undefined;
  let isHopeless = false;
  try {
    output = new Output(
      out,
      table.input.file,
      table.input.isGzip && !/\.(?:[ct]sv|jsonl?|ldif|txt)$/i.test(out),
    );
    const journal = await Journal.open(output.journalPath, settings.policy);
    await new Wrapping(table, settings, counts, journal, output)
      .run()
      .finally(() => journal.close());
    isHopeless = true;
    counts.checkRecognised(table.facts);
    if (settings.account === undefined) counts.checkSaltColumn(table.facts);
    isHopeless = false;
    output.commit();
    return reportOf(counts, table.facts, settings.account !== undefined);
  } catch (error) {
    if (hasCode(error, 'ERR_SALTERN_ABORTED'))
      throw new SalternError(
        error.code,
        `stopped; 0 rows were written to the output, and the same command resumes from the ${counts.wrapped} that are wrapped`,
        { cause: error.cause },
      );
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw fileError(
      `${messageOf(error)}. ${output ? 'Nothing is lost: run the same command again to resume' : 'Check --out'}`,
      error,
    );
  } finally {
    output?.cleanUp(isHopeless);
  }
}

async function accountRow(store: SharedStore, { column, value }: Account): Promise<StoreRow> {
  if (store.find === undefined)
    throw invalidArgument('account is for a file or a database, and not a store');
  return onlyRow(await store.find(column, value));
}

/** Gives how many rows changed meanwhile. */
async function writeStore(
  opened: OpenStore,
  settings: Checked<WrapOptions>,
  plan: Plan,
  limit: number,
  account: Account | undefined,
): Promise<number> {
  const { store } = opened;
  if (!settings.force) store.checkWritable?.();
  const undo =
    settings.undo === undefined
      ? undefined
      : await UndoWriter.open(
          textOf(settings.undo, 'undo'),
          undoKeyOf(settings.undoKey),
          undoTableOf(opened),
        );
  try {
    const wrapping = new StoreWrapping(store, settings, plan, limit, undo);
    if (account && limit > 0) {
      const row = await accountRow(store, account);
      if (settings.policy.inspect(itemOf(store, row).stored).verdict === 'weak')
        await wrapping.wrapRows([row]);
      await proveWrapped(
        itemOf(store, await accountRow(store, account)).stored,
        account.password,
        settings,
      );
    }
    await wrapping.run();
    return wrapping.changed;
  } catch (error) {
    throw withRowsWritten(error, plan.counts.wrapped);
  } finally {
    undo?.close();
  }
}

async function wrapStore(
  opened: OpenStore,
  settings: Checked<WrapOptions>,
  account: Account | undefined,
): Promise<StoreWrapReport> {
  const { store, source } = opened;
  if (settings.out !== undefined)
    throw invalidArgument('a database is wrapped where it is: leave out --out, and add --write');
  const limit = integerOf(
    settings.limit ?? Number.MAX_SAFE_INTEGER,
    'limit',
    0,
    Number.MAX_SAFE_INTEGER,
  );
  if (account)
    await prove(itemOf(store, await accountRow(store, account)).stored, account.password, settings);
  const plan = await planWrap(store, settings).catch((error) => {
    throw hasCode(error, 'ERR_SALTERN_ABORTED') ? withRowsWritten(error, 0) : error;
  });
  const { counts, wrappable } = plan;
  counts.checkRecognised(source);
  if (!account) counts.checkSaltColumn(source);
  const width = counts.width.wrapped;
  const isNarrow = width > (store.maxLength ?? width);
  const widen = isNarrow ? await store.widening?.(roomy(width)) : undefined;
  const report = (written: boolean, changed: number): StoreWrapReport => ({
    ...reportOf(counts, source, account !== undefined),
    written,
    planned: Math.min(wrappable, limit),
    changed,
    widen: widen ?? null,
  });
  if (settings.write !== true) return report(false, 0);
  if (isNarrow) throw tooNarrow(store, width, widen);
  settings.onPlan?.(report(false, 0));

  const result = report(
    true,
    wrappable > 0 ? await writeStore(opened, settings, plan, limit, account) : 0,
  );
  // The application has gone on meanwhile, and may have written weak hashes of its own.
  if (wrappable > 0) {
    const after = await planWrap(store, { ...settings, onProgress: undefined, signal: undefined });
    const left = reportOf(after.counts, source, false).left;
    result.left = { ...left, outdated: result.left.outdated, current: result.left.current };
  }
  if (wrappable <= limit)
    await store.erase?.().catch((error) => {
      result.warnings.push(
        `Old hashes may remain in the file's free space (${messageOf(error)}). Run the same command again.`,
      );
    });
  return result;
}

/**
 * Protects every weak hash of a table, without the passwords. A file is copied to `out`. A database
 * or store is changed in place, and only with `write`. With `undo`, unwrap() can take that back.
 * @example await wrap(process.env.DATABASE_URL, { table: 'users', policy, write: true });
 */
export function wrap(
  source: string | URL,
  options: WrapOptions & { out: string },
): Promise<WrapReport>;
export function wrap<Key>(source: Source<Key>, options?: WrapOptions): Promise<StoreWrapReport>;
export async function wrap(source: Source, options: WrapOptions = {}): Promise<WrapReport> {
  const settings = checkOptions(options, [
    'out',
    'force',
    'write',
    'limit',
    'as',
    'account',
    'password',
    'undo',
    'undoKey',
    'onPlan',
  ]);
  const account =
    settings.account === undefined ? undefined : parseAccount(settings.account, settings.password);
  if (settings.undo !== undefined && settings.write) undoKeyOf(settings.undoKey);
  const opened = await openSource(source, settings, booleanOf(settings.write ?? false, 'write'));
  if (typeof opened !== 'string') return wrapStore(opened, settings, account).finally(opened.close);
  const { out } = settings;
  if (settings.limit !== undefined)
    throw invalidArgument('--limit is for a database; a file is copied whole');
  if (settings.undo !== undefined)
    throw invalidArgument('--undo is for a database; a file is left as it was');
  if (account) await proveInFile(opened, account, settings);
  const table = await Table.open(opened, settings);
  try {
    if (table.layout.syntax.replace && (!out || out === '-'))
      throw invalidArgument('wrap needs --out FILE');
    return await copyFile(table, textOf(out ?? '', 'out'), settings);
  } finally {
    table.input.close();
  }
}
