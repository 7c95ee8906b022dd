// A user of Clerk's export: `password_digest`, in the layout that `password_hasher` names.
import { fromHex } from '../core/encodings';
import { formatImported } from '../formats/imported';
import {
  bytesIn,
  countIn,
  damaged,
  digestString,
  type Fields,
  isAbsent,
  isWrapped,
  pbkdf2String,
  textIn,
  unsupported,
} from './fields';
import { fromFirebase } from './firebase';

type Converter = (digest: string) => string | null;

const FIELD = 'password_digest';
const same: Converter = (digest) => digest;

function fields(digest: string, least: number, most = least): string[] {
  const parts = digest.split('$');
  if (parts.length >= least && parts.length <= most) return parts;
  throw damaged(`${FIELD} has ${parts.length} fields where its hasher has ${least}`);
}

const pbkdf2 =
  (
    hash: string,
    saltEncoding: string | ((salt: string) => string),
    keyEncoding: string,
  ): Converter =>
  (digest) => {
    const [, count, salt = '', key] = fields(digest, 4, 5);
    const encoding = typeof saltEncoding === 'string' ? saltEncoding : saltEncoding(salt);
    return pbkdf2String(
      hash,
      countIn(count, 'the iteration count'),
      bytesIn(salt, encoding, 'the salt'),
      bytesIn(key, keyEncoding, FIELD),
    );
  };

/** The salt follows the password. The digest is the first field, unless only the second can be one. */
const salted =
  (hash: string, length: number): Converter =>
  (digest) => {
    const parts = fields(digest, 2);
    const at = parts.findIndex((part) => fromHex(part)?.length === length);
    if (at < 0) throw damaged(`neither field of ${FIELD} is a digest of ${length} bytes in hex`);
    const after = Buffer.from(parts[1 - at] as string);
    return formatImported({ after }, digestString(hash, bytesIn(parts[at], 'hex', FIELD)));
  };

/** A bcrypt hash of the password and a pepper, then `$` and that pepper. */
const pepperedBcrypt: Converter = (digest) => {
  const [, hash, pepper] = /^(\$2[abxy]?\$\d\d\$[^$]*)\$(.+)$/s.exec(digest) ?? [];
  if (pepper === undefined) throw damaged(`${FIELD} is not a bcrypt hash, a $ and the pepper`);
  return formatImported({ after: Buffer.from(pepper) }, hash as string);
};

const HASHERS = new Map<unknown, Converter>(
  Object.entries({
    bcrypt: same,
    bcrypt_peppered: pepperedBcrypt,
    bcrypt_sha256_django: same,
    argon2i: same,
    argon2id: same,
    phpass: same,
    ldap_ssha: same,
    md5_phpass: (digest) => digest.replace(/^U?/, 'U'),
    md5: (digest) => digestString('md5', bytesIn(digest, 'hex', FIELD)),
    sha256: (digest) => digestString('sha256', bytesIn(digest, 'hex', FIELD)),
    md5_salted: salted('md5', 16),
    sha256_salted: salted('sha256', 32),
    pbkdf2_sha1: pbkdf2('sha1', (salt) => (fromHex(salt) ? 'hex' : 'utf8'), 'hex'),
    pbkdf2_sha256: pbkdf2('sha256', 'base64', 'base64'),
    pbkdf2_sha256_django: pbkdf2('sha256', 'utf8', 'base64'),
    pbkdf2_sha512: pbkdf2('sha512', 'utf8', 'hex'),
    pbkdf2_sha512_hex: pbkdf2('sha512', 'hex', 'hex'),
    scrypt_werkzeug(digest) {
      const [method, salt, key = ''] = fields(digest.replace(/^\$/, ''), 3);
      return `${method}$${salt}$${(fromHex(key) ?? bytesIn(key, 'base64', FIELD)).toString('hex')}`;
    },
    scrypt_firebase(digest) {
      const [passwordHash, salt, signerKey = '', saltSeparator = '', rounds, memCost] = fields(
        digest,
        6,
      );
      bytesIn(signerKey, 'base64', 'the signer key');
      const params = {
        rounds: countIn(rounds, 'rounds'),
        memCost: countIn(memCost, 'the memory cost'),
      };
      return fromFirebase({ passwordHash, salt }, { signerKey, saltSeparator, ...params });
    },
    sha512_symfony(digest) {
      const [, count, salt, key] = fields(digest, 4);
      return formatImported(
        {
          after: Buffer.from(salt ? `{${salt}}` : ''),
          rounds: countIn(count, 'the iteration count'),
        },
        digestString('sha512', bytesIn(key, 'base64', FIELD)),
      );
    },
  } satisfies Record<string, Converter>),
);

export function fromClerk(user: Fields): string | null {
  const digest = user.password_digest ?? user.passwordDigest;
  const hasher = user.password_hasher ?? user.passwordHasher;
  if (isAbsent(digest)) return null;
  if (isWrapped(digest)) return digest;
  if (isAbsent(hasher)) throw damaged(`it has ${FIELD} but no password_hasher`);
  const convert = HASHERS.get(hasher);
  if (convert) return convert(textIn(digest, FIELD));
  throw hasher === 'awscognito'
    ? unsupported('password_hasher', hasher, 'needs a secret that the export does not hold')
    : unsupported('password_hasher', hasher);
}
