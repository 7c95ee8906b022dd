import { createCipheriv } from 'node:crypto';
import { checkObject, integerOf, textOf } from '../core/arguments';
import { invalidArgument, malformed } from '../core/errors';
import { checkDigestLength, MIN_DIGEST_BYTES } from '../schemes/fields';
import { fromEitherBase64, splitAtSalt } from '../schemes/salt-column';
import type { Scheme } from '../schemes/scheme';
import { scryptRecipe } from './scrypt';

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

function base64Of(value: unknown, name: string, leastBytes: number): Buffer {
  const bytes = fromEitherBase64(textOf(value, name));
  if (bytes === null || bytes.length < leastBytes)
    throw invalidArgument(`${name} must be base64 of at least ${leastBytes} bytes`);
  return bytes;
}

/**
 * Firebase Authentication: the project's signer key, encrypted under scrypt of the password.
 * @example firebaseScrypt({ signerKey, saltSeparator: 'Bw==', rounds: 8, memCost: 14 });
 */
export function firebaseScrypt(options: FirebaseScryptOptions): Scheme {
  checkObject(options, 'firebaseScrypt()', [
    'signerKey',
    'saltSeparator',
    'rounds',
    'memCost',
    'name',
  ]);
  const signerKey = base64Of(options.signerKey, 'signerKey', MIN_DIGEST_BYTES);
  const separator = base64Of(options.saltSeparator, 'saltSeparator', 0);
  const costs = {
    logN: integerOf(options.memCost, 'memCost', 1, 31),
    blockSize: integerOf(options.rounds, 'rounds', 1, 1024),
    parallelism: 1,
  };
  const name = options.name ?? 'firebase-scrypt';
  const encrypt = (key: Buffer): Buffer =>
    createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(signerKey);
  return {
    name,
    split: (stored) => (stored.includes(':') ? splitAtSalt(stored, signerKey.length) : null),
    read(setting, digestLength) {
      checkDigestLength(name, digestLength, signerKey.length);
      const salt = fromEitherBase64(setting);
      if (salt === null) throw malformed(name, 'its salt is not base64');
      // Obsolete, so that the signer key and the salt column can one day go.
      return {
        ...scryptRecipe(name, costs, Buffer.concat([salt, separator]), 32, encrypt),
        obsolete: true,
      };
    },
  };
}
