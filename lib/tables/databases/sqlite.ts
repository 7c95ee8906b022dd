// SQLite, through better-sqlite3 or else node:sqlite.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { SQLITE } from '../files/signatures';
import { type Dialect, doubleQuoted, findDriver, missingDriver, type Value } from './dialect';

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

export function isSqliteFile(path: string): boolean {
  try {
    if (!statSync(path).isFile()) return false;
    const head = Buffer.alloc(SQLITE.length);
    const descriptor = openSync(path, 'r');
    readSync(descriptor, head);
    closeSync(descriptor);
    return head.toString('latin1') === SQLITE;
  } catch {
    return false; // the reader of files says why
  }
}

function open(path: string, readOnly: boolean): Database {
  const Better = findDriver<Opener>('better-sqlite3');
  if (Better) return new Better(path, { readonly: readOnly, fileMustExist: true });
  const builtIn = process.getBuiltinModule?.('node:sqlite') as { DatabaseSync: Opener } | undefined;
  return builtIn
    ? new builtIn.DatabaseSync(path, { readOnly })
    : missingDriver('better-sqlite3', 'Before Node 22.13, SQLite');
}

export const sqlite: Dialect = {
  name: 'sqlite',
  async connect(path, { isWriting }) {
    const database = open(path, !isWriting);
    database.exec('PRAGMA busy_timeout = 2000');
    return {
      async query(sql, values = []) {
        await nextTurn(); // both drivers are synchronous
        const statement = database.prepare(sql);
        statement.safeIntegers?.();
        statement.setReadBigInts?.(true);
        return sql.startsWith('UPDATE')
          ? { rows: [], changed: Number(statement.run(...values).changes) }
          : { rows: statement.all(...values).map(Object.values), changed: 0 };
      },
      close: async () => database.close(),
    };
  },
  classify: ({ message }) => (/database is locked/.test(message) ? 'passing' : undefined),
  quote: doubleQuoted,
  placeholder: () => '?',
  async tables(query) {
    const { rows } = await query(
      "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND name NOT GLOB 'sqlite_*'",
    );
    return rows.map(([name]) => ({ label: String(name), parts: [String(name)] }));
  },
  // Any column can hold text of any length.
  async columns(query, { parts }) {
    const { rows } = await query('SELECT name, lower(type) FROM pragma_table_info(?)', parts);
    return rows.map(([name, type]) => ({
      name: String(name),
      type: String(type),
      kind: 'text',
      maxLength: undefined,
    }));
  },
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
