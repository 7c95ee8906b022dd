// Django's hashers, each `<algorithm>$…`. Its salts are used as text.

import { DIGEST_BYTES, digestOf, spelled } from '../algorithms/digests';
import { fromBase64 } from '../core/encodings';
import { malformed } from '../core/errors';
import { argon2 } from './argon2';
import { bcryptRecipe, splitBcrypt } from './bcrypt';
import { pbkdf2Recipe, scryptRecipe } from './common/derivations';
import {
  checkDigestLength,
  countOf,
  fieldsOf,
  splitCharacters,
  splitEncoded,
} from './common/fields';
import type { Parts, Recipe, Scheme } from './common/scheme';
import { desCrypt } from './des-crypt';
import { isPasswordHash } from './password-hash';

const name = 'django';

interface Hasher {
  split(stored: string): Parts;
  /** `rest` is the setting after the algorithm's name and its `$`. */
  read(rest: string, digestLength: number): Recipe;
}

const splitBase64 = (stored: string): Parts => splitEncoded(name, stored, 'base64');

function pbkdf2Hasher(digest: 'sha1' | 'sha256'): Hasher {
  return {
    split: splitBase64,
    read(rest, digestLength) {
      const [count, salt = ''] = fieldsOf(name, /^([^$]*)\$([^$]*)\$$/, rest);
      const iterations = countOf(name, 'iteration count', count);
      // Clerk has the same layout, but decodes the salt. Django's salts are letters and digits.
      const decoded = digest === 'sha256' && salt !== '' ? fromBase64(salt) : null;
      const isLikelyClerk = decoded !== null && /[+/=]/.test(salt);
      const isLonger = decoded !== null && digestLength > DIGEST_BYTES[digest];
      checkDigestLength(name, digestLength, isLonger ? undefined : DIGEST_BYTES[digest]);
      const salts = [...(isLonger ? [] : [Buffer.from(salt)]), ...(decoded ? [decoded] : [])];
      const recipes = (isLikelyClerk ? salts.reverse() : salts).map((bytes) =>
        pbkdf2Recipe(digest, iterations, bytes, digestLength),
      );
      return {
        ...recipes[0],
        derive: (password) => recipes.flatMap((recipe) => recipe.derive(password)),
      };
    },
  };
}

function digestHasher(digest: 'md5' | 'sha1'): Hasher {
  return {
    split: (stored) => splitEncoded(name, stored, 'hex'),
    read(rest, digestLength) {
      const [salt = ''] = fieldsOf(name, /^([^$]*)\$$/, rest);
      checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
      return { derive: (password) => digestOf(digest, Buffer.from(salt), password) };
    },
  };
}

function bcryptHasher(prehash?: (password: Buffer) => Buffer): Hasher {
  return {
    split: (stored) => splitBcrypt(name, stored, stored.indexOf('$') + 1),
    read: (rest, digestLength) => bcryptRecipe(name, rest, digestLength, prehash),
  };
}

const HASHERS = new Map<string, Hasher>(
  Object.entries({
    pbkdf2_sha256: pbkdf2Hasher('sha256'),
    pbkdf2_sha1: pbkdf2Hasher('sha1'),
    sha1: digestHasher('sha1'),
    md5: digestHasher('md5'),
    bcrypt: bcryptHasher(),
    bcrypt_sha256: bcryptHasher((password) => spelled(digestOf('sha256', password), 'hex')),
    argon2: {
      split: splitBase64,
      read: (rest, digestLength) => argon2.read(`$${rest}`, digestLength),
    },
    scrypt: {
      split: splitBase64,
      read(rest, digestLength) {
        const [n, salt = '', r, p] = fieldsOf(name, /^([^$]*)\$([^$]*)\$([^$]*)\$([^$]*)\$$/, rest);
        checkDigestLength(name, digestLength, 64);
        const costs = {
          logN: Math.log2(countOf(name, 'N', n)),
          blockSize: countOf(name, 'r', r),
          parallelism: countOf(name, 'p', p),
        };
        return scryptRecipe(name, costs, Buffer.from(salt), digestLength);
      },
    },
    crypt: {
      split: (stored) => splitCharacters(name, stored, stored.lastIndexOf('$') + 3, 11),
      read: (rest, digestLength) => desCrypt.read(rest.slice(rest.indexOf('$') + 1), digestLength),
    },
  } satisfies Record<string, Hasher>),
);

const algorithmOf = (text: string): string => text.slice(0, Math.max(0, text.indexOf('$')));

export const django: Scheme = {
  name,
  split: (stored) =>
    isPasswordHash(stored) ? null : (HASHERS.get(algorithmOf(stored))?.split(stored) ?? null),
  read(setting, digestLength) {
    const hasher = algorithmOf(setting);
    const recipe = HASHERS.get(hasher)?.read(setting.slice(hasher.length + 1), digestLength);
    if (recipe === undefined) throw malformed(name, 'it names no hasher of Django');
    return { ...recipe, parameters: { hasher, ...recipe.parameters } };
  },
};
