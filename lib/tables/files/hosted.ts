// Rows that are a hosted service's records, which importHash() reads.
import { hasCode } from '../../core/errors';
import { type ImportSource, importHash } from '../../imports';
import type { Item } from '../findings';
import type { Row } from './syntax';

export interface Service {
  service: ImportSource;
  /** What a report calls the column. */
  field: string;
}

const AUTH0: Service = { service: 'auth0', field: 'custom_password_hash' };
/** The columns that a service's export has, all of them. */
const SIGNS: [RegExp[], Service][] = [
  [
    [/^credentials\.\d+\.(?:secretData|hashedSaltedValue)$/],
    { service: 'keycloak', field: 'credentials' },
  ],
  [[/^custom_password_hash\.algorithm$/], AUTH0],
  [[/^password_hasher$/, /^password_digest$/], { service: 'clerk', field: 'password_digest' }],
  [[/^localId$/, /^passwordHash$/, /^salt$/], { service: 'firebase', field: 'passwordHash' }],
];
/** The cells that hold a record's digest. A wrapped hash takes its place, and importHash() passes that on. */
const DIGEST_CELL =
  /^(?:credentials\.\d+\.(?:secretData|hashedSaltedValue)|custom_password_hash\.hash\.value|password_?[hH]ash|password_digest)$/;

export function serviceOf(names: string[]): Service | undefined {
  return SIGNS.find(([signs]) => signs.every((sign) => names.some((name) => sign.test(name))))?.[1];
}

/** Auth0's few users with a custom hash may come long after the rows that were sampled. */
export function serviceOfRow({ record }: Row): Service | undefined {
  return record && AUTH0.field in record ? AUTH0 : undefined;
}

export interface Imported extends Omit<Item, 'line'> {
  /** The cell to replace, if not the table's usual one; -1 if there is none. */
  column?: number;
  /** The cell's text for a wrapped hash. */
  toCell?: (wrapped: string) => string;
}

function digestColumn({ cells }: Row, names: string[]): number {
  const isPassword = (name: string): boolean =>
    !name.startsWith('credentials.') ||
    cells[names.indexOf(name.replace(/\w+$/, 'type'))] === 'password';
  return names.findIndex((name, i) => cells[i] && DIGEST_CELL.test(name) && isPassword(name));
}

export function importRow({ service }: Service, row: Row, names: string[]): Imported {
  const record: { passwordHash?: unknown } =
    row.record ?? Object.fromEntries(names.map((name, i) => [name, row.cells[i]?.trim()]));
  try {
    if (service === 'firebase') {
      // Only a login needs the project's key. Every project has these costs.
      const signerKey = String(record.passwordHash);
      return {
        stored: importHash(service, record, {
          signerKey,
          saltSeparator: 'Bw==',
          rounds: 8,
          memCost: 14,
        }),
        column: -1,
      };
    }
    const column = digestColumn(row, names);
    const isJson = names[column]?.endsWith('secretData');
    return {
      stored: importHash(service, record),
      column,
      toCell: (value) => (isJson ? JSON.stringify({ value }) : value),
    };
  } catch (error) {
    if (hasCode(error, 'ERR_SALTERN_UNKNOWN_SCHEME'))
      return { fault: { verdict: 'unknown', reason: error.message } };
    if (!hasCode(error, 'ERR_SALTERN_MALFORMED_HASH', 'ERR_SALTERN_INVALID_ARGUMENT')) throw error;
    return { fault: { verdict: 'damaged', reason: error.message } };
  }
}
