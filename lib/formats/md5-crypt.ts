// `$1$`, and Apache's `$apr1$`, which differs only in that prefix.

import type { Task } from '../backend/task';
import { toCrypt64 } from '../core/encodings';
import { checkDigestLength, cutShort, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';

const OUTPUT_ORDER = [12, 6, 0, 13, 7, 1, 14, 8, 2, 15, 9, 3, 5, 10, 4, 11];
const CHARACTERS = 22;

function md5CryptWith(name: string, magic: string): Scheme {
  function* derive(password: Buffer, salt: string): Task<Buffer> {
    const raw = yield {
      kind: 'md5-crypt',
      password,
      salt: Buffer.from(salt),
      magic: Buffer.from(magic),
    };
    return Buffer.from(toCrypt64(raw, OUTPUT_ORDER));
  }

  return {
    name,
    split(stored) {
      if (!stored.startsWith(magic)) return null;
      const saltEnd = stored.indexOf('$', magic.length);
      if (saltEnd < 0) throw cutShort(name);
      return splitCharacters(name, stored, saltEnd + 1, CHARACTERS);
    },
    read(setting, digestLength) {
      const [salt = ''] = fieldsOf(name, /^\$(?:apr)?1\$([ -#%-~]{0,8})\$$/, setting);
      checkDigestLength(name, digestLength, CHARACTERS);
      return { derive: (password) => derive(password, salt) };
    },
  };
}

export const md5Crypt = md5CryptWith('md5-crypt', '$1$');
export const apr1 = md5CryptWith('apr1', '$apr1$');
