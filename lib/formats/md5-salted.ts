// Zitadel's `$md5salted-suffix$<salt>$<digest>` and `$md5salted-prefix$…`. The salt is used as text.
import { digestOf } from '../algorithms/digests';
import { checkDigestLength, fieldsOf, splitEncoded } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'md5-salted';

export const md5Salted: Scheme = {
  name,
  split: (stored) =>
    stored.startsWith('$md5salted-') ? splitEncoded(name, stored, 'base64') : null,
  read(setting, digestLength) {
    const [position, text = ''] = fieldsOf(name, /^\$md5salted-(prefix|suffix)\$(.*)\$$/s, setting);
    checkDigestLength(name, digestLength, 16);
    const salt = Buffer.from(text);
    return {
      derive: (password) =>
        digestOf('md5', ...(position === 'prefix' ? [salt, password] : [password, salt])),
    };
  },
};
