// PostgreSQL's `SCRAM-SHA-256$<iterations>:<salt>$<stored key>:<server key>` (RFC 5803), all in base64.
// Either key would test a guess, so both belong to the digest and not to the setting.
import { DIGEST_BYTES, digestOf, hmacOf } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { utf8TextOf } from '../core/encodings';
import { pbkdf2Hasher } from './common/derivations';
import { base64Field, checkDigestLength, countOf, fieldsOf } from './common/fields';
import { deriveFirst, type Hasher, type Scheme } from './common/scheme';

const name = 'scram';

/** RFC 5802. */
export function scramHasher(
  format: string,
  digest: 'sha1' | 'sha256',
  rounds: string | undefined,
  salt: string | undefined,
  digestLength: number,
): Hasher {
  const length = DIGEST_BYTES[digest];
  checkDigestLength(format, digestLength, 2 * length);
  const salting = pbkdf2Hasher(
    digest,
    countOf(format, 'round count', rounds),
    base64Field(format, 'salt', salt),
    length,
  );
  function* derive(password: Buffer): Task<Buffer> {
    const salted = yield* deriveFirst(salting, password);
    const key = (role: string): Buffer => hmacOf(digest, salted, Buffer.from(`${role} Key`));
    return Buffer.concat([digestOf(digest, key('Client')), key('Server')]);
  }
  return { ...salting, derive };
}

/** The mapping of SASLprep (RFC 4013). PostgreSQL hashes the text as it is if SASLprep forbids it. */
function prepared(password: Buffer): Buffer[] {
  const text = utf8TextOf(password)
    ?.replace(/[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]/g, ' ')
    .replace(/[\u00ad\u1806\u200c\u2060\ufeff]|\u200d|\u034f|[\u180b-\u180d\ufe00-\ufe0f]/g, '');
  const bytes = Buffer.from(text?.normalize('NFKC') ?? password);
  return bytes.equals(password) ? [password] : [bytes, password];
}

export const scram: Scheme = {
  name,
  split(stored) {
    if (!/^SCRAM-SHA-(?:1|256)\$/.test(stored)) return null;
    const [setting = '', ...keys] = fieldsOf(name, /^([^$]*\$[^$]*\$)([^:]*):([^:]*)$/, stored);
    return { setting, digest: Buffer.concat(keys.map((key) => base64Field(name, 'key', key))) };
  },
  read(setting, digestLength) {
    const [bits, rounds, salt] = fieldsOf(name, /^SCRAM-SHA-(1|256)\$([^:]*):([^$]*)\$$/, setting);
    const hasher = scramHasher(name, bits === '1' ? 'sha1' : 'sha256', rounds, salt, digestLength);
    return {
      ...hasher,
      derive: (password) => prepared(password).flatMap((each) => hasher.derive(each)),
    };
  },
};
