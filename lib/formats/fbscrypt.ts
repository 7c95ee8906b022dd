// Firebase's scrypt as Supabase keeps it, with the last four fields in base64:
//   $fbscrypt$v=1,n=<log2 N>,r=<rounds>,p=1,ss=<salt separator>,sk=<signer key>$<salt>$<digest>
import { base64Field, checkDigestLength, countOf, fieldsOf, splitEncoded } from './common/fields';
import type { Scheme } from './common/scheme';
import { firebaseHasher } from './firebase-scrypt';

const name = 'fbscrypt';
const LAYOUT = /^\$fbscrypt\$v=1,n=(\d+),r=(\d+),p=(\d+)(?:,ss=([^,$]*))?,sk=([^$]*)\$([^$]*)\$$/;

export const fbscrypt: Scheme = {
  name,
  split: (stored) =>
    stored.startsWith('$fbscrypt$') ? splitEncoded(name, stored, 'base64') : null,
  read(setting, digestLength) {
    const [n, r, p, separator, key, salt] = fieldsOf(name, LAYOUT, setting);
    const signerKey = base64Field(name, 'signer key', key);
    checkDigestLength(name, digestLength, signerKey.length);
    checkDigestLength(name, digestLength);
    const params = {
      logN: countOf(name, 'n', n),
      blockSize: countOf(name, 'r', r),
      parallelism: countOf(name, 'p', p),
    };
    const salts = [base64Field(name, 'salt', salt), base64Field(name, 'salt separator', separator)];
    return firebaseHasher(name, params, Buffer.concat(salts), signerKey);
  },
};
