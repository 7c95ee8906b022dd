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
export type ImportSource = keyof typeof SOURCES;
const IMPORT_SOURCES = Object.keys(SOURCES) as ImportSource[];

let reader: Reader | undefined;

/**
 * The string to store for one exported user, which every policy reads; or null if the user has no
 * password. Throws ERR_SALTERN_UNKNOWN_SCHEME or ERR_SALTERN_MALFORMED_HASH with the reason otherwise.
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
