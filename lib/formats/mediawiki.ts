// MediaWiki's layered hashes: PBKDF2 of the hex of an older MD5, whose salt may be empty for type A.
//   :pbkdf2-legacy<A or B>:!<digest>:<iterations>:<length>!<old salt>!<salt>!<key>
import { DIGEST_NAMES, digestNameOf, digestOf, encodedDigest } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { wipe } from '../core/password';
import { pbkdf2Hasher } from './common/derivations';
import { base64Field, checkDigestLength, countOf, fieldsOf } from './common/fields';
import { deriveFirst, type Scheme } from './common/scheme';

const name = 'mediawiki';
const LAYOUT =
  /^:pbkdf2-legacy([AB]):!(md5|sha(?:1|224|256|384|512)):(\d+):(\d+)!([^!]*)!([^!]*)!$/;

const md5Hex = (...parts: Buffer[]): Buffer => encodedDigest(digestOf('md5', ...parts), 'hex');

export const mediawiki: Scheme = {
  name,
  split(stored) {
    if (!/^:pbkdf2-legacy[AB]:/.test(stored)) return null;
    const at = stored.lastIndexOf('!') + 1;
    return { setting: stored.slice(0, at), digest: base64Field(name, 'key', stored.slice(at)) };
  },
  read(setting, digestLength) {
    const [type, digest, iterations, length, oldSalt, salt] = fieldsOf(name, LAYOUT, setting);
    checkDigestLength(name, digestLength, countOf(name, 'length', length));
    checkDigestLength(name, digestLength);
    const last = pbkdf2Hasher(
      digestNameOf(digest, 'digest', DIGEST_NAMES),
      countOf(name, 'iteration count', iterations),
      base64Field(name, 'salt', salt),
      digestLength,
    );
    function* derive(password: Buffer): Task<Buffer> {
      const bare = md5Hex(password);
      const old = type === 'A' && oldSalt === '' ? bare : md5Hex(Buffer.from(`${oldSalt}-`), bare);
      try {
        return yield* deriveFirst(last, old);
      } finally {
        wipe(bare, old);
      }
    }
    return { ...last, obsolete: true, derive };
  },
};
