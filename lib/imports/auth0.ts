// A user of Auth0's export of hashes, or of its bulk import format.
import { formatImported, type Preparation } from '../formats/imported';
import {
  bytesIn,
  countIn,
  damaged,
  digestString,
  type Fields,
  isAbsent,
  isWrapped,
  objectIn,
  pbkdf2String,
  phc,
  textIn,
  unsupported,
} from './fields';

const DIGEST = /^(?:md[45]|sha(?:1|224|256|384|512))$/;
/** Node's names. When it encodes, 'ascii' is the same as 'latin1'. */
const ENCODINGS = new Map<unknown, NonNullable<Preparation['encoding']>>([
  ['utf8', 'raw'],
  ['utf16le', 'utf16le'],
  ['ucs2', 'utf16le'],
  ['latin1', 'binary'],
  ['binary', 'binary'],
  ['ascii', 'binary'],
]);

/** Auth0 takes OpenSSL's names for the digest, and has defaults for the parameters. */
function pbkdf2Of(value: string): string {
  const [, given = '', list = '', salt, key] =
    /^\$pbkdf2-([^$]+)\$(?:([il]=\d+(?:,[il]=\d+)?)?\$)?([^$]*)\$([^$]+)$/.exec(value) ?? [];
  if (key === undefined) throw damaged('hash.value is not $pbkdf2-<digest>$i=…,l=…$<salt>$<hash>');
  const digest = given.toLowerCase().replace(/^(?:rsa|ssl3)-|withrsa(?:encryption)?$|-2$/g, '');
  if (!DIGEST.test(digest)) throw unsupported("PBKDF2's digest", given);
  const bytes = bytesIn(key, 'base64', 'hash.value');
  if (Number(/l=(\d+)/.exec(list)?.[1] ?? bytes.length) !== bytes.length)
    throw damaged('hash.value is not as long as its `l` says');
  const iterations = countIn(/i=(\d+)/.exec(list)?.[1] ?? 100_000, 'the iteration count');
  return pbkdf2String(digest, iterations, bytesIn(salt, 'base64', 'the salt in hash.value'), bytes);
}

function scryptOf(custom: Fields, salt: Buffer, key: Buffer): string {
  const { cost = 16_384, blockSize = 8, parallelization = 1, keylen = key.length } = custom;
  if (keylen !== key.length) throw damaged('hash.value is not as long as keylen says');
  const params = `n=${countIn(cost, 'cost')},r=${countIn(blockSize, 'blockSize')},p=${countIn(parallelization, 'parallelization')}`;
  return phc(`scrypt$${params}`, salt, key);
}

function hmacOf(hash: Fields, digest: Buffer): string {
  if (!DIGEST.test(String(hash.digest))) throw unsupported('hash.digest', hash.digest);
  const key = objectIn(hash.key, 'hash.key');
  const parts = [
    Buffer.from(digest.toString('hex')),
    bytesIn(key.value, key.encoding ?? 'utf8', 'hash.key.value'),
  ];
  return `$hmac-${hash.digest}$${parts.map((part) => part.toString('base64')).join('$')}`;
}

function fromCustom(custom: Fields): string {
  const { algorithm } = custom;
  const hash = objectIn(custom.hash, 'custom_password_hash.hash');
  const value = textIn(hash.value, 'hash.value');
  if (isWrapped(value)) return value;
  const given = objectIn(custom.password ?? {}, 'password').encoding ?? 'utf8';
  const encoding = ENCODINGS.get(given);
  if (encoding === undefined) throw unsupported('password.encoding', given);
  const {
    value: saltText,
    encoding: saltEncoding = 'utf8',
    position = 'prefix',
  } = objectIn(custom.salt ?? { value: '' }, 'salt');
  const salt = bytesIn(saltText, saltEncoding, 'salt.value');
  if (position !== 'prefix' && position !== 'suffix')
    throw damaged('salt.position must be prefix or suffix');
  const salted = { encoding, [position === 'prefix' ? 'before' : 'after']: salt };
  const digest = (): Buffer => bytesIn(value, hash.encoding, 'hash.value');

  if (algorithm === 'bcrypt') return formatImported(salted, value);
  if (algorithm === 'hmac') return formatImported(salted, hmacOf(hash, digest()));
  if (algorithm === 'scrypt') return formatImported({ encoding }, scryptOf(custom, salt, digest()));
  if (DIGEST.test(String(algorithm)))
    return formatImported(salted, digestString(String(algorithm), digest()));
  if (algorithm !== 'pbkdf2' && algorithm !== 'argon2' && algorithm !== 'ldap')
    throw unsupported('algorithm', algorithm);
  if (salt.length > 0) throw damaged(`${algorithm} holds its own salt, so salt is not allowed`);
  return formatImported({ encoding }, algorithm === 'pbkdf2' ? pbkdf2Of(value) : value);
}

export function fromAuth0(user: Fields): string | null {
  const plain = user.passwordHash ?? user.password_hash;
  if (isAbsent(user.custom_password_hash))
    return isAbsent(plain) ? null : textIn(plain, 'password_hash');
  if (!isAbsent(plain)) throw damaged('it has both password_hash and custom_password_hash');
  return fromCustom(objectIn(user.custom_password_hash, 'custom_password_hash'));
}
