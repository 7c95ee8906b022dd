// MySQL and MariaDB.
import type * as Mysql from 'mysql2/promise';
import { type ColumnInfo, type Dialect, grouped, type Query, type Value } from './dialect';
import { findDriver, missingDriver } from './driver';
import { mysqlOptions } from './mysql-options';

const KINDS: [RegExp, ColumnInfo['kind']][] = [
  [/char$|text$/, 'text'],
  [/binary$|blob$/, 'bytes'],
  [/^(?:tiny|small|medium|big)?int$/, 'integer'],
];
const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
/** These sort by their number. */
const isNumbered = ({ type }: ColumnInfo): boolean => /^(?:enum|set|bit)$/.test(type);
const lockNames = (ids: bigint[]): string[] => ids.map((id) => `saltern ${id}`);

/** Whether the user has it for the whole server, the database or the table. A role's rights do not show. */
async function hasPrivilege(
  query: Query,
  name: string,
  [schema, table]: string[],
): Promise<boolean> {
  const granted = (level: string, condition = 'TRUE'): string =>
    `SELECT 1 FROM information_schema.${level}_privileges WHERE privilege_type = '${name}'
     AND REPLACE(grantee, '''', '') = CURRENT_USER() AND ${condition}`;
  const { rows } = await query(
    [
      granted('user'),
      granted('schema', '? LIKE table_schema'),
      granted('table', 'table_schema = ? AND table_name = ?'),
    ].join(' UNION '),
    [schema ?? '', schema ?? '', table ?? ''],
  );
  return rows.length > 0;
}

/** An ALTER TABLE checks every date again, and a strict server refuses the zeros that an older one took. */
async function despiteZeroDates(query: Query, statement: string): Promise<string> {
  const mode = "sql_mode = 'NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO'";
  return /MariaDB/.test(String((await query('SELECT VERSION()')).rows[0]?.[0]))
    ? `SET STATEMENT ${mode} FOR ${statement}`
    : `SET @saltern_mode = @@sql_mode, ${mode}; ${statement} SET sql_mode = @saltern_mode;`;
}

