// `$pbkdf2-sha256$<iterations>$<salt>$<digest>` (passlib, with `.` for `+`), and the PHC layout
// `$pbkdf2-sha256$i=<iterations>,l=<bytes>$<salt>$<digest>`.
import { pbkdf2 as pbkdf2Async, pbkdf2Sync } from 'node:crypto';
import { promisify } from 'node:util';
import { DIGEST_BYTES, type DigestName } from '../algorithms/digests';
import type { Task } from '../backend/task';
import {
  base64Field,
  checkDigestLength,
  countOf,
  fieldsOf,
  namedValues,
  splitEncoded,
} from '../schemes/fields';
import type { Recipe, Scheme } from '../schemes/scheme';

const name = 'pbkdf2';

/** For every format that is PBKDF2-HMAC underneath. */
export function pbkdf2Recipe(
  digest: DigestName,
  iterations: number,
  salt: Buffer,
  length: number,
): Recipe {
  function* derive(password: Buffer): Task<Buffer> {
    return yield {
      kind: 'offload',
      sync: () => pbkdf2Sync(password, salt, iterations, length, digest),
      async: () => promisify(pbkdf2Async)(password, salt, iterations, length, digest),
    };
  }
  const judgedAs =
    digest === 'sha1' || digest === 'md5'
      ? 'sha1'
      : DIGEST_BYTES[digest] > 32
        ? 'sha512'
        : 'sha256';
  return {
    parameters: { digest, iterations },
    // Each block of output repeats all the iterations.
    demands: { maxRounds: iterations * Math.ceil(length / DIGEST_BYTES[digest]) },
    algorithm: { scheme: 'pbkdf2', digest: judgedAs, iterations },
    derive,
  };
}

export const pbkdf2: Scheme = {
  name,
  split: (stored) =>
    /^\$pbkdf2[-$]/.test(stored) ? splitEncoded(name, stored.replaceAll('.', '+'), 'base64') : null,
  read(setting, digestLength) {
    const [hash = 'sha1', list = '', salt] = fieldsOf(
      name,
      /^\$pbkdf2(?:-(sha1|sha224|sha256|sha384|sha512))?\$([^$]+)\$([^$]*)\$$/,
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
    return pbkdf2Recipe(
      digest,
      countOf(name, 'iteration count', i),
      base64Field(name, 'salt', salt?.replaceAll('.', '+')),
      digestLength,
    );
  },
};
