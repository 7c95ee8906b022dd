// From a URL or an SQLite file to a store.
import { invalidArgument } from '../../core/errors';
import type { OpenStore } from '../store';
import type { Database, DatabaseWishes } from './database';
import type { LinkOptions } from './link';
import { connectMongodb } from './mongodb';
import { mysql } from './mysql';
import { postgres } from './postgres';
import { connectSql } from './sql';
import { sqlite } from './sqlite';
import { isSqliteFile } from './sqlite-file';

type Connect = (location: string, options: LinkOptions) => Promise<Database>;

const KINDS: [(location: string) => boolean, Connect][] = [
  [(location) => /^postgres(?:ql)?:\/\//i.test(location), connectSql.bind(null, postgres)],
  [(location) => /^(?:mysql2?|mariadb):\/\//i.test(location), connectSql.bind(null, mysql)],
  [(location) => /^mongodb(?:\+srv)?:\/\//.test(location), connectMongodb],
  [isSqliteFile, connectSql.bind(null, sqlite)],
];

/** Undefined for a file that is no database. The caller closes it. */
export async function connect(
  location: string,
  options: LinkOptions,
): Promise<Database | undefined> {
  const kind = KINDS.find(([isOne]) => isOne(location));
  // A file's error would repeat the name, and with it any password.
  if (kind === undefined && /^[\w+:.-]{2,}:\/\//.test(location))
    throw invalidArgument(
      'a URL must begin with postgres://, mysql://, mongodb:// or sqlite:; for any other database, give saltern/tables a store',
    );
  return kind?.[1](location, options);
}

/** Undefined for a file that is no database. */
export async function openDatabase(
  location: string,
  options: DatabaseWishes & LinkOptions,
): Promise<OpenStore | undefined> {
  const database = await connect(location, options);
  try {
    return database && { ...(await database.openTable(options)), close: database.close };
  } catch (error) {
    await database?.close();
    throw error;
  }
}
