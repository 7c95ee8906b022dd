// Werkzeug (Flask): `<method>$<salt>$<hex digest>`. Its salts are used as text.
import { DIGEST_BYTES, DIGEST_NAMES, digestNameOf, digestOf, hmacOf } from '../algorithms/digests';
import { pbkdf2Hasher, scryptHasher } from './common/derivations';
import { checkDigestLength, countOf, fieldsOf, splitEncoded } from './common/fields';
import type { Hasher, Scheme } from './common/scheme';
import { isPasswordHash } from './password-hash';

const name = 'werkzeug';
// Any name that Python's hashlib takes: sha256, SHA256, sha3_256, sha512_224.
const DIGEST = '(?:md[45]|sha-?(?:1|(?:2-|3[-_])?(?:224|256|384|512)|512[-_]2(?:24|56)))';
const LAYOUT = new RegExp(
  `^(pbkdf2:${DIGEST}:\\d+|scrypt:\\d+:\\d+:\\d+|${DIGEST})\\$([^$]*)\\$$`,
  'i',
);

function hasherFor(
  [method = '', first, second, third]: string[],
  salt: Buffer,
  digestLength: number,
): Hasher {
  if (method.toLowerCase() === 'scrypt') {
    checkDigestLength(name, digestLength, 64);
    const params = {
      logN: Math.log2(countOf(name, 'N', first)),
      blockSize: countOf(name, 'r', second),
      parallelism: countOf(name, 'p', third),
    };
    return scryptHasher(name, params, salt, digestLength);
  }
  const digest = digestNameOf(
    (first ?? method).replace(/^sha-?2-/i, 'sha'),
    'digest',
    DIGEST_NAMES,
  );
  checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
  if (method.toLowerCase() === 'pbkdf2')
    return pbkdf2Hasher(digest, countOf(name, 'iteration count', second), salt, digestLength);
  return {
    derive: (password) =>
      salt.length > 0 ? hmacOf(digest, salt, password) : digestOf(digest, password),
  };
}

/** Old Werkzeug's HMACs have the very layout of Django's salted digests. */
export function looksLikeDjango(stored: string): boolean {
  return /^(?:md5|sha1)\$[^$]/.test(stored) && !isPasswordHash(stored);
}

export const werkzeug: Scheme = {
  name,
  split: (stored) =>
    (/^(?:pbkdf2:|scrypt:|sha(?:3_)?(?:224|256|384|512)\$)/.test(stored) &&
      !isPasswordHash(stored)) ||
    looksLikeDjango(stored)
      ? splitEncoded(name, stored, 'hex')
      : null,
  read(setting, digestLength) {
    const [method = '', salt = ''] = fieldsOf(name, LAYOUT, setting);
    const words = method.split(':');
    const hasher = hasherFor(words, Buffer.from(salt), digestLength);
    return { ...hasher, parameters: { method: words[0] ?? '', ...hasher.parameters } };
  },
};
