import type * as Pg from 'pg';
import {
  type ColumnInfo,
  type Dialect,
  doubleQuoted,
  findDriver,
  grouped,
  missingDriver,
} from './dialect';

const KINDS: [RegExp, ColumnInfo['kind']][] = [
  [/^(?:text|varchar|bpchar|citext)$/, 'text'],
  [/^bytea$/, 'bytes'],
  [/^int[248]$/, 'integer'],
];
/** Every value stays in the server's own text, which it reads back exactly. */
const AS_TEXT = { getTypeParser: () => (text: string) => text } as unknown as Pg.CustomTypesConfig;

export const postgres: Dialect = {
  name: 'postgres',
  async connect(url, { password }) {
    const { Client } = findDriver<typeof Pg>('pg') ?? missingDriver('pg', 'PostgreSQL');
    const extra =
      password === undefined
        ? ''
        : `${url.includes('?') ? '&' : '?'}password=${encodeURIComponent(password)}`;
    const client = new Client({
      connectionString: url + extra,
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
    const prepared = new Map<string, string>();
    return {
      async query(text, values = []) {
        // An update is sent for every row, and planning it would take as long as running it.
        if (text.startsWith('UPDATE') && !prepared.has(text))
          prepared.set(text, `saltern${prepared.size}`);
        const name = prepared.get(text) ?? '';
        const { rows, rowCount } = await client.query({ name, text, values, rowMode: 'array' });
        return { rows, changed: rowCount ?? 0 };
      },
      close: () => client.end(),
    };
  },
  classify({ code = '', message }) {
    if (code === '28P01' || /password must be a/.test(message)) return 'password';
    return /^(?:08|57P|40|E[A-Z]{3})/.test(code) || /terminat|not queryable|timeout/i.test(message)
      ? 'passing'
      : undefined;
  },
  quote: doubleQuoted,
  placeholder: (position) => `$${position}`,
  async tables(query) {
    const { rows } = await query(
      `SELECT n.nspname, c.relname, pg_table_is_visible(c.oid) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
       WHERE c.relkind IN ('r', 'p') AND NOT c.relispartition AND n.nspname !~ '^(pg_|information_schema$)' ORDER BY 1, 2`,
    );
    return rows.map(([schema, name, isVisible]) => ({
      label: isVisible === 't' ? String(name) : `${schema}.${name}`,
      parts: [String(schema), String(name)],
    }));
  },
  async columns(query, { parts }) {
    const { rows } = await query(
      `SELECT column_name, udt_name, character_maximum_length FROM information_schema.columns
       WHERE table_schema = $1 AND table_name = $2 ORDER BY ordinal_position`,
      parts,
    );
    return rows.map(([name, type, length]) => ({
      name: String(name),
      type: String(type),
      kind: KINDS.find(([pattern]) => pattern.test(String(type)))?.[1] ?? 'other',
      maxLength: length === null ? undefined : Number(length),
    }));
  },
  async keys(query, { parts }) {
    const { rows } = await query(
      `SELECT i.indexrelid, a.attname FROM pg_index i
       CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY k(number, place)
       JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = k.number
       WHERE i.indrelid = $1::regclass AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
         AND k.place <= i.indnkeyatts AND NOT EXISTS (
           SELECT FROM pg_attribute b WHERE b.attrelid = i.indrelid AND b.attnum = ANY (i.indkey) AND NOT b.attnotnull)
       ORDER BY i.indisprimary DESC, i.indexrelid, k.place`,
      [parts.map(doubleQuoted).join('.')],
    );
    return grouped(rows);
  },
  hasRowComparison: true,
  // format() gives the text that was read, padding and all, whatever the type.
  sameBytes: ({ name }, value, bind) =>
    `format('%s', ${doubleQuoted(name)}) COLLATE "C" = ${bind(value)}`,
  decode: ({ kind }, value) =>
    kind === 'bytes' ? Buffer.from(String(value).slice(2), 'hex') : String(value),
  widening: async (_query, { parts }, { name }, length) =>
    `ALTER TABLE ${parts.map(doubleQuoted).join('.')} ALTER COLUMN ${doubleQuoted(name)} TYPE varchar(${length});`,
  async tryLocks(query, ids) {
    const { rows } = await query('SELECT pg_try_advisory_lock(id) FROM unnest($1::bigint[]) id', [
      `{${ids}}`,
    ]);
    return rows.map(([isMine]) => isMine === 't');
  },
  unlock: (query, ids) =>
    query('SELECT pg_advisory_unlock(id) FROM unnest($1::bigint[]) id', [`{${ids}}`]),
};
