// Statements and transactions over one link.
import type { Connection, Dialect, Query } from './dialect';
import { Link, type LinkOptions } from './link';

export class Session extends Link<Connection> {
  readonly dialect: Dialect;

  constructor(dialect: Dialect, location: string, options: LinkOptions) {
    super(dialect, location, options);
    this.dialect = dialect;
  }

  readonly query: Query = (sql, values) => this.run(({ query }) => query(sql, values));

  /** Commits if `body` returns, and rolls back if it throws. It runs again if the connection breaks. */
  transaction<T>(body: (query: Query) => Promise<T>): Promise<T> {
    return this.run(async ({ query }) => {
      await query(this.dialect.begin);
      try {
        const result = await body(query);
        await query('COMMIT');
        return result;
      } catch (error) {
        await query('ROLLBACK').catch(() => this.drop());
        throw error;
      }
    });
  }
}
