// The kinds of password that a user may hold, each turned into something a policy reads.

import { DIGEST_BYTES, DIGEST_NAMES, digestNameOf, digestOf } from '../algorithms/digests';
import { bytesOf, integerOf, isBytes, isTextOrBytes, kindOf } from '../core/arguments';
import { malformed, SalternError } from '../core/errors';
import { readWith, type Scheme } from '../formats/common/scheme';
import { desCrypt } from '../formats/des-crypt';
import { isEnvelope } from '../formats/envelope';
import { saltedDigest } from '../formats/salted-digest';
import { builtInNamed } from '../formats/table';
import type { Legacy, Stored } from '../policy';
import { columnsOf } from '../policy/stored';

type Text = string | Uint8Array;

/**
 * The kinds that Catalyst's password credential has. If several are given, the first of these
 * counts.
 */
export interface DeclaredPassword {
  /** The password itself. */
  clear?: Text | null;
  /** A crypt(3) hash, DES included, or anything else that the policy reads. */
  crypted?: Text | null;
  /** One digest over preSalt, the password and postSalt; as bytes, hex or base64. */
  hashed?: {
    digest: Text | null;
    algorithm: string;
    preSalt?: Text | null;
    postSalt?: Text | null;
  } | null;
  /** A Crypt::SaltedHash value. */
  saltedHash?: Text | null;
  /** If given, the salt of `saltedHash` must have this length. */
  saltLength?: number | string | null;
}

/** A user's stored password: anything that the policy reads, or a declared kind. */
export type Credential = Stored | DeclaredPassword;

const KINDS = ['clear', 'crypted', 'hashed', 'saltedHash'] as const;

export interface Readable {
  stored: Stored;
  legacy?: Legacy;
  /** What went into `legacy`, where the record itself describes the scheme. */
  declared?: string[];
}

/** All that decides whether a password is right for this record, as plain values. */
export function factsOf({ stored, legacy, declared }: Readable): unknown[] {
  const { hash, untrimmed, salt, otherSalts } = columnsOf(stored);
  const salts = [salt, ...otherSalts].map((bytes) => bytes?.toString('hex'));
  return [hash, untrimmed, salts, legacy?.length, declared];
}

type UserFields = DeclaredPassword &
  Partial<Record<'passwordHash' | 'password' | 'hash' | 'salt', Credential>>;

const declares = (record: DeclaredPassword): boolean =>
  KINDS.some((kind) => record[kind] !== undefined);

/** Null if the user has a field for a password and it is empty; undefined if there is no such field. */
export function defaultPasswordOf(user: UserFields): Credential {
  const { passwordHash, password, hash, salt, clear, crypted, hashed, saltedHash, saltLength } =
    user;
  const hasOwnField = passwordHash !== undefined || password !== undefined;
  if (declares(user))
    return passwordHash ?? password ?? { clear, crypted, hashed, saltedHash, saltLength };
  // Beside an empty password field, a lone `hash` is some token.
  return (
    passwordHash ??
    password ??
    (hasOwnField && salt === undefined ? null : (hash ?? (hasOwnField ? null : hash)))
  );
}

function readHashed({
  digest,
  algorithm,
  preSalt,
  postSalt,
}: NonNullable<DeclaredPassword['hashed']>): Readable {
  const length = DIGEST_BYTES[digestNameOf(algorithm, 'hashed.algorithm', DIGEST_NAMES)];
  const bytes = bytesOf(digest ?? '', 'hashed.digest');
  return {
    stored: isBytes(digest) && bytes.length === length ? bytes.toString('hex') : bytes,
    legacy: [
      saltedDigest({
        algorithm,
        preSalt: preSalt ?? '',
        postSalt: postSalt ?? '',
        salt: 'none',
        name: 'hashed',
      }),
    ],
    declared: [
      algorithm,
      ...[preSalt, postSalt].map((salt) => bytesOf(salt ?? '', 'salt').toString('hex')),
    ],
  };
}

function readSalted(stored: Text, saltLength: DeclaredPassword['saltLength']): Readable {
  if (saltLength === undefined || saltLength === null || saltLength === '') return { stored };
  // Drivers give some integer columns as text.
  const length = integerOf(Number(saltLength), 'saltLength', 0, 1024);
  const ldap = builtInNamed('ldap') as Scheme;
  const found = readWith(ldap, columnsOf(stored).hash)?.hasher.parameters?.saltLength ?? length;
  if (found === length) return { stored };
  throw malformed('ldap', `its salt has ${found} bytes where saltLength is ${length}`);
}

function readDeclared({
  clear,
  crypted,
  hashed,
  saltedHash,
  saltLength,
}: DeclaredPassword): Readable {
  // Digests are compared, so that the time tells nothing of the password's length.
  if (clear?.length)
    return {
      stored: digestOf('sha256', bytesOf(clear, 'clear')).toString('hex'),
      legacy: [saltedDigest({ algorithm: 'sha256', salt: 'none', name: 'clear' })],
    };
  const cryptedText = columnsOf(crypted || null).hash;
  if (cryptedText !== '')
    return desCrypt.split(cryptedText)
      ? { stored: crypted, legacy: ['des-crypt'] }
      : { stored: crypted };
  if (hashed?.digest?.length) return readHashed(hashed);
  return saltedHash ? readSalted(saltedHash, saltLength) : { stored: null };
}

export function readable(credential: Credential): Readable {
  const isColumn = kindOf(credential) !== 'an object' || isBytes(credential);
  if (isColumn ? credential !== undefined : 'hash' in (credential as object))
    return { stored: credential as Stored };
  if (!isColumn && declares(credential as DeclaredPassword))
    return readDeclared(credential as DeclaredPassword);
  throw new SalternError(
    'ERR_SALTERN_NO_PASSWORD_FIELD',
    'the user has no field that is known to hold a password; say which with passwordOf, which gives null for a user without one',
  );
}

/** As readable(), with what the other fields of the user's own record say. */
export function readableOnUser(credential: Credential, user: UserFields): Readable {
  const found = readable(credential);
  const { stored } = found;
  if (found.legacy || !isTextOrBytes(stored)) return found;
  if (isTextOrBytes(user.salt)) return { stored: { hash: stored, salt: user.salt } };
  // A lone `hash` could be the digest of anything, such as an address, so it must name its format.
  const isLoneHash =
    user.salt === undefined &&
    stored === user.hash &&
    (user.passwordHash ?? user.password ?? null) === null;
  return isLoneHash && !isEnvelope(columnsOf(stored).hash) ? { stored, legacy: [] } : found;
}
