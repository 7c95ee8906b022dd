// A database that speaks SQL.
import type { SharedStore } from '../store';
import { tablesWithAccounts } from './accounts';
import type { Database } from './database';
import type { Dialect } from './dialect';
import type { LinkOptions } from './link';
import { findSchema } from './schema';
import { Session } from './session';
import { databaseStore } from './store';

export async function connectSql(
  dialect: Dialect,
  location: string,
  options: LinkOptions,
): Promise<Database> {
  const session = new Session(dialect, location, options);
  await session.open();
  return {
    findAccounts: (wanted, accounts) => tablesWithAccounts(session, wanted, accounts),
    async openTable(wishes) {
      const schema = await findSchema(session, wishes);
      return {
        store: databaseStore(session, schema) as SharedStore,
        source: {
          format: dialect.name,
          ...(await dialect.identify(session.query, location)),
          table: schema.table.label,
          key: schema.key.map(({ name }) => name),
          column: schema.hash.name,
          saltColumn: schema.salt?.name ?? null,
          triggers: schema.facts.triggers,
          warnings: schema.warnings,
        },
        fullName: schema.table.parts.join('.'),
      };
    },
    close: () => session.close(),
  };
}
