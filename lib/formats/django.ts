// Django's hashers, each `<algorithm>$…`. Its salts are used as text.

import { DIGEST_BYTES, digestOf, encodedDigest } from '../algorithms/digests';
import { fromBase64 } from '../core/encodings';
import { malformed } from '../core/errors';
import { argon2 } from './argon2';
import { bcryptHasher, splitBcrypt } from './bcrypt';
import { pbkdf2Hasher, scryptHasher } from './common/derivations';
import {
  checkDigestLength,
  countOf,
  fieldsOf,
  splitCharacters,
  splitEncoded,
} from './common/fields';
import type { Hasher, Parts, Scheme } from './common/scheme';
import { desCrypt } from './des-crypt';
import { isPasswordHash } from './password-hash';

const name = 'django';

interface DjangoHasher {
  split(stored: string): Parts;
  /** `rest` is the setting after the algorithm's name and its `$`. */
  read(rest: string, digestLength: number): Hasher;
}

const splitBase64 = (stored: string): Parts => splitEncoded(name, stored, 'base64');

function pbkdf2Entry(digest: 'sha1' | 'sha256'): DjangoHasher {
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
        pbkdf2Hasher(digest, iterations, bytes, digestLength),
      );
      return {
        ...recipes[0],
        derive: (password) => recipes.flatMap((hasher) => hasher.derive(password)),
      };
    },
  };
}

function digestEntry(digest: 'md5' | 'sha1'): DjangoHasher {
  return {
    split: (stored) => splitEncoded(name, stored, 'hex'),
    read(rest, digestLength) {
      const [salt = ''] = fieldsOf(name, /^([^$]*)\$$/, rest);
      checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
      return { derive: (password) => digestOf(digest, Buffer.from(salt), password) };
    },
  };
}

function bcryptEntry(prehash?: (password: Buffer) => Buffer): DjangoHasher {
  return {
    split: (stored) => splitBcrypt(name, stored, stored.indexOf('$') + 1),
    read: (rest, digestLength) => bcryptHasher(name, rest, digestLength, prehash),
  };
}

const HASHERS = new Map<string, DjangoHasher>(
  Object.entries({
    pbkdf2_sha256: pbkdf2Entry('sha256'),
    pbkdf2_sha1: pbkdf2Entry('sha1'),
    sha1: digestEntry('sha1'),
    md5: digestEntry('md5'),
    bcrypt: bcryptEntry(),
    bcrypt_sha256: bcryptEntry((password) => encodedDigest(digestOf('sha256', password), 'hex')),
    argon2: {
      split: splitBase64,
      read: (rest, digestLength) => argon2.read(`$${rest}`, digestLength),
    },
    scrypt: {
      split: splitBase64,
      read(rest, digestLength) {
        const [n, salt = '', r, p] = fieldsOf(name, /^([^$]*)\$([^$]*)\$([^$]*)\$([^$]*)\$$/, rest);
        checkDigestLength(name, digestLength, 64);
        const params = {
          logN: Math.log2(countOf(name, 'N', n)),
          blockSize: countOf(name, 'r', r),
          parallelism: countOf(name, 'p', p),
        };
        return scryptHasher(name, params, Buffer.from(salt), digestLength);
      },
    },
    crypt: {
      split: (stored) => splitCharacters(name, stored, stored.lastIndexOf('$') + 3, 11),
      read: (rest, digestLength) => desCrypt.read(rest.slice(rest.indexOf('$') + 1), digestLength),
    },
  } satisfies Record<string, DjangoHasher>),
);

const hasherNameOf = (text: string): string => text.slice(0, Math.max(0, text.indexOf('$')));

export const django: Scheme = {
  name,
  split: (stored) =>
    isPasswordHash(stored) ? null : (HASHERS.get(hasherNameOf(stored))?.split(stored) ?? null),
  read(setting, digestLength) {
    const algorithm = hasherNameOf(setting);
    const hasher = HASHERS.get(algorithm)?.read(setting.slice(algorithm.length + 1), digestLength);
    if (hasher === undefined) throw malformed(name, 'it names no hasher of Django');
    return { ...hasher, parameters: { hasher: algorithm, ...hasher.parameters } };
  },
};
