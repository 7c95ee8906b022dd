// passlib's bcrypt for passwords of any length: `$bcrypt-sha256$v=2,t=2b,r=12$<salt>$<digest>`, and
// its first version, `$bcrypt-sha256$2a,12$<salt>$<digest>`.
import { digestOf, encodedDigest, hmacOf } from '../algorithms/digests';
import { BCRYPT_DIGEST_CHARACTERS, bcryptHasher } from './bcrypt';
import { cutShort, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'bcrypt-sha256';
const LAYOUT = /^\$bcrypt-sha256\$(?:v=2,t=2b,r=|(2[ab]),)([1-9]\d?)\$([^$]*)\$$/;

export const bcryptSha256: Scheme = {
  name,
  split(stored) {
    if (!stored.startsWith('$bcrypt-sha256$')) return null;
    const setting = /^(?:\$[^$]*){3}\$/.exec(stored);
    if (setting === null) throw cutShort(name);
    return splitCharacters(name, stored, setting[0].length, BCRYPT_DIGEST_CHARACTERS);
  },
  read(setting, digestLength) {
    const [firstVersion, cost = '', salt = ''] = fieldsOf(name, LAYOUT, setting);
    const hasher = bcryptHasher(
      name,
      `$${firstVersion ?? '2b'}$${cost.padStart(2, '0')}$${salt}`,
      digestLength,
      (password) =>
        encodedDigest(
          firstVersion ? digestOf('sha256', password) : hmacOf('sha256', salt, password),
          'base64',
        ),
    );
    return { ...hasher, parameters: { version: firstVersion ? 1 : 2, cost: Number(cost) } };
  },
};
