import { DIGEST_NAMES, digestNameOf } from '../algorithms/digests';
import { checkObject, integerOf } from '../core/arguments';
import { fromLosslessText } from '../core/encodings';
import { pbkdf2Hasher } from './common/derivations';
import { checkDigestLength, MIN_DIGEST_BYTES } from './common/fields';
import { splitAtSalt } from './common/salt-column';
import type { Scheme } from './common/scheme';

/** The plugin's options of the same names. */
export interface PassportLocalMongooseOptions {
  /** Default 25,000. */
  iterations?: number;
  /** Default 512. */
  keylen?: number;
  /** Default 'sha256'. */
  digestAlgorithm?: string;
  /** Default 'passport-local-mongoose'. */
  name?: string;
}

/**
 * passport-local-mongoose: PBKDF2, with the text of the `salt` field as the salt.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example passportLocalMongoose(); // verify(password, { hash: user.hash, salt: user.salt })
 */
export function passportLocalMongoose(options: PassportLocalMongooseOptions = {}): Scheme {
  checkObject(options, 'passportLocalMongoose()', [
    'iterations',
    'keylen',
    'digestAlgorithm',
    'name',
  ]);
  const iterations = integerOf(options.iterations ?? 25_000, 'iterations', 1, 2 ** 31 - 1);
  const length = integerOf(options.keylen ?? 512, 'keylen', MIN_DIGEST_BYTES, 1024);
  const digest = digestNameOf(options.digestAlgorithm ?? 'sha256', 'digestAlgorithm', DIGEST_NAMES);
  const name = options.name ?? 'passport-local-mongoose';
  return {
    name,
    split: splitAtSalt(length),
    read(setting, digestLength) {
      checkDigestLength(name, digestLength, length);
      return {
        ...pbkdf2Hasher(digest, iterations, fromLosslessText(setting), length),
        obsolete: true,
      };
    },
  };
}
