// SQLite, through better-sqlite3 or else node:sqlite.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { unescape as decodePercents } from 'node:querystring';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { invalidArgument, messageOf } from '../../core/errors';
import { type Dialect, doubleQuoted, type Query, type Value } from './dialect';
import { findDriver, missingDriver } from './driver';
import { zeroUnusedBytes } from './sqlite-file';

interface Statement {
  all(...values: Value[]): Record<string, Value>[];
  run(...values: Value[]): { changes: number | bigint };
  safeIntegers?(): void;
  setReadBigInts?(is: boolean): void;
}

interface Database {
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

type Opener = new (path: string, options: object) => Database;

/** The path in an `sqlite:` or `file:` URL. Any other location is given back as it is. */
export function pathInUrl(location: string): string {
  const [, scheme, rest = ''] = /^(sqlite3?|file):([^?#]*)/i.exec(location) ?? [];
  if (scheme === undefined || existsSync(location)) return location;
  const path = decodePercents(rest.replace(/^\/\/(?:localhost(?=\/))?/, '')).replace(
    /^\/(?=[A-Z]:|\/)/i,
    '',
  );
  // After three slashes, most tools read an absolute path, but SQLAlchemy a relative one.
  const isOpen = /^sqlite/i.test(scheme) && /^\/\/\/[^/]/.test(rest);
  const found = new Set(
    [path, ...(isOpen ? [path.slice(1)] : [])].filter(existsSync).map((each) => resolve(each)),
  );
  if (found.size > 1) throw invalidArgument('the URL could mean two files; give the path itself');
  return [...found][0] ?? path;
}

function open(path: string, readOnly: boolean): Database {
  const Better = findDriver<Opener>('better-sqlite3');
  if (Better) return new Better(path, { readonly: readOnly, fileMustExist: true });
  const builtIn = process.getBuiltinModule?.('node:sqlite') as { DatabaseSync: Opener } | undefined;
  return builtIn
    ? new builtIn.DatabaseSync(path, { readOnly })
    : missingDriver('better-sqlite3', 'Before Node 22.13, SQLite');
}

/**
 * Free pages and the unused parts of others keep old rows, and so does the write-ahead log. VACUUM would
 * clear them, but it also renumbers the rows of other tables.
 */
async function eraseUnused(query: Query): Promise<void> {
  const path = String((await query('PRAGMA database_list')).rows[0]?.[2]);
  const isLogged = (await query('PRAGMA journal_mode')).rows[0]?.[0] === 'wal';
  await query('PRAGMA wal_checkpoint(TRUNCATE)');
  await query('BEGIN EXCLUSIVE');
  try {
    const { rows } = await query('SELECT rootpage FROM sqlite_master WHERE rootpage > 0');
    if (isLogged && statSync(`${path}-wal`, { throwIfNoEntry: false })?.size)
      throw new Error('another connection is using it');
    zeroUnusedBytes(path, [1, ...rows.flat().map(Number)]);
  } finally {
    await query('ROLLBACK');
  }
}

export const sqlite: Dialect = {
  name: 'sqlite',
  async connect(path, { isWriting }) {
    const database = open(path, !isWriting);
    database.exec('PRAGMA busy_timeout = 2000; PRAGMA secure_delete = ON');
    return {
      async query(sql, values = []) {
        await nextTurn(); // both drivers are synchronous
        const statement = database.prepare(sql);
        statement.safeIntegers?.();
        statement.setReadBigInts?.(true);
        return /^(?:UPDATE|BEGIN|COMMIT|ROLLBACK)/.test(sql)
          ? { rows: [], changed: Number(statement.run(...values).changes) }
          : { rows: statement.all(...values).map(Object.values), changed: 0 };
      },
      close: async () => database.close(),
    };
  },
  identify: async (_query, path) => ({ server: dirname(resolve(path)), database: basename(path) }),
  classify: ({ message }) => (/database is locked/.test(message) ? 'passing' : undefined),
  quote: doubleQuoted,
  placeholder: () => '?',
  async tables(query) {
    const { rows } = await query(
      "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND name NOT GLOB 'sqlite_*'",
    );
    return rows.map(([name]) => ({ label: String(name), parts: [String(name)], reach: 'own' }));
  },
  // Any column can hold text of any length.
  async columns(query, { parts }) {
    const { rows } = await query('SELECT name, lower(type) FROM pragma_table_info(?)', parts);
    const encoding = (await query('PRAGMA encoding')).rows[0]?.[0];
    return rows.map(([name, type]) => ({
      name: String(name),
      type: String(type),
      kind: 'text',
      maxLength: undefined,
      isRecoded: encoding !== 'UTF-8',
    }));
  },
  async facts(query, { parts }) {
    const { rows } = await query(
      "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE AND sql LIKE '%update%' ORDER BY 1",
      parts,
    );
    return { triggers: rows.map(([name]) => String(name)), hasTransactions: true };
  },
  // Text is not checked on its way in, so it may hold bytes that a driver would replace.
  cellValue: ({ name, isRecoded }) =>
    isRecoded ? doubleQuoted(name) : `CAST(${doubleQuoted(name)} AS BLOB)`,
  begin: 'BEGIN IMMEDIATE',
  erase: (query) =>
    eraseUnused(query).then(
      () => undefined,
      (error) =>
        `Old hashes may remain in the file's free space (${messageOf(error)}). Run the same command again.`,
    ),
  async keys(query, { parts }) {
    const { rows } = await query(
      'SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk',
      parts,
    );
    const key = rows.map(([name]) => String(name));
    // A primary key may hold nulls here.
    const nulls = ['0', ...key.map((name) => `${doubleQuoted(name)} IS NULL`)].join(' OR ');
    const withNull = await query(
      `SELECT 1 FROM ${doubleQuoted(parts[0] ?? '')} WHERE ${nulls} LIMIT 1`,
    );
    return [key.length > 0 && withNull.rows.length === 0 ? key : ['_rowid_']];
  },
  hasRowComparison: true,
  sameBytes: ({ name }, value, bind) =>
    `CAST(${doubleQuoted(name)} AS BLOB) = CAST(${bind(value)} AS BLOB)`,
};
