import type { ScryptParameters } from '../backend/requests';
import { runSync, wiping } from '../backend/task';
import { checkObject, integerOf, textOf } from '../core/arguments';
import { invalidArgument, malformed } from '../core/errors';
import { scryptHasher } from './common/derivations';
import { checkDigestLength, MIN_DIGEST_BYTES } from './common/fields';
import { fromEitherBase64, splitAtSalt } from './common/salt-column';
import type { Hasher, Scheme } from './common/scheme';

/** The project's "password hash parameters", as the Firebase console shows them. */
export interface FirebaseScryptOptions {
  /** base64 */
  signerKey: string;
  /** base64 */
  saltSeparator: string;
  rounds: number;
  memCost: number;
  /** Default 'firebase-scrypt'. */
  name?: string;
}

/** Obsolete, so that the signer key and the salt column can one day go. */
export function firebaseHasher(
  format: string,
  params: ScryptParameters,
  salt: Buffer,
  signerKey: Buffer,
): Hasher {
  const encrypt = (key: Buffer): Buffer =>
    runSync(wiping({ kind: 'aes-ctr', key, data: signerKey }, key));
  return { ...scryptHasher(format, params, salt, 32, encrypt), obsolete: true };
}

function base64Of(value: unknown, name: string, leastBytes: number): Buffer {
  const bytes = fromEitherBase64(textOf(value, name));
  if (bytes === null || bytes.length < leastBytes)
    throw invalidArgument(`${name} must be base64 of at least ${leastBytes} bytes`);
  return bytes;
}

export function firebaseParameters(options: FirebaseScryptOptions): {
  signerKey: Buffer;
  separator: Buffer;
  params: ScryptParameters;
} {
  checkObject(options, 'firebaseScrypt()', [
    'signerKey',
    'saltSeparator',
    'rounds',
    'memCost',
    'name',
  ]);
  const signerKey = base64Of(options.signerKey, 'signerKey', MIN_DIGEST_BYTES);
  const separator = base64Of(options.saltSeparator, 'saltSeparator', 0);
  const params = {
    logN: integerOf(options.memCost, 'memCost', 1, 31),
    blockSize: integerOf(options.rounds, 'rounds', 1, 1024),
    parallelism: 1,
  };
  return { signerKey, separator, params };
}

/**
 * Firebase Authentication: the project's signer key, encrypted under scrypt of the password.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example firebaseScrypt({ signerKey, saltSeparator: 'Bw==', rounds: 8, memCost: 14 });
 */
export function firebaseScrypt(options: FirebaseScryptOptions): Scheme {
  const { signerKey, separator, params } = firebaseParameters(options);
  const name = options.name ?? 'firebase-scrypt';
  return {
    name,
    split: splitAtSalt(signerKey.length),
    read(setting, digestLength) {
      checkDigestLength(name, digestLength, signerKey.length);
      const salt = fromEitherBase64(setting);
      if (salt === null) throw malformed(name, 'its salt is not base64');
      return firebaseHasher(name, params, Buffer.concat([salt, separator]), signerKey);
    },
  };
}
