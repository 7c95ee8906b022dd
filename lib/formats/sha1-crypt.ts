// NetBSD's `$sha1$<rounds>$<salt>$<digest>`: a chain of HMACs under the password.
import { hmacChain } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { toCrypt64 } from '../core/encodings';
import { checkDigestLength, countOf, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'sha1-crypt';
const CHARACTERS = 28;
/** The first byte comes again, to fill the last group. */
const OUTPUT_ORDER = [2, 1, 0, 5, 4, 3, 8, 7, 6, 11, 10, 9, 14, 13, 12, 17, 16, 15, 0, 19, 18];

export const sha1Crypt: Scheme = {
  name,
  split: (stored) =>
    /^\$sha1\$(?!pf=)/.test(stored)
      ? splitCharacters(name, stored, stored.lastIndexOf('$') + 1, CHARACTERS)
      : null,
  read(setting, digestLength) {
    const [count, salt] = fieldsOf(name, /^\$sha1\$(\d+)\$([./0-9A-Za-z]{0,256})\$$/, setting);
    checkDigestLength(name, digestLength, CHARACTERS);
    const rounds = countOf(name, 'round count', count, 1, 2 ** 32 - 1);
    function* derive(password: Buffer): Task<Buffer> {
      const raw = yield* hmacChain('sha1', password, Buffer.from(`${salt}$sha1$${count}`), rounds);
      return Buffer.from(toCrypt64(raw, OUTPUT_ORDER));
    }
    return {
      parameters: { rounds },
      demands: { maxRounds: rounds },
      // A key is filled with NULs, so one that ends in a NUL would pass for the same.
      derive: (password) => (password.includes(0) ? [] : derive(password)),
    };
  },
};
