import { booleanOf, integerOf, textOf } from '../core/arguments';
import { hasCode, invalidArgument, messageOf, SalternError } from '../core/errors';
import type { Password } from '../core/password';
import { cannotWrap } from '../policy/sharing';
import { type Account, parseAccounts, prove, proveWrapped } from './account';
import { roomy, type Verdict } from './audit';
import { RowCounts, type SchemeCount, VERDICTS } from './counts';
import { fileError } from './file-error';
import { Table } from './files';
import { Journal } from './files/journal';
import { Output } from './files/output';
import { Wrapping } from './files/wrapping';
import type { Problem, SourceFacts } from './findings';
import type { Group } from './groups';
import { type Checked, checkOptions, openSource, type Source, type TableOptions } from './options';
import { type WrapSettings, withRowsWritten } from './progress';
import { itemOf, type OpenStore, type SharedStore, type StoreRow } from './store';
import { accountRow, survey } from './survey';
import { CUT_SHORT, UndoWriter, undoKeyOf, undoTableOf } from './undo-file';
import { planWrap, StoreWrapping, tooNarrow, type WrapPlan } from './wrap-store';

/** The options of `wrap`. */
export interface WrapOptions extends TableOptions {
  /** For a file: where to write the copy. */
  out?: string | undefined;
  /** For a file: wrap one that Apache or PAM could then not read. For a database: write despite a trigger that cannot be rolled back. */
  force?: boolean | undefined;
  /** For a database or store: without it, nothing changes. */
  write?: boolean | undefined;
  /** For a database or store: the most rows to wrap. */
  limit?: number | undefined;
  /** Where several schemes can read a value, the name of the one to try first. */
  as?: string | undefined;
  /**
   * `COLUMN=VALUE`: a row that its password must open, before and after, or nothing is written. If a
   * column divides the weak rows into groups, only those with an account are wrapped.
   */
  account?: string | readonly string[] | undefined;
  /** One for each account. */
  password?: Password | readonly Password[] | undefined;
  /** For a database or store: the file that records each old value, for unwrap(). */
  undo?: string | undefined;
  /** Its passphrase. Default: SALTERN_UNDO_KEY. */
  undoKey?: Password | undefined;
  /** For a database or store: hears what a rehearsal would report, before the first write. */
  onPlan?: ((plan: StoreWrapReport) => void) | undefined;
}

interface Proof {
  /** Whether passwords proved the scheme and the columns of the accounts' own rows. */
  proved: boolean;
  /** With accounts, the groups into which some column divides the weak rows. */
  groups: Group[];
}

type Settings = Checked<WrapOptions> & Pick<WrapSettings, 'doubtOf'> & { proof: Proof };

