// The table of users, in a PostgreSQL server (DATABASE_URL) or in memory (PGlite).
import { PGlite } from '@electric-sql/pglite';
import { Pool } from 'pg';

export interface User {
  id: number;
  username: string;
  passwordHash: string | null;
}

export interface Database {
  query<Row>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }>;
  close(): Promise<void>;
}

export const SELECT_USERS = 'SELECT id, username, password_hash AS "passwordHash" FROM demo_users';

function connect(url: string | undefined): Database {
  if (!url) return new PGlite();
  const pool = new Pool({ connectionString: url });
  pool.on('error', (error) => console.error(`an idle connection failed: ${error.message}`));
  return {
    query: async (sql, values) => ({ rows: (await pool.query(sql, values)).rows }),
    close: () => pool.end(),
  };
}

/** Under a lock, since two CREATE TABLE IF NOT EXISTS at once can collide. */
export async function createTable(database: Database, definition: string): Promise<void> {
  await database.query(`DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('demo tables'));
    CREATE TABLE IF NOT EXISTS ${definition};
  END $$`);
}

export async function openDatabase(url = process.env.DATABASE_URL): Promise<Database> {
  const database = connect(url);
  await createTable(
    database,
    'demo_users (id serial PRIMARY KEY, username text UNIQUE NOT NULL, password_hash varchar(255))',
  );
  return database;
}

/** Compare and swap: if the password has changed since `user` was read, the change stands. */
export async function replaceHash(
  database: Database,
  user: User,
  newHash: string,
): Promise<boolean> {
  const { rows } = await database.query(
    'UPDATE demo_users SET password_hash = $1 WHERE id = $2 AND password_hash = $3 RETURNING id',
    [newHash, user.id, user.passwordHash],
  );
  return rows.length === 1;
}
