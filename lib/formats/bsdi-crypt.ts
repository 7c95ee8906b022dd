// BSDi's extended DES: `_`, four characters of round count, four of salt and eleven of digest.
import { crypt64Number } from '../core/encodings';
import { malformed } from '../core/errors';
import { checkDigestLength, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';
import { desDigest } from './des-crypt';

const name = 'bsdi-crypt';

export const bsdiCrypt: Scheme = {
  name,
  split: (stored) =>
    /^_[./0-9A-Za-z]{18}[.26AEIMQUYcgkosw]$/.test(stored)
      ? splitCharacters(name, stored, 9, 11)
      : null,
  read(setting, digestLength) {
    const [rounds = 0, salt = 0] = fieldsOf(
      name,
      /^_([./0-9A-Za-z]{4})([./0-9A-Za-z]{4})$/,
      setting,
    ).map((field = '') => crypt64Number(field));
    checkDigestLength(name, digestLength, 11);
    if (rounds === 0) throw malformed(name, 'its round count is 0');
    return {
      parameters: { rounds },
      demands: { maxRounds: rounds },
      derive: (password) => (password.includes(0) ? [] : desDigest(password, salt, rounds)),
    };
  },
};
