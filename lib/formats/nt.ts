// FreeBSD's `$3$$<hex>`: the MD4 that Windows keeps, of the password in UTF-16LE.
import { digestOf } from '../algorithms/digests';
import { utf8TextOf } from '../core/encodings';
import { checkDigestLength, splitEncoded } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'nt';

/** Windows and passlib encode the characters; libxcrypt and FreeBSD widen each byte of UTF-8. */
function digests(password: Buffer): Buffer[] {
  const texts = new Set([
    utf8TextOf(password) ?? password.toString('latin1'),
    password.toString('latin1'),
  ]);
  return [...texts].map((text) => digestOf('md4', Buffer.from(text, 'utf16le')));
}

export const nt: Scheme = {
  name,
  split: (stored) => (/^\$3\$\$[^$]*$/.test(stored) ? splitEncoded(name, stored, 'hex') : null),
  read(_setting, digestLength) {
    checkDigestLength(name, digestLength, 16);
    return { derive: digests };
  },
};
