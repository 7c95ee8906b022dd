// AdonisJS's bcrypt, in the PHC layout: `$bcrypt$v=98$r=<cost>$<salt>$<digest>`. The version is the
// code of bcrypt's letter, and the rest is in standard base64.
import { BCRYPT64, toAlphabet } from '../core/encodings';
import { bcryptHasher } from './bcrypt';
import { base64Field, checkDigestLength, fieldsOf, splitEncoded } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'adonis-bcrypt';
const LAYOUT = /^\$bcrypt\$(?:v=(97|98|121)\$)?r=(\d\d?)\$([^$]*)\$$/;

export const adonisBcrypt: Scheme = {
  name,
  split(stored) {
    if (!/^\$bcrypt\$[vr]=/.test(stored)) return null;
    const { setting, digest } = splitEncoded(name, stored, 'base64');
    checkDigestLength(name, digest.length, 23);
    return { setting, digest: Buffer.from(toAlphabet(digest, BCRYPT64)) };
  },
  read(setting, digestLength) {
    const [version = '97', cost = '', salt] = fieldsOf(name, LAYOUT, setting);
    const start = `$2${String.fromCharCode(Number(version))}$${cost.padStart(2, '0')}$`;
    return bcryptHasher(
      name,
      start + toAlphabet(base64Field(name, 'salt', salt), BCRYPT64),
      digestLength,
    );
  },
};
