// `$y$<flavour><log N><r>[<which follow><p><t>]$<salt>$<digest>`: the default of /etc/shadow on
// Debian, Ubuntu and Fedora. It is read, and never written.
import { scryptMemory } from '../algorithms/scrypt';
import type { Task } from '../backend/task';
import { CRYPT64, toCrypt64 } from '../core/encodings';
import { malformed, SalternError } from '../core/errors';
import { checkDigestLength, cutShort, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'yescrypt';
const CHARACTERS = 43;
/** Read and write, six rounds, four gathers of two words, 12 KB of S-boxes. */
const FLAVOUR_J = 47;
/** The first digits from which a number has 2, 3, 4, 5 and 6 digits. */
const LONGER_FROM = [48, 56, 60, 62, 63];

/** Gives the numbers of the text in turn. Each is stored less its least value. */
function numbersIn(text: string): { next(least: number): number; isAtEnd(): boolean } {
  const digits = [...text].map((digit) => CRYPT64.indexOf(digit));
  return {
    isAtEnd: () => digits.length === 0,
    next(least) {
      const first = digits.shift() ?? -1;
      const more = LONGER_FROM.filter((from) => first >= from).length;
      if (first < 0 || digits.length < more) throw malformed(name, 'its parameters end early');
      // All the shorter numbers come before it.
      const shorter = LONGER_FROM.slice(0, more).reduce(
        (sum, from, i) => sum + (from - (LONGER_FROM[i - 1] ?? 0)) * 64 ** i,
        0,
      );
      return (
        least +
        shorter +
        digits
          .splice(0, more)
          .reduce((sum, digit) => sum * 64 + digit, first - (LONGER_FROM[more - 1] ?? 0))
      );
    },
  };
}

function saltOf(text: string): Buffer {
  const salt = Buffer.alloc(Math.floor((text.length * 3) / 4));
  for (const i of salt.keys()) {
    const at = Math.floor((8 * i) / 6);
    salt[i] =
      (CRYPT64.indexOf(text.charAt(at)) | (CRYPT64.indexOf(text.charAt(at + 1)) << 6)) >>
      ((8 * i) % 6);
  }
  if (toCrypt64(salt) !== text) throw malformed(name, 'its salt is not whole bytes');
  return salt;
}

export const yescrypt: Scheme = {
  name,
  split(stored) {
    if (!stored.startsWith('$y$')) return null;
    const setting = /^\$y\$[^$]*\$[^$]*\$/.exec(stored);
    if (setting === null) throw cutShort(name);
    return splitCharacters(name, stored, setting[0].length, CHARACTERS);
  },
  read(setting, digestLength) {
    const [list = '', saltText = ''] = fieldsOf(
      name,
      /^\$y\$([./0-9A-Za-z]{3,40})\$([./0-9A-Za-z]{0,86})\$$/,
      setting,
    );
    checkDigestLength(name, digestLength, CHARACTERS);
    const numbers = numbersIn(list);
    const [flavour, logN, blockSize] = [numbers.next(0), numbers.next(1), numbers.next(1)];
    const present = numbers.isAtEnd() ? 0 : numbers.next(1);
    if (flavour !== FLAVOUR_J || present > 3)
      throw new SalternError(
        'ERR_SALTERN_UNKNOWN_SCHEME',
        "the stored value is yescrypt with a ROM, an upgrade count or a flavour other than libxcrypt's j, which Saltern cannot compute",
      );
    const parallelism = present & 1 ? numbers.next(2) : 1;
    const time = present & 2 ? numbers.next(1) : 0;
    if (
      !numbers.isAtEnd() ||
      logN > 31 ||
      blockSize * parallelism >= 2 ** 24 ||
      2 ** logN / parallelism < 4
    )
      throw malformed(name, 'its N, r and p are not legal');

    const params = { logN, blockSize, parallelism };
    const salt = saltOf(saltText);
    const bytes = scryptMemory('yescrypt', params);
    return {
      parameters: { ...params, time },
      demands: {
        maxMemory: bytes,
        maxMemoryWork: bytes * (time + 1),
      },
      // Its p blocks share the memory, and the work.
      algorithm: {
        scheme: 'scrypt',
        logN,
        blockSize: Math.max(blockSize, logN < 16 ? 1 : 2),
        parallelism: 1,
      },
      unsalted: salt.length === 0,
      *derive(password): Task<Buffer> {
        return Buffer.from(toCrypt64(yield { kind: 'yescrypt', password, salt, ...params, time }));
      },
    };
  },
};
