// Puts back the hashes that wrap() replaced.
import { booleanOf, textOf } from '../core/arguments';
import { trimStored } from '../core/encodings';
import { invalidArgument } from '../core/errors';
import type { Password } from '../core/password';
import { isWrapped } from '../formats/envelope';
import { fileError } from './file-error';
import type { SourceFacts } from './findings';
import { type Checked, checkOptions, openSource, type Source, type TableOptions } from './options';
import { reportProgress, withRowsWritten } from './progress';
import { applyChanges, type Change, type OpenStore, pagesOf } from './store';
import {
  CUT_SHORT,
  cellFrom,
  checkSameTable,
  readUndoFile,
  recordedCell,
  type UndoContents,
  type UndoRecord,
  undoKeyOf,
  undoTableOf,
} from './undo-file';

/** The options of `unwrap`. */
export interface UnwrapOptions
  extends Pick<TableOptions, 'table' | 'askPassword' | 'onProgress' | 'signal'> {
  /** The files that wrap() wrote, on one machine or several. */
  undo: string | readonly string[];
  /** Their passphrase. Default: SALTERN_UNDO_KEY. */
  undoKey?: Password | undefined;
  /** Without it, nothing changes. */
  write?: boolean | undefined;
}

/** What `unwrap` did, or would do. */
export interface UnwrapReport extends SourceFacts {
  written: boolean;
  /** The old values in the files. A write that never happened has one too. */
  recorded: number;
  /** The rows that still hold what was written. */
  planned: number;
  restored: number;
  /** Rows that are left wrapped because their salt has changed, which the old hash would need. */
  saltChanged: number;
  /** The wrapped rows that the table holds afterwards; without `write`, that it would hold. */
  remaining: number;
}

/** The table is read once for each so many records, which bounds the memory. */
const RECORDS_AT_ONCE = 200_000;

async function* recordsOf(files: UndoContents[]): AsyncGenerator<Map<string, UndoRecord>> {
  let records = new Map<string, UndoRecord>();
  for (const { batches } of files) {
    for await (const batch of batches) {
      for (const record of batch) records.set(record[0], record);
      if (records.size < RECORDS_AT_ONCE) continue;
      yield records;
      records = new Map();
    }
  }
  yield records;
}

/** A row is found by the wrapped hash that it holds, which no other write can have made. */
async function restore(
  { store, source }: OpenStore,
  files: UndoContents[],
  settings: Checked<UnwrapOptions>,
): Promise<UnwrapReport> {
  const report = {
    ...source,
    written: settings.write === true,
    recorded: 0,
    planned: 0,
    restored: 0,
    saltChanged: 0,
    remaining: 0,
  };
  let rows = 0;
  const progress = (): void =>
    reportProgress(settings, { rows, wrapped: report.restored, resumed: 0, fraction: undefined });
  try {
    for await (const records of recordsOf(files)) {
      report.recorded += records.size;
      for await (const page of pagesOf(store)) {
        const changes = page.flatMap((row): Change[] => {
          const [, hash, salt] = records.get(trimStored(recordedCell(row.hash) ?? '')) ?? [];
          if (hash === undefined) return [];
          const hasItsSalt = (salt ?? '') === (recordedCell(row.salt) ?? '');
          if (!hasItsSalt) report.saltChanged++;
          return hasItsSalt ? [{ row, value: cellFrom(hash, row.hash) }] : [];
        });
        rows += page.length;
        report.planned += changes.length;
        await applyChanges(store, report.written ? changes : [], (_, isMade) => {
          report.restored += Number(isMade);
        });
        progress();
      }
    }
    for await (const page of pagesOf(store))
      report.remaining += page.filter(({ hash }) => isWrapped(recordedCell(hash) ?? '')).length;
    if (!report.written) report.remaining -= report.planned;
    if (files.some(({ end }) => end.isCutShort)) report.warnings = [...source.warnings, CUT_SHORT];
  } catch (error) {
    throw report.written ? withRowsWritten(error, report.restored) : error;
  }
  return report;
}

/**
 * Restores each row that still holds what wrap() wrote, so a later password change or upgrade stands.
 * @param source The table.
 * @throws ERR_SALTERN_FILE or ERR_SALTERN_DATABASE if the table cannot be found, read or written.
 * @example await unwrap(process.env.DATABASE_URL, { undo: 'users.undo', write: true });
 */
export async function unwrap<Key>(
  source: Source<Key>,
  options: UnwrapOptions,
): Promise<UnwrapReport> {
  const settings = checkOptions(options, ['undo', 'undoKey', 'write']);
  if (settings.undo === undefined) throw invalidArgument('unwrap needs --undo FILE');
  const paths = [settings.undo].flat().map((path) => textOf(path, 'undo'));
  const passphrase = undoKeyOf(settings.undoKey);
  const readAll = async (): Promise<UndoContents[]> => {
    const files = [];
    for (const path of paths) files.push((await readUndoFile(path, passphrase)) ?? []);
    return files.flat();
  };
  // A damaged file is refused before any row changes.
  const files = await readAll();
  for await (const _ of recordsOf(files));
  const recorded = files[0]?.table;
  if (recorded === undefined) throw fileError('the undo file is empty: its run wrote nothing');

  const opened = await openSource(
    source as Source,
    {
      ...settings,
      table: settings.table ?? recorded.table ?? undefined,
      column: recorded.column,
      saltColumn: recorded.saltColumn ?? '',
      key: recorded.key.includes('_rowid_') ? undefined : recorded.key,
    },
    booleanOf(settings.write ?? false, 'write'),
  );
  if (typeof opened === 'string')
    throw invalidArgument('unwrap is for a database; wrap leaves a file as it was');
  try {
    for (const { table } of files) checkSameTable(table, undoTableOf(opened));
    return await restore(opened, await readAll(), settings);
  } finally {
    await opened.close();
  }
}
