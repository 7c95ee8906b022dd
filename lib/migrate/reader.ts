// From whatever a database holds to the schemes that can read it.
import { checkFunction, checkObject, choiceOf, isBytes, kindOf } from '../core/arguments';
import { asBuffer, unpad } from '../core/encodings';
import { hasCode, invalidArgument, malformed, SalternError } from '../core/errors';
import { desCrypt } from '../formats/des-crypt';
import { envelopeSchemes, SCHEME_NAME } from '../formats/envelope';
import { OPT_IN, SELF_NAMING, UNSUPPORTED } from '../formats/table';
import { unlabel } from '../schemes/labels';
import { type Reading, readWith, type Scheme } from '../schemes/scheme';

type Column = string | Uint8Array | null | undefined;

/**
 * A stored hash, or a hash and the salt from another column. Null, '' and lock marks mean no
 * password.
 */
export type Stored = Column | { hash: Column; salt?: string | null | undefined };

export type LegacyName =
  | 'des-crypt'
  | 'hex-md5'
  | 'hex-sha1'
  | 'hex-sha256'
  | 'hex-sha512'
  | 'aspnet-identity'
  | 'better-auth';
export type Legacy = readonly (LegacyName | Scheme)[];
export type Readings = [Reading, ...Reading[]];

/** Far above any format's length, and checked before any pattern sees the value. */
export const MAX_STORED_CHARACTERS = 8192;
/** DES crypt's 11 characters are the shortest digest in use. */
const MIN_DIGEST_LENGTH = 11;

const BUILT_IN = [...SELF_NAMING, ...OPT_IN];
const RESERVED_NAMES = [...BUILT_IN.map(({ name }) => name), 'wrapped', 'peppered'];

function legacyScheme(entry: LegacyName | Scheme): Scheme[] {
  if (typeof entry === 'string') {
    // Naming a format that is always read does no harm.
    if (SELF_NAMING.some(({ name }) => name === entry)) return [];
    choiceOf(
      entry,
      'each name in legacy',
      OPT_IN.map(({ name }) => name),
    );
    return OPT_IN.filter(({ name }) => name === entry);
  }
  checkObject(entry, 'each entry of legacy');
  if (
    typeof entry.name !== 'string' ||
    !SCHEME_NAME.test(entry.name) ||
    (RESERVED_NAMES.includes(entry.name) && !BUILT_IN.includes(entry))
  ) {
    throw invalidArgument(
      "a scheme's name must be 1 to 40 of a-z, 0-9 and -, and not that of a built-in scheme",
    );
  }
  checkFunction(entry.split, "a scheme's split");
  checkFunction(entry.read, "a scheme's read");
  return [entry];
}

export function resolveLegacy(legacy: Legacy): Scheme[] {
  if (!Array.isArray(legacy))
    throw invalidArgument(`legacy must be an array, not ${kindOf(legacy)}`);
  const schemes = [...new Set(legacy.flatMap(legacyScheme))];
  if (new Set(schemes.map(({ name }) => name)).size < schemes.length) {
    throw invalidArgument('two legacy schemes have the same name; give one a `name` option');
  }
  return schemes;
}

function columnText(column: unknown): string {
  if (column === null || column === undefined) return '';
  if (isBytes(column)) return asBuffer(column).toString();
  if (typeof column === 'string') return column;
  throw invalidArgument(
    `stored must be a string, bytes, { hash, salt } or null, not ${kindOf(column)}`,
  );
}

/** The stored value as text, and the salt that came with it. */
export function columnsOf(stored: Stored): { hash: string; salt: string | undefined } {
  const isPair = typeof stored === 'object' && stored !== null && 'hash' in stored;
  const hash = unpad(columnText(isPair ? stored.hash : stored));
  const salt = isPair ? (stored.salt ?? undefined) : undefined;
  if (salt !== undefined && typeof salt !== 'string')
    throw invalidArgument(`stored.salt must be a string, not ${kindOf(salt)}`);
  if (hash.length + (salt?.length ?? 0) > MAX_STORED_CHARACTERS) {
    throw malformed('stored', `it is longer than ${MAX_STORED_CHARACTERS} characters`);
  }
  return { hash, salt };
}

function unknown(value: string, salt: string | undefined): SalternError {
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(value))?.[1];
  let message = unsupported && `the stored value is ${unsupported}, which Saltern cannot compute`;
  if (message === undefined) {
    const looksLike = (scheme: Scheme): boolean => {
      try {
        return scheme.split(value) !== null;
      } catch {
        return true;
      }
    };
    const optIn = salt ? undefined : OPT_IN.find(looksLike)?.name;
    message = `the stored value (${value.length} characters) is in no format that the policy reads`;
    if (optIn) message += `; it looks like ${optIn}, which must be listed as legacy`;
  }
  return new SalternError('ERR_SALTERN_UNKNOWN_SCHEME', message);
}

export class Reader {
  readonly #legacy: readonly Scheme[];
  readonly #selfNaming: readonly Scheme[];

  constructor(legacy: readonly Scheme[], peppers: ReadonlyMap<string, Uint8Array> = new Map()) {
    const schemes = new Map([...BUILT_IN, ...legacy].map((scheme) => [scheme.name, scheme]));
    this.#legacy = legacy;
    this.#selfNaming = [...SELF_NAMING, ...envelopeSchemes({ peppers, schemes })];
  }

  /**
   * Null when there is no password on record. More than one reading only if legacy schemes overlap.
   */
  read(stored: Stored, legacy = this.#legacy): Readings | null {
    const { hash, salt } = columnsOf(stored);
    const { value, isCrypt } = unlabel(hash);
    const readings: Reading[] = [];
    let damage: SalternError | undefined;

    // Damage counts only if no scheme can read the value: an application's own prefix may be `$7$`.
    const attempt = (scheme: Scheme, text: string): boolean => {
      try {
        const reading = readWith(scheme, text);
        if (reading === null) return false;
        if (!isBytes(reading.digest) || reading.digest.length < MIN_DIGEST_LENGTH) {
          throw malformed(scheme.name, 'its digest is missing or too short to be trusted');
        }
        readings.push(reading);
        return true;
      } catch (error) {
        if (!hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) throw error;
        damage ??= error;
        return false;
      }
    };

    if (value === '') return null;
    // The salt column outlives an upgrade, so the hash alone is tried as well.
    for (const scheme of legacy)
      (salt !== undefined && attempt(scheme, `${value}:${salt}`)) || attempt(scheme, value);
    if (isCrypt && !legacy.includes(desCrypt)) attempt(desCrypt, value);
    this.#selfNaming.some((scheme) => attempt(scheme, value));

    if (readings.length > 0) return readings as Readings;
    if (/^(?:!|\*(?![0-9A-F]{40}$))/.test(value)) return null;
    throw damage ?? unknown(value, salt);
  }
}
