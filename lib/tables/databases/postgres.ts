// PostgreSQL.
import { type ColumnInfo, type Dialect, doubleQuoted, grouped, type TableName } from './dialect';
import { connectPostgres, schemaOf, serverOf } from './postgres-connection';

const KINDS: [RegExp, ColumnInfo['kind']][] = [
  [/^(?:text|varchar|bpchar|citext)$/, 'text'],
  [/^bytea$/, 'bytes'],
  [/^int[248]$/, 'integer'],
];

const relation = ({ parts }: TableName): string => parts.map(doubleQuoted).join('.');

/** The server prints a bytea in hex, or with `bytea_output = 'escape'` as text with octal escapes. */
function byteaOf(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const byteOf = (_: string, code: string): string =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8));
  return Buffer.from(text.replace(/\\(\\|[0-7]{3})/g, byteOf), 'latin1');
}

export const postgres: Dialect = {
  name: 'postgres',
  connect: connectPostgres,
  async identify(query, location) {
    const { rows } = await query('SELECT current_database()');
    return { server: serverOf(location), database: String(rows[0]?.[0]) };
  },
  advice: ({ message }) =>
    /self.signed|unable to (?:verify|get)/.test(message)
      ? "add sslrootcert=FILE to the URL, with the server's certificate or its authority's; or sslmode=no-verify, which trusts any server"
      : undefined,
  classify({ code = '', message }) {
    if (code === '28P01' || /password must be a/.test(message)) return 'password';
    return /^(?:08|57P|40|E[A-Z]{3})/.test(code) || /terminat|not queryable|timeout/i.test(message)
      ? 'passing'
      : undefined;
  },
  quote: doubleQuoted,
  placeholder: (position) => `$${position}`,
  async tables(query, location) {
    const { rows } = await query(
      `SELECT n.nspname, c.relname, pg_table_is_visible(c.oid) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
       WHERE c.relkind IN ('r', 'p') AND NOT c.relispartition AND n.nspname !~ '^(pg_|information_schema$)' ORDER BY 1, 2`,
    );
    const wanted = schemaOf(location);
    return rows.map(([schema, name, isVisible]) => {
      const isBare = isVisible === 't' && (wanted ?? schema) === schema;
      const withoutSchema = isBare ? 'own' : 'nearby';
      return {
        label: isBare ? String(name) : `${schema}.${name}`,
        parts: [String(schema), String(name)],
        reach: wanted === undefined ? withoutSchema : schema === wanted ? 'own' : 'far',
      };
    });
  },
  // Not from information_schema, which leaves out the columns that this role may not read.
  async columns(query, table) {
    const { rows } = await query(
      `SELECT a.attname, coalesce(b.typname, t.typname), greatest(a.atttypmod, t.typtypmod) - 4,
         has_column_privilege(a.attrelid, a.attnum, 'SELECT'), getdatabaseencoding()
       FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid LEFT JOIN pg_type b ON b.oid = t.typbasetype
       WHERE a.attrelid = $1::regclass AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`,
      [relation(table)],
    );
    return rows.map(([name, type, length, isReadable, encoding]) => {
      const kind = KINDS.find(([pattern]) => pattern.test(String(type)))?.[1] ?? 'other';
      return {
        name: String(name),
        type: String(type),
        kind,
        maxLength: kind === 'text' && Number(length) > 0 ? Number(length) : undefined,
        isHidden: isReadable !== 't',
        isRecoded: kind === 'text' && encoding !== 'UTF8',
      };
    });
  },
  async hidesRows(query, table) {
    const { rows } = await query(
      `WITH mine AS (
         SELECT polpermissive, pg_get_expr(polqual, polrelid) = 'true' AS passes_all FROM pg_policy
         WHERE polrelid = $1::regclass AND polcmd IN ('r', '*')
           AND EXISTS (SELECT FROM unnest(polroles) r WHERE CASE WHEN r = 0 THEN true ELSE pg_has_role(r, 'USAGE') END))
       SELECT row_security_active($1::regclass) AND (
         NOT EXISTS (SELECT FROM mine WHERE polpermissive AND passes_all)
         OR EXISTS (SELECT FROM mine WHERE NOT polpermissive AND NOT passes_all))`,
      [relation(table)],
    );
    return rows[0]?.[0] === 't';
  },
  async facts(query, table) {
    const { rows } = await query(
      `WITH RECURSIVE family(id) AS (
         SELECT $1::regclass::oid UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = id)
       SELECT tgname FROM pg_trigger JOIN family ON tgrelid = id WHERE NOT tgisinternal AND tgenabled <> 'D' AND tgtype & 16 > 0
       UNION SELECT rulename FROM pg_rewrite WHERE ev_class = $1::regclass AND ev_type = '2' ORDER BY 1`,
      [relation(table)],
    );
    return { triggers: rows.map(([name]) => String(name)), hasTransactions: true };
  },
  async keys(query, table) {
    const { rows } = await query(
      `SELECT i.indexrelid, a.attname FROM pg_index i
       CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY k(number, position)
       JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = k.number
       WHERE i.indrelid = $1::regclass AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
         AND k.position <= i.indnkeyatts AND NOT EXISTS (
           SELECT FROM pg_attribute b WHERE b.attrelid = i.indrelid AND b.attnum = ANY (i.indkey) AND NOT b.attnotnull)
       ORDER BY i.indisprimary DESC, i.indexrelid, k.position`,
      [relation(table)],
    );
    return grouped(rows);
  },
  hasRowComparison: true,
  // format() gives the text that was read, blanks and all, whatever the type.
  sameBytes: ({ name }, value, bind) =>
    `format('%s', ${doubleQuoted(name)}) COLLATE "C" = ${bind(value)}`,
  cellValue: ({ name }) => doubleQuoted(name),
  storedBytes: ({ name }) =>
    `encode(convert_to(format('%s', ${doubleQuoted(name)}), getdatabaseencoding()), 'hex')`,
  decode: ({ kind }, value) => (kind === 'bytes' ? byteaOf(String(value)) : String(value)),
  begin: 'BEGIN',
  runDeferred: 'SET CONSTRAINTS ALL IMMEDIATE',
  async widening(query, table, { name }, length) {
    const { rows } = await query(
      `SELECT DISTINCT CASE WHEN r.rulename = '_RETURN' THEN pg_describe_object('pg_class'::regclass, r.ev_class, 0)
         ELSE pg_describe_object(d.classid, d.objid, 0) END
       FROM pg_depend d JOIN pg_attribute a ON a.attrelid = d.refobjid AND a.attnum = d.refobjsubid
       LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
       WHERE d.refobjid = $1::regclass AND a.attname = $2 AND d.deptype = 'n'
         AND d.classid::regclass::text IN ('pg_rewrite', 'pg_trigger', 'pg_policy', 'pg_proc', 'pg_attrdef') ORDER BY 1`,
      [relation(table), name],
    );
    const statement = `ALTER TABLE ${relation(table)} ALTER COLUMN ${doubleQuoted(name)} TYPE varchar(${length});`;
    const blockers = rows
      .flat()
      .join(', ')
      .replace(/[\r\n]/g, ' ');
    return blockers
      ? `${statement} -- first drop these, and create them again after it: ${blockers}`
      : statement;
  },
  // The planner's statistics hold a sample of each column's values.
  async erase(query, table, { name }) {
    const analyze = `ANALYZE ${relation(table)} (${doubleQuoted(name)})`;
    const { rows } = await query(
      `SELECT pg_has_role(c.relowner, 'USAGE') OR pg_has_role(d.datdba, 'USAGE')
       FROM pg_class c, pg_database d WHERE c.oid = $1::regclass AND d.datname = current_database()`,
      [relation(table)],
    );
    if (rows[0]?.[0] === 't' && (await query(analyze).catch(() => false))) return undefined;
    return `Old hashes may remain in pg_stats until the table's owner runs: ${analyze};`;
  },
  async tryLocks(query, ids) {
    const { rows } = await query('SELECT pg_try_advisory_lock(id) FROM unnest($1::bigint[]) id', [
      `{${ids}}`,
    ]);
    return rows.map(([isMine]) => isMine === 't');
  },
  unlock: (query, ids) =>
    query('SELECT pg_advisory_unlock(id) FROM unnest($1::bigint[]) id', [`{${ids}}`]),
};
