// Atlassian's `{PKCS5S2}`: 16 bytes of salt and 32 of PBKDF2-HMAC-SHA1 at 10,000 iterations, in base64.
import { pbkdf2Hasher } from './common/derivations';
import { base64Field, checkDigestLength, fieldsOf, wrongLength } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'atlassian';
const LABEL = '{PKCS5S2}';
const LENGTH = LABEL.length + 64;

export const atlassian: Scheme = {
  name,
  split(stored) {
    if (!stored.startsWith(LABEL)) return null;
    if (stored.length !== LENGTH) throw wrongLength(name, stored.length, LENGTH);
    const bytes = base64Field(name, 'value', stored.slice(LABEL.length));
    return { setting: bytes.toString('hex', 0, 16), digest: bytes.subarray(16) };
  },
  read(setting, digestLength) {
    const [salt = ''] = fieldsOf(name, /^([0-9a-f]{32})$/, setting);
    checkDigestLength(name, digestLength, 32);
    return pbkdf2Hasher('sha1', 10_000, Buffer.from(salt, 'hex'), digestLength);
  },
};