export const mysql: Dialect = {
  name: 'mysql',
  async connect(url, { password }) {
    const driver = findDriver<typeof Mysql>('mysql2') ?? missingDriver('mysql2', 'MySQL');
    const { prefersTls, ...given } = mysqlOptions(url, password);
    const options = {
      ...given,
      rowsAsArray: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
      dateStrings: true,
      maxPreparedStatements: 64,
    };
    const connection = await driver.createConnection(options).catch((error) => {
      if (!prefersTls || !/^HANDSHAKE_(?:NO_SSL_SUPPORT|SSL_ERROR)$/.test(error.code)) throw error;
      const { ssl: _, ...plain } = options;
      return driver.createConnection(plain);
    });
    connection.on('error', () => {}); // the next query reports it
    // In any other mode, a value that is too long is cut short with only a warning.
    await connection.query("SET SESSION sql_mode = 'STRICT_ALL_TABLES', autocommit = 1");
    return {
      async query(sql, values) {
        const [result] = await (values
          ? connection.execute(sql, values as string[])
          : connection.query(sql));
        return Array.isArray(result)
          ? { rows: result as Value[][], changed: 0 }
          : { rows: [], changed: result.affectedRows };
      },
      close: () => connection.end().catch(() => connection.destroy()),
    };
  },
  async identify(query, location) {
    const { host, port, socketPath } = mysqlOptions(location, undefined);
    const { rows } = await query('SELECT DATABASE()');
    return { server: socketPath ?? `${host}:${port}`, database: String(rows[0]?.[0] ?? '') };
  },
  advice: ({ message }) =>
    /self.signed|unable to (?:verify|get)/.test(message)
      ? "add ssl-ca=FILE to the URL, with the server's certificate or its authority's"
      : undefined,
  classify({ code = '', message }) {
    if (code === 'ER_ACCESS_DENIED_ERROR') return 'password';
    const isPassing =
      /^(?:E[A-Z]{3}|PROTOCOL_|ER_(?:SERVER_SHUTDOWN|LOCK_|CONNECTION_KILLED|QUERY_INTERRUPTED))/.test(
        code,
      );
    return isPassing || /closed state|was killed/.test(message) ? 'passing' : undefined;
  },
  quote,
  placeholder: () => '?',
  async tables(query) {
    const { rows } = await query(
      `SELECT table_schema, table_name, table_schema = DATABASE() FROM information_schema.tables
       WHERE table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')
         AND table_schema NOT IN ('mysql', 'sys', 'performance_schema') ORDER BY 1, 2`,
    );
    return rows.map(([schema, name, isCurrent]) => ({
      label: Number(isCurrent) ? String(name) : `${schema}.${name}`,
      parts: [String(schema), String(name)],
      reach: Number(isCurrent) ? 'own' : 'far',
    }));
  },
  async columns(query, { parts }) {
    const { rows } = await query(`SHOW FULL COLUMNS FROM ${parts.map(quote).join('.')}`);
    return rows.map(([name, definition, collation, , , , extra, privileges]) => {
      const [, type = '', length] =
        /^(\w+)(?:\((\d+)\))?/.exec(String(definition).toLowerCase()) ?? [];
      const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other';
      return {
        name: String(name),
        type,
        kind,
        maxLength: length ? Number(length) : type.startsWith('tiny') ? 255 : undefined,
        isHidden: !String(privileges).includes('select'),
        isStamped: /\bon update\b/i.test(String(extra)),
        isRecoded: kind === 'text' && !/^(?:utf8|ascii)/.test(String(collation)),
      };
    });
  },
  async mayHideTables(query) {
    const { rows } = await query('SELECT DATABASE()');
    return !(await hasPrivilege(query, 'SELECT', [String(rows[0]?.[0])]));
  },
  hasUnlistedColumns: (query, { parts }) =>
    query(`SELECT * FROM ${parts.map(quote).join('.')} LIMIT 0`).then(
      () => false,
      () => true,
    ),
  async facts(query, { parts }) {
    const triggers = await query(
      `SELECT trigger_name FROM information_schema.triggers
       WHERE event_object_schema = ? AND event_object_table = ? AND event_manipulation = 'UPDATE' ORDER BY 1`,
      parts,
    );
    const engine = await query(
      `SELECT e.transactions = 'YES' AND e.savepoints = 'YES' AND t.engine <> 'Aria' FROM information_schema.tables t
       JOIN information_schema.engines e ON e.engine = t.engine WHERE t.table_schema = ? AND t.table_name = ?`,
      parts,
    );
    return {
      triggers: triggers.rows.map(([name]) => String(name)),
      mayHideTriggers: !(await hasPrivilege(query, 'TRIGGER', parts)),
      hasTransactions: Number(engine.rows[0]?.[0]) === 1,
    };
  },
  cellValue: ({ name, kind }) =>
    kind === 'text' || kind === 'bytes' ? quote(name) : `CONVERT(${quote(name)} USING utf8mb4)`,
  storedBytes: ({ name }) => `HEX(${quote(name)})`,
  begin: 'START TRANSACTION',
  async keys(query, { parts }) {
    // Of each row: 1 is Non_unique, 2 Key_name, 4 Column_name and 9 Null. The primary key comes first.
    const { rows } = await query(`SHOW INDEX FROM ${parts.map(quote).join('.')}`);
    const unfit = rows
      .filter((row) => Number(row[1]) || row[4] === null || row[9] === 'YES')
      .map((row) => row[2]);
    return grouped(
      rows.filter((row) => !unfit.includes(row[2])).map((row) => [row[2] ?? '', row[4] ?? '']),
    );
  },
  keyValue: (column) => quote(column.name) + (isNumbered(column) ? ' + 0' : ''),
  // A string would be compared with a number as a double.
  keyOperand: (column, placeholder) =>
    column.kind === 'integer' || column.type === 'decimal' || isNumbered(column)
      ? `CAST(${placeholder} AS DECIMAL(65, ${column.type === 'decimal' ? 30 : 0}))`
      : placeholder,
  hasRowComparison: false,
  sameBytes({ name, kind }, value, bind) {
    const bytes = kind === 'bytes' ? quote(name) : `CONVERT(${quote(name)} USING utf8mb4)`;
    return `HEX(${bytes}) = ${bind(
      Buffer.from(value instanceof Uint8Array ? value : String(value))
        .toString('hex')
        .toUpperCase(),
    )}`;
  },
  // MODIFY drops whatever it does not repeat, so the column's own definition is the pattern.
  async widening(query, { parts }, { name, kind }, length) {
    const table = parts.map(quote).join('.');
    const definition = String((await query(`SHOW CREATE TABLE ${table}`)).rows[0]?.[1]);
    const line =
      definition.split('\n').find((each) => each.trim().startsWith(`${quote(name)} `)) ?? '';
    const rest = line
      .trim()
      .slice(quote(name).length)
      .replace(/^ \w+(?:\(\d+\))?|,$/g, '');
    const history = /\) [^\n]*WITH SYSTEM VERSIONING/.test(definition)
      ? 'SET system_versioning_alter_history = KEEP; '
      : '';
    const statement = `ALTER TABLE ${table} MODIFY ${quote(name)} ${kind === 'bytes' ? 'varbinary' : 'varchar'}(${length})${rest};`;
    const hasDates = /^\s*`.*` (?:date|timestamp)/m.test(definition);
    return history + (hasDates ? await despiteZeroDates(query, statement) : statement);
  },
  async tryLocks(query, ids) {
    const { rows } = await query(`SELECT ${ids.map(() => 'GET_LOCK(?, 0)')}`, lockNames(ids));
    return (rows[0] ?? []).map((result) => Number(result) === 1);
  },
  unlock: (query, ids) => query(`SELECT ${ids.map(() => 'RELEASE_LOCK(?)')}`, lockNames(ids)),
};
