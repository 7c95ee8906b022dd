// From a URL or an SQLite file to a store.
import { invalidArgument } from '../../core/errors';
import type { SharedStore } from '../store';
import type { Dialect } from './dialect';
import { mysql } from './mysql';
import { postgres } from './postgres';
import { type DatabaseWishes, findSchema } from './schema';
import { Session, type SessionOptions } from './session';
import { isSqliteFile, sqlite } from './sqlite';
import { databaseStore } from './store';

const DIALECTS: [(location: string) => boolean, Dialect][] = [
  [(location) => /^postgres(?:ql)?:\/\//i.test(location), postgres],
  [(location) => /^(?:mysql2?|mariadb):\/\//i.test(location), mysql],
  [isSqliteFile, sqlite],
];

export interface OpenStore {
  store: SharedStore;
  format: string;
  table?: string;
  column: string;
  close(): Promise<void>;
}

/** Undefined for a file that is no database. */
export async function openDatabase(
  location: string,
  options: DatabaseWishes & SessionOptions,
): Promise<OpenStore | undefined> {
  const dialect = DIALECTS.find(([isOne]) => isOne(location))?.[1];
  if (dialect === undefined) {
    // A file's error would repeat the name, and with it any password.
    if (/^[\w+:.-]{2,}:\/\//.test(location))
      throw invalidArgument(
        'a URL must begin with postgres:// or mysql://; for any other database, give saltern/tables a store',
      );
    return undefined;
  }
  const session = new Session(dialect, location, options);
  await session.open();
  try {
    const schema = await findSchema(session, options);
    const store = databaseStore(session, schema) as SharedStore;
    return {
      store,
      format: dialect.name,
      table: schema.table.label,
      column: schema.hash.name,
      close: () => session.close(),
    };
  } catch (error) {
    await session.close();
    throw error;
  }
}
