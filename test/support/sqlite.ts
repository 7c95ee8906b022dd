import { findDriver } from '../../lib/tables/databases/driver';

/** better-sqlite3 may need a compiler, so it is no dev dependency. `.ci/run` installs it. */
export const hasSqliteDriver = Boolean(
  findDriver('better-sqlite3') ?? process.getBuiltinModule?.('node:sqlite'),
);
