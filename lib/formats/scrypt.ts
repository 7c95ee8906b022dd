// `$scrypt$ln=17,r=8,p=1$<salt>$<digest>` (passlib and PHC; also with `n=`), and `$7$` (libxcrypt,
// libsodium).

import { crypt64Number, toCrypt64 } from '../core/encodings';
import { scryptHasher } from './common/derivations';
import {
  base64Field,
  checkDigestLength,
  countOf,
  cutShort,
  fieldsOf,
  namedValues,
  splitCharacters,
  splitEncoded,
} from './common/fields';
import type { Hasher, Scheme } from './common/scheme';

const name = 'scrypt';
const CRYPT_CHARACTERS = 43;

function readCrypt(setting: string, digestLength: number): Hasher {
  const [logN = 0, blockSize = 0, parallelism = 0] = fieldsOf(
    name,
    /^\$7\$([./0-9A-Za-z])([./0-9A-Za-z]{5})([./0-9A-Za-z]{5})[ -~]*\$$/,
    setting,
  ).map((field = '') => crypt64Number(field));
  checkDigestLength(name, digestLength, CRYPT_CHARACTERS);
  // The salt is used as it is written, not decoded.
  const salt = Buffer.from(setting.slice(14, -1));
  return scryptHasher(name, { logN, blockSize, parallelism }, salt, 32, (key) =>
    Buffer.from(toCrypt64(key)),
  );
}

export const scrypt: Scheme = {
  name,
  split(stored) {
    if (stored.startsWith('$scrypt$')) return splitEncoded(name, stored, 'base64');
    if (!stored.startsWith('$7$')) return null;
    const saltEnd = stored.lastIndexOf('$');
    if (saltEnd < 14) throw cutShort(name);
    return splitCharacters(name, stored, saltEnd + 1, CRYPT_CHARACTERS);
  },
  read(setting, digestLength) {
    if (setting.startsWith('$7$')) return readCrypt(setting, digestLength);
    const [list = '', salt] = fieldsOf(name, /^\$scrypt\$([^$]+)\$([^$]*)\$$/, setting);
    const { ln, n, r, p } = namedValues(name, list, ['ln', 'n', 'r', 'p']);
    checkDigestLength(name, digestLength);
    // Ory Kratos calls N itself `ln`. No logarithm is as high as 32.
    const exponent = countOf(name, n === undefined ? 'ln' : 'n', n ?? ln);
    const logN = n === undefined && exponent < 32 ? exponent : Math.log2(exponent);
    const params = { logN, blockSize: countOf(name, 'r', r), parallelism: countOf(name, 'p', p) };
    return scryptHasher(name, params, base64Field(name, 'salt', salt), digestLength);
  },
};
