// The encoders of Spring Security's DelegatingPasswordEncoder that are not a label on another format.
import { DIGEST_BYTES, type DigestName, digestOf, stretch } from '../algorithms/digests';
import { malformed } from '../core/errors';
import { pbkdf2Hasher, scryptHasher } from './common/derivations';
import {
  base64Field,
  checkDigestLength,
  decodeDigest,
  fieldsOf,
  splitEncoded,
  wrongLength,
} from './common/fields';
import type { Hasher, Parts, Scheme } from './common/scheme';

const name = 'spring';
const KEY_BYTES = 32;

/** Each is the hex of a salt and then 32 bytes. The label alone tells the parameters. */
const SALT_FIRST: Record<string, { saltBytes: number; hasher(salt: Buffer): Hasher }> = {
  '{pbkdf2}': { saltBytes: 8, hasher: (salt) => pbkdf2Hasher('sha1', 185_000, salt, KEY_BYTES) },
  '{pbkdf2@SpringSecurity_v5_8}': {
    saltBytes: 16,
    hasher: (salt) => pbkdf2Hasher('sha256', 310_000, salt, KEY_BYTES),
  },
  '{sha256}': {
    saltBytes: 8,
    hasher: (salt) => ({ derive: (password) => stretch('sha256', [salt, password], [], 1023) }),
  },
};
const SCRYPT = /^\{scrypt(?:@SpringSecurity_v5_8)?\}\$([0-9a-f]{1,8})\$([^$]*)\$$/;
/** Without a salt, `{MD4}` and `{MD5}` are read as LDAP's. */
const DIGEST = /^(\{(MD[45](?=\}\{)|SHA-1|SHA-256)\})(\{[^}]*\})?(.*)$/s;

const labelOf = (text: string): string => text.slice(0, text.indexOf('}') + 1);

function splitSaltFirst(stored: string, label: string, saltBytes: number): Parts | null {
  const at = label.length + 2 * saltBytes;
  // Dovecot and LDAP have a {SHA256} of their own, in any case.
  if (label === '{sha256}' && !/^[0-9a-f]{65,}$/i.test(stored.slice(label.length))) return null;
  if (stored.length !== at + 2 * KEY_BYTES)
    throw wrongLength(name, stored.length, at + 2 * KEY_BYTES);
  return { setting: stored.slice(0, at), digest: decodeDigest(name, stored.slice(at), 'hex') };
}

function readScrypt(setting: string, digestLength: number): Hasher {
  const [packed = '', salt] = fieldsOf(name, SCRYPT, setting);
  checkDigestLength(name, digestLength);
  const bits = Number.parseInt(packed, 16);
  const params = { logN: bits >>> 16, blockSize: (bits >> 8) & 255, parallelism: bits & 255 };
  return scryptHasher(name, params, base64Field(name, 'salt', salt), digestLength);
}

function read(setting: string, digestLength: number): Hasher {
  const label = labelOf(setting);
  if (label.startsWith('{scrypt')) return readScrypt(setting, digestLength);
  const encoder = SALT_FIRST[label];
  if (encoder) {
    const salt = decodeDigest(name, setting.slice(label.length), 'hex');
    if (salt.length !== encoder.saltBytes) throw malformed(name, 'its salt has the wrong length');
    checkDigestLength(name, digestLength, KEY_BYTES);
    return encoder.hasher(salt);
  }
  const [, tag = '', salt = ''] = fieldsOf(name, DIGEST, setting);
  const digest = tag.toLowerCase().replace('-', '') as DigestName;
  checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
  // The braces are hashed with the salt.
  return { derive: (password) => digestOf(digest, password, Buffer.from(salt)) };
}

export const spring: Scheme = {
  name,
  split(stored) {
    if (stored[0] !== '{') return null;
    const label = labelOf(stored);
    const encoder = SALT_FIRST[label];
    if (encoder && stored[label.length] !== '$')
      return splitSaltFirst(stored, label, encoder.saltBytes);
    if (/^\{scrypt(?:@SpringSecurity_v5_8)?\}/.test(stored))
      return splitEncoded(name, stored, 'base64');
    const [, own, , salt = '', body] = DIGEST.exec(stored) ?? [];
    if (body === undefined) return null;
    const digest = decodeDigest(name, body, /^[0-9a-f]*$/i.test(body) ? 'hex' : 'base64');
    return { setting: own + salt, digest };
  },
  read(setting, digestLength) {
    const hasher = read(setting, digestLength);
    return {
      ...hasher,
      parameters: { encoder: labelOf(setting).slice(1, -1), ...hasher.parameters },
    };
  },
};
