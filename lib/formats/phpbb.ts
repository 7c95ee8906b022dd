// What phpBB 3.1 and later make of older hashes:
//   $H\2y$<phpass's count and salt>$<cost>\<bcrypt's salt>$<bcrypt's digest>   bcrypt of phpass's digest
//   $CP$<hash>                                                                a hash of a converted board
// An account from phpBB 2 has the MD5 of its password in the password's place, and nothing says so.
import { digestOf, encodedDigest } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { malformed } from '../core/errors';
import { sumOfDemands } from '../core/limits';
import { wipe } from '../core/password';
import { bcrypt, bcryptHasher } from './bcrypt';
import { fieldsOf, splitCharacters } from './common/fields';
import { derivations, deriveFirst, type Hasher, type Parts, type Scheme } from './common/scheme';
import { hexMd5, hexSha1 } from './hex';
import { phpass } from './phpass';

const name = 'phpbb';
const CONVERTED = '$CP$';
const LAYERED = /^\$[HP]\\2[ay]\$/;

function layeredHasher(setting: string, digestLength: number): Hasher {
  const [id, version, inner, cost, salt] = fieldsOf(
    name,
    /^\$([HP])\\(2[ay])\$([^$]{9})\$(\d\d)\\([^$]{22})\$$/,
    setting,
  );
  const first = phpass.read(`$${id}$${inner}`, 22);
  const last = bcryptHasher(name, `$${version}$${cost}$${salt}`, digestLength);
  function* derive(password: Buffer): Task<Buffer> {
    const digest = yield* deriveFirst(first, password);
    try {
      return yield* deriveFirst(last, digest);
    } finally {
      wipe(digest);
    }
  }
  const demands = sumOfDemands([first.demands, last.demands]);
  return { ...last, attempts: undefined, demands, derive };
}

function splitInner(text: string): Parts | null {
  if (LAYERED.test(text)) return splitCharacters(name, text, text.lastIndexOf('$') + 1, 31);
  return phpass.split(text) ?? bcrypt.split(text) ?? hexMd5.split(text) ?? hexSha1.split(text);
}

export const phpbb: Scheme = {
  name,
  split(stored) {
    const mark = stored.startsWith(CONVERTED) ? CONVERTED : '';
    if (mark === '' && !LAYERED.test(stored)) return null;
    const parts = splitInner(stored.slice(mark.length));
    if (parts === null) throw malformed(name, 'what follows $CP$ is in no format that it reads');
    return { setting: mark + parts.setting, digest: parts.digest };
  },
  read(whole, digestLength) {
    const setting = whole.replace(/^\$CP\$/, '');
    const common = { origin: 'phpbb2', obsolete: true } as const;
    if (setting === '')
      return { ...(digestLength === 20 ? hexSha1 : hexMd5).read('', digestLength), ...common };
    const hasher = LAYERED.test(setting)
      ? layeredHasher(setting, digestLength)
      : (setting[1] === '2' ? bcrypt : phpass).read(setting, digestLength);
    return {
      ...hasher,
      ...common,
      attempts: () => 2,
      derive: (password) =>
        [password, encodedDigest(digestOf('md5', password), 'hex')].flatMap((each) =>
          derivations(hasher, each),
        ),
    };
  },
};
