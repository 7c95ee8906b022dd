// From a hosted service's user to a stored string.
import { checkObject, choiceOf } from '../core/arguments';
import type { FirebaseScryptOptions } from '../formats/firebase-scrypt';
import { Reader } from '../policy/reader';
import { fromAuth0 } from './auth0';
import { fromClerk } from './clerk';
import type { Fields } from './fields';
import { fromFirebase } from './firebase';
import { fromKeycloak } from './keycloak';

const SOURCES = {
  keycloak: fromKeycloak,
  auth0: fromAuth0,
  clerk: fromClerk,
  firebase: fromFirebase,
};
/** The service that made an export. */
export type ImportSource = keyof typeof SOURCES;
const IMPORT_SOURCES = Object.keys(SOURCES) as ImportSource[];

let reader: Reader | undefined;

/**
 * The string to store for one exported user, which every policy reads; or null if the user has no
 * password.
 * @param source The service.
 * @param record For 'keycloak', a user of a realm export. For 'auth0', one with `passwordHash`,
 * `password_hash` or `custom_password_hash`, but for RIPEMD and Whirlpool. For 'clerk', one with
 * `password_digest` and `password_hasher`, but for `awscognito` and `hmac_sha256_utf16_b64`; the
 * string for `bcrypt_peppered` holds the pepper. For 'firebase', a user of `firebase auth:export`.
 * @param parameters Firebase's hash parameters. The string then holds the signer key;
 * firebaseScrypt() keeps that out of the table.
 * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be read.
 * @example importHash('auth0', user);
 */
export function importHash(
  source: ImportSource,
  record: object,
  parameters?: FirebaseScryptOptions,
): string | null {
  const convert = SOURCES[choiceOf(source, 'source', IMPORT_SOURCES)];
  checkObject(record, 'record');
  const stored = convert(record as Fields, parameters);
  reader ??= new Reader({ legacy: [] });
  return reader.read(stored) && stored;
}
