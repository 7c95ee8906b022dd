// phpass's portable hashes, `$P$` and `$H$` (WordPress before 6.8, phpBB), and Drupal 7's `$S$`,
// which is the same loop over SHA-512.
import { digestOf, encodedDigest, stretch } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { crypt64Number, toCrypt64 } from '../core/encodings';
import { checkDigestLength, fieldsOf, splitCharacters } from './common/fields';
import type { Hasher, Parts, Scheme } from './common/scheme';

// Drupal cuts its hashes to 55 characters in all.
const charactersFor = (id: string | undefined): number => (id === 'S' ? 43 : 22);

function split(name: string, prefix: RegExp, stored: string): Parts | null {
  const head = prefix.exec(stored)?.[0];
  return head === undefined
    ? null
    : splitCharacters(name, stored, head.length + 9, charactersFor(head.at(-2)));
}

function readPortable(name: string, setting: string, digestLength: number): Hasher {
  // The count is 2^7 to 2^30: the characters 5 to S.
  const [upgraded, id, log = '', salt = ''] = fieldsOf(
    name,
    /^(U?)\$([PHS])\$([5-9A-S])([!-~]{8})$/,
    setting,
  );
  checkDigestLength(name, digestLength, charactersFor(id));
  const rounds = 2 ** crypt64Number(log);

  function* derive(password: Buffer): Task<Buffer> {
    // U marks an account from Drupal 6, whose stored MD5 was hashed in place of the password.
    const key = upgraded ? encodedDigest(digestOf('md5', password), 'hex') : password;
    const raw = yield* stretch(
      id === 'S' ? 'sha512' : 'md5',
      [Buffer.from(salt), key],
      [key],
      rounds,
    );
    return Buffer.from(toCrypt64(raw).slice(0, digestLength));
  }
  const origin = name === 'drupal7' ? 'drupal' : id === 'H' ? 'phpbb' : 'wordpress';
  return { parameters: { rounds }, demands: { maxRounds: rounds }, origin, derive };
}

function portable(name: string, prefix: RegExp): Scheme {
  return {
    name,
    split: (stored) => split(name, prefix, stored),
    read: (setting, digestLength) => readPortable(name, setting, digestLength),
  };
}

export const phpass = portable('phpass', /^\$[PH]\$/);
export const drupal7 = portable('drupal7', /^(?:\$S|U\$[SPH])\$/);
