// RFC 2307 values and Crypt::SaltedHash's: `{SSHA512}` + base64(H(password ‖ salt) ‖ salt), and the
// unsalted `{SHA}`, `{MD5}` and so on.
import { DIGEST_BYTES, type DigestName, digestOf } from '../algorithms/digests';
import { malformed } from '../core/errors';
import { base64Field, checkDigestLength, fieldsOf } from './common/fields';
import type { Scheme } from './common/scheme';

export const LDAP_DIGESTS = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'] as const;

const name = 'ldap';
const TAGGED = /^(\{(S?)(MD[45]|SHA(?:1|224|256|384|512)?)\})(?!\{)(.*)$/is;

function digestFor(tag = ''): DigestName {
  return tag.toLowerCase().replace(/^sha$/, 'sha1') as DigestName;
}

export function formatSalted(digest: DigestName, data: Uint8Array[], salt: Uint8Array): string {
  const tag = digest === 'sha1' ? 'SHA' : digest.toUpperCase();
  return `{S${tag}}${Buffer.concat([digestOf(digest, ...data, salt), salt]).toString('base64')}`;
}

export const ldap: Scheme = {
  name,
  split(stored) {
    const [, label, salted, tag, body] = TAGGED.exec(stored) ?? [];
    if (body === undefined) return null;
    const bytes = base64Field(name, 'value', body);
    const length = DIGEST_BYTES[digestFor(tag)];
    checkDigestLength(name, salted ? Math.min(bytes.length, length) : bytes.length, length);
    // Without padding, a value cut short would pass for one with a shorter salt.
    if (salted && body.length % 4 !== 0)
      throw malformed(name, 'its base64 ends early; is the column too short?');
    return { setting: label + bytes.toString('base64', length), digest: bytes.subarray(0, length) };
  },
  read(setting, digestLength) {
    const [, , tag, saltText] = fieldsOf(name, TAGGED, setting);
    const digest = digestFor(tag);
    checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
    const salt = base64Field(name, 'salt', saltText);
    return {
      parameters: { digest, saltLength: salt.length },
      derive: (password) => digestOf(digest, password, salt),
    };
  },
};
