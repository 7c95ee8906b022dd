// From a URL or an SQLite file to a store.
import { invalidArgument } from '../../core/errors';
import type { OpenStore, SharedStore } from '../store';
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

/** Undefined for a file that is no database. The caller closes the session. */
export async function openSession(
  location: string,
  options: SessionOptions,
): Promise<Session | undefined> {
  const dialect = DIALECTS.find(([isOne]) => isOne(location))?.[1];
  if (dialect === undefined) {
    // A file's error would repeat the name, and with it any password.
    if (/^[\w+:.-]{2,}:\/\//.test(location))
      throw invalidArgument(
        'a URL must begin with postgres://, mysql:// or sqlite:; for any other database, give saltern/tables a store',
      );
    return undefined;
  }
  const session = new Session(dialect, location, options);
  await session.open();
  return session;
}

/** Undefined for a file that is no database. */
export async function openDatabase(
  location: string,
  options: DatabaseWishes & SessionOptions,
): Promise<OpenStore | undefined> {
  const session = await openSession(location, options);
  if (session === undefined) return undefined;
  try {
    const schema = await findSchema(session, options);
    return {
      store: databaseStore(session, schema) as SharedStore,
      source: {
        format: session.dialect.name,
        ...(await session.dialect.identify(session.query, location)),
        table: schema.table.label,
        key: schema.key.map(({ name }) => name),
        column: schema.hash.name,
        saltColumn: schema.salt?.name ?? null,
        triggers: schema.facts.triggers,
        warnings: schema.warnings,
      },
      fullName: schema.table.parts.join('.'),
      close: () => session.close(),
    };
  } catch (error) {
    await session.close();
    throw error;
  }
}
