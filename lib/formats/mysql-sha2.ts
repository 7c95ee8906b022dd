// MySQL's caching_sha2_password: sha256-crypt, with a salt of 20 bytes that need not be printable.
//   $A$<thousands of rounds, in three hex digits>$<salt><digest>
import { malformed } from '../core/errors';
import { checkDigestLength, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';
import { shaCryptDigest } from './sha-crypt';

const name = 'mysql-sha2';
const SETTING_CHARACTERS = 27;
const DIGEST_CHARACTERS = 43;

export const mysqlSha2: Scheme = {
  name,
  split: (stored) =>
    /^\$A\$[0-9A-F]{3}\$/i.test(stored)
      ? splitCharacters(name, stored, SETTING_CHARACTERS, DIGEST_CHARACTERS)
      : null,
  read(setting, digestLength) {
    const [count = '', salt = ''] = fieldsOf(name, /^\$A\$([0-9A-F]{3})\$(.{20})$/is, setting);
    checkDigestLength(name, digestLength, DIGEST_CHARACTERS);
    const rounds = 1000 * Number.parseInt(count, 16);
    if (rounds === 0 || Buffer.byteLength(salt) > salt.length)
      throw malformed(name, 'it has no rounds, or its salt is not ASCII');
    return {
      parameters: { rounds },
      demands: { maxRounds: rounds },
      algorithm: { scheme: 'sha512-crypt', rounds },
      obsolete: true,
      derive: (password) => shaCryptDigest('sha256', password, salt, rounds),
    };
  },
};