/** What `wrap` did to a file. */
export interface WrapReport extends SourceFacts, Proof {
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

/** What `wrap` did to a database or a store, or would do. */
export interface StoreWrapReport extends WrapReport {
  written: boolean;
  /** How many rows it set out to wrap, or would have. */
  planned: number;
  /** Rows that changed while their hash was being wrapped. The change stands. */
  changed: number;
  /** The statement that widens the column, if it is too narrow. */
  widen: string | null;
}

function reportOf(counts: RowCounts, source: SourceFacts, proof: Proof): WrapReport {
  const { rows, wrapped, resumed, verdicts, openSalts } = counts;
  const left = Object.fromEntries(
    VERDICTS.map((verdict) => [verdict, verdicts[verdict].count]),
  ) as WrapReport['left'];
  const problems = counts.problems.list();
  const aboutSalts = `The bytes of ${openSalts} salts are not certain. A wrapped hash keeps each reading, and its login may take longer.`;
  return {
    ...source,
    warnings: [...source.warnings, ...(openSalts > 0 ? [aboutSalts] : [])],
    ...proof,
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

async function withProof(
  source: string | SharedStore,
  accounts: Account[],
  settings: Checked<WrapOptions>,
): Promise<Settings> {
  if (accounts.length === 0) return { ...settings, proof: { proved: false, groups: [] } };
  const { stored, groups } = await survey(source, accounts, settings);
  const doubts = groups.doubts();
  const proved: Settings = {
    ...settings,
    proof: { proved: true, groups: groups.list() },
    doubtOf: ({ labels }) => doubts(labels ?? new Map()),
  };
  for (const [i, { password }] of accounts.entries()) await prove(stored[i], password, proved);
  return proved;
}

async function copyFile(table: Table, out: string, settings: Settings): Promise<WrapReport> {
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
    output = await Output.open(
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
    if (!settings.proof.proved) counts.checkSaltColumn(table.facts);
    isHopeless = false;
    output.commit();
    return reportOf(counts, table.facts, settings.proof);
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

/** Gives how many rows changed meanwhile. */
async function writeStore(
  opened: OpenStore,
  settings: Settings,
  plan: WrapPlan,
  limit: number,
  accounts: Account[],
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
    if (undo?.wasCutShort) opened.source.warnings.push(CUT_SHORT);
    for (const account of accounts) {
      const row = await accountRow(store, account);
      // It may be none of the rows that are selected.
      const { mine = [], release } = (await store.reserve?.([row])) ?? {};
      const isWeak = (each: StoreRow): boolean =>
        settings.policy.inspect(itemOf(store, each).stored).verdict === 'weak';
      if (plan.counts.wrapped < limit) await wrapping.wrapRows(mine.filter(isWeak));
      await release?.();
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
  given: Checked<WrapOptions>,
  accounts: Account[],
): Promise<StoreWrapReport> {
  const { store, source } = opened;
  if (given.out !== undefined)
    throw invalidArgument('a database is wrapped where it is: leave out --out, and add --write');
  const limit = integerOf(
    given.limit ?? Number.MAX_SAFE_INTEGER,
    'limit',
    0,
    Number.MAX_SAFE_INTEGER,
  );
  const nothingWritten = (error: unknown): never => {
    throw hasCode(error, 'ERR_SALTERN_ABORTED') ? withRowsWritten(error, 0) : error;
  };
  const settings = await withProof(store, accounts, given).catch(nothingWritten);
  const plan = await planWrap(store, settings).catch(nothingWritten);
  const { counts, wrappable } = plan;
  counts.checkRecognised(source);
  if (!settings.proof.proved) counts.checkSaltColumn(source);
  const width = counts.width.wrapped;
  const isNarrow = width > (store.maxLength ?? width);
  const widen = isNarrow ? await store.widening?.(roomy(width)) : undefined;
  const report = (written: boolean, changed: number): StoreWrapReport => ({
    ...reportOf(counts, source, settings.proof),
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
    wrappable > 0 ? await writeStore(opened, settings, plan, limit, accounts) : 0,
  );
  // The application has gone on meanwhile, and may have written weak hashes of its own.
  if (wrappable > 0) {
    const after = await planWrap(store, { ...settings, onProgress: undefined, signal: undefined });
    const left = reportOf(after.counts, source, settings.proof).left;
    result.left = { ...left, outdated: result.left.outdated, current: result.left.current };
  }
  const residue = wrappable <= limit ? await store.erase?.() : undefined;
  if (residue) result.warnings.push(residue);
  return result;
}

/**
 * Protects every weak hash of a table, without the passwords. A file is copied to `out`. A database
 * or store is changed in place, and only with `write`. With `undo`, unwrap() can take that back.
 * @param source The table.
 * @throws ERR_SALTERN_FILE or ERR_SALTERN_DATABASE if the table cannot be found, read or written.
 * @throws ERR_SALTERN_AMBIGUOUS_HASH if an account's password does not open its row.
 * @throws ERR_SALTERN_HASH_TOO_LONG if the result would not fit the column.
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
  const { sharedWith } = settings.policy;
  if (sharedWith.length > 0) throw invalidArgument(cannotWrap(sharedWith));
  const accounts = parseAccounts(settings.account, settings.password);
  settings.withLabels = accounts.length > 0;
  if (settings.undo !== undefined && settings.write) undoKeyOf(settings.undoKey);
  const opened = await openSource(source, settings, booleanOf(settings.write ?? false, 'write'));
  if (typeof opened !== 'string')
    return wrapStore(opened, settings, accounts).finally(opened.close);
  const { out } = settings;
  if (settings.limit !== undefined)
    throw invalidArgument('--limit is for a database; a file is copied whole');
  if (settings.undo !== undefined)
    throw invalidArgument('--undo is for a database; a file is left as it was');
  const proved = await withProof(opened, accounts, settings);
  const table = await Table.open(opened, settings);
  try {
    if (table.layout.syntax.replace && (!out || out === '-'))
      throw invalidArgument('wrap needs --out FILE');
    return await copyFile(table, textOf(out ?? '', 'out'), proved);
  } finally {
    table.input.close();
  }
}
