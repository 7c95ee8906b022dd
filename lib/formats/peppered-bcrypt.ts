import { checkObject, choiceOf, sizedBytesOf } from '../core/arguments';
import { bcryptHasher, splitBcrypt } from './bcrypt';
import { holdsAny, type Scheme } from './common/scheme';

/** The options of {@link pepperedBcrypt}. */
export interface PepperedBcryptOptions {
  /** Appended to the password. */
  pepper: string | Uint8Array;
  /** The version that the old system wrote. Default '2a', as Ruby does. */
  version?: '2a' | '2b' | '2y';
  /** Default 'peppered-bcrypt'. */
  name?: string;
}

/**
 * Devise: bcrypt of the password followed by a secret. Such a hash looks like any other of its
 * version, so a policy tries it with the pepper and then without.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example pepperedBcrypt({ pepper: process.env.DEVISE_PEPPER });
 */
export function pepperedBcrypt(options: PepperedBcryptOptions): Scheme {
  checkObject(options, 'pepperedBcrypt()', ['pepper', 'version', 'name']);
  const pepper = sizedBytesOf(options.pepper, 'pepper', 1, 4096);
  const prefix = `$${choiceOf(options.version ?? '2a', 'version', ['2a', '2b', '2y'])}$`;
  const name = options.name ?? 'peppered-bcrypt';
  return {
    name,
    split: (stored) => (stored.startsWith(prefix) ? splitBcrypt(name, stored) : null),
    read: (setting, digestLength) => ({
      ...bcryptHasher(name, setting, digestLength, (password) => Buffer.concat([password, pepper])),
      obsolete: true,
      mayHaveMade: (text) => holdsAny(text, pepper),
    }),
  };
}
