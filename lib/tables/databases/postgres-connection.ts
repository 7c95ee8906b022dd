// From a postgres:// URL to a connection.
import type * as Pg from 'pg';
import type { Connection } from './dialect';
import { findDriver, missingDriver } from './driver';

/** Every value stays in the server's own text, which it reads back exactly. */
const AS_TEXT = { getTypeParser: () => (text: string) => text } as unknown as Pg.CustomTypesConfig;
/** For the modes that `pg` takes as demands, what `psql` tries, in order. */
const FALLBACKS: Record<string, string[]> = {
  prefer: ['no-verify', 'disable'],
  allow: ['disable', 'no-verify'],
};

const pgDriver = (): typeof Pg => findDriver<typeof Pg>('pg') ?? missingDriver('pg', 'PostgreSQL');

/** Not by `URL`, which refuses the socket form `postgres://user@/database`. */
const settingsOf = (url: string): URLSearchParams =>
  new URLSearchParams(url.split('?').slice(1).join('?'));

function withSettings(url: string, changes: Record<string, string | undefined>): string {
  const settings = settingsOf(url);
  for (const [name, value] of Object.entries(changes)) if (value) settings.set(name, value);
  return `${url.split('?', 1)[0]}?${String(settings).replaceAll('+', '%20')}`;
}

/** As Prisma and JDBC name it. */
export function schemaOf(url: string): string | undefined {
  return settingsOf(url).get('schema') || settingsOf(url).get('currentSchema') || undefined;
}

export function serverOf(url: string): string {
  const { host, port } = new (pgDriver().Client)(withSettings(url, { sslmode: 'disable' }));
  return `${host}:${port}`;
}

async function connectTo(connectionString: string): Promise<Pg.Client> {
  const client = new (pgDriver().Client)({
    connectionString,
    types: AS_TEXT,
    keepAlive: true,
    connectionTimeoutMillis: 15_000,
    fallback_application_name: 'saltern',
  });
  client.on('error', () => {}); // the next query reports it
  await client.connect().catch(async (error) => {
    void client.end().catch(() => {});
    throw error;
  });
  return client;
}

export async function connectPostgres(
  url: string,
  { password }: { password?: string | undefined },
): Promise<Connection> {
  const [first, second] =
    FALLBACKS[settingsOf(url).get('sslmode') ?? process.env.PGSSLMODE ?? ''] ?? [];
  const attempt = (sslmode?: string): Promise<Pg.Client> =>
    connectTo(withSettings(url, { password, sslmode }));
  const client = await attempt(first).catch((error) => {
    const isAboutTls = error.code === '28000' || /SSL|TLS/.test(error.message);
    if (second === undefined || !isAboutTls) throw error;
    return attempt(second);
  });
  // No statement is named, and no setting made: behind a pooler, neither would outlast a transaction.
  const query: Connection['query'] = async (text, values = []) => {
    const { rows, rowCount } = await client.query({ text, values, rowMode: 'array' });
    return { rows, changed: rowCount ?? 0 };
  };
  // A pooler makes up the process id that it gives a client.
  const { rows } = await query('SELECT pg_backend_pid()');
  const isPooled = Number(rows[0]?.[0]) !== (client as { processID?: number }).processID;
  return { query, isPooled, close: () => client.end() };
}
