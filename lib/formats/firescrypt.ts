// Firebase's scrypt with the project's parameters written out, as Ory Kratos writes it:
//   $firescrypt$ln=<log2 N>,r=<rounds>,p=1$<salt>$<digest>$<salt separator>$<signer key>
import { base64Field, checkDigestLength, countOf, fieldsOf, namedValues } from './common/fields';
import type { Scheme } from './common/scheme';
import { firebaseHasher } from './firebase-scrypt';

const name = 'firescrypt';
const LAYOUT = /^\$firescrypt\$([^$]*)\$([^$]*)\$([^$]*)\$([^$]*)\$([^$]*)$/;

export const firescrypt: Scheme = {
  name,
  split(stored) {
    if (!stored.startsWith('$firescrypt$')) return null;
    const [list, salt, digest, separator, key] = fieldsOf(name, LAYOUT, stored);
    return {
      setting: `$firescrypt$${list}$${salt}$$${separator}$${key}`,
      digest: base64Field(name, 'digest', digest),
    };
  },
  read(setting, digestLength) {
    const [list = '', salt, , separator, key] = fieldsOf(name, LAYOUT, setting);
    const { ln, r, p } = namedValues(name, list, ['ln', 'r', 'p']);
    const signerKey = base64Field(name, 'signer key', key);
    checkDigestLength(name, digestLength, signerKey.length);
    checkDigestLength(name, digestLength);
    return firebaseHasher(
      name,
      {
        logN: countOf(name, 'ln', ln),
        blockSize: countOf(name, 'r', r),
        parallelism: countOf(name, 'p', p),
      },
      Buffer.concat([
        base64Field(name, 'salt', salt),
        base64Field(name, 'salt separator', separator),
      ]),
      signerKey,
    );
  },
};
