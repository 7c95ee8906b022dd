// The npm package password-hash: `<digest name>$<salt>$<iterations>$<hex>`. Each iteration is an HMAC
// under the salt, of the last one's hex.
import { DIGEST_BYTES, DIGEST_NAMES, digestNameOf, hmacOf } from '../algorithms/digests';
import { framesRequest, packFrames } from '../algorithms/frames';
import { wiping } from '../backend/task';
import { checkDigestLength, countOf, fieldsOf, splitEncoded } from './common/fields';
import type { Derivation, Scheme } from './common/scheme';
import { CHANGES } from './recipes/changes';

const name = 'password-hash';
const HEAD = /^(md[45]|sha(?:1|224|256|384|512))\$([^$]{1,256})\$(\d{1,10})\$/i;

/** Django's and Werkzeug's oldest hashes begin alike, but have no count. */
export const isPasswordHash = (stored: string): boolean =>
  HEAD.test(stored) && /\$[0-9a-f]*$/i.test(stored);

export const passwordHash: Scheme = {
  name,
  split: (stored) => (isPasswordHash(stored) ? splitEncoded(name, stored, 'hex') : null),
  read(setting, digestLength) {
    const [algorithm, salt = '', count] = fieldsOf(
      name,
      new RegExp(`${HEAD.source}$`, 'i'),
      setting,
    );
    const digest = digestNameOf(algorithm, 'digest', DIGEST_NAMES);
    checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
    const rounds = countOf(name, 'iteration count', count, 1, 2 ** 32 - 1);
    function derive(text: Buffer): Derivation {
      const values = hmacOf(digest, salt, text);
      const frames = packFrames([{ mode: 'message', other: Buffer.from(salt) }]);
      return rounds === 1
        ? values
        : wiping(framesRequest(digest, { values, encoding: 'hex', frames, rounds: rounds - 1 }));
    }
    return {
      parameters: { digest, rounds },
      demands: { maxRounds: rounds },
      derive(password) {
        // Before Node 6, the package's text was hashed as `binary`.
        const old = CHANGES.binary(password);
        return (old === null || old.equals(password) ? [password] : [password, old]).map(derive);
      },
    };
  },
};
