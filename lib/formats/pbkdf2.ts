// `$pbkdf2-sha256$<iterations>$<salt>$<digest>` (passlib, with `.` for `+`), and the PHC layout
// `$pbkdf2-sha256$i=<iterations>,l=<bytes>$<salt>$<digest>`.
import { DIGEST_BYTES, type DigestName } from '../algorithms/digests';
import { pbkdf2Hasher } from './common/derivations';
import {
  base64Field,
  checkDigestLength,
  countOf,
  fieldsOf,
  namedValues,
  splitEncoded,
} from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'pbkdf2';

export const pbkdf2: Scheme = {
  name,
  split: (stored) =>
    /^\$pbkdf2[-$]/.test(stored) ? splitEncoded(name, stored.replaceAll('.', '+'), 'base64') : null,
  read(setting, digestLength) {
    const [hash = 'sha1', list = '', salt] = fieldsOf(
      name,
      /^\$pbkdf2(?:-(md4|md5|sha1|sha224|sha256|sha384|sha512))?\$([^$]+)\$([^$]*)\$$/,
      setting,
    );
    const digest = hash as DigestName;
    // A digest cut short would still verify, as a shorter one, so the length is held to where it is
    // known.
    const { i, l } = list.includes('=')
      ? namedValues(name, list, ['i', 'l'])
      : { i: list, l: String(DIGEST_BYTES[digest]) };
    if (l !== undefined) checkDigestLength(name, digestLength, countOf(name, 'length', l));
    checkDigestLength(name, digestLength);
    return pbkdf2Hasher(
      digest,
      countOf(name, 'iteration count', i),
      base64Field(name, 'salt', salt?.replaceAll('.', '+')),
      digestLength,
    );
  },
};
