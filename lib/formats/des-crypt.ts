// The traditional Unix crypt: 2 characters of salt and 11 of digest. It reads seven bits of each of
// the password's first eight bytes.

import type { Task } from '../backend/task';
import { CRYPT64, crypt64Number, toAlphabet } from '../core/encodings';
import { checkDigestLength, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'des-crypt';

export function* desDigest(password: Buffer, salt: number, rounds: number): Task<Buffer> {
  return Buffer.from(toAlphabet(yield { kind: 'des-crypt', password, salt, rounds }, CRYPT64));
}

export const desCrypt: Scheme = {
  name,
  // The last character holds only four bits, which tells most 13-letter words from a hash.
  split: (stored) =>
    /^[./0-9A-Za-z]{12}[.26AEIMQUYcgkosw]$/.test(stored)
      ? splitCharacters(name, stored, 2, 11)
      : null,
  read(setting, digestLength) {
    const [salt = ''] = fieldsOf(name, /^([./0-9A-Za-z]{2})$/, setting);
    checkDigestLength(name, digestLength, 11);
    // DES cannot tell a NUL from the end of the password.
    return {
      derive: (password) =>
        password.includes(0) ? [] : desDigest(password.subarray(0, 8), crypt64Number(salt), 25),
    };
  },
};
