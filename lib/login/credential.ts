// The kinds of password that a user may hold, each turned into something a policy reads.

import { DIGEST_BYTES, DIGEST_NAMES, digestNameOf, digestOf } from '../algorithms/digests';
import { bytesOf, integerOf, isBytes, kindOf } from '../core/arguments';
import { unpad } from '../core/encodings';
import { malformed } from '../core/errors';
import { ldap } from '../formats/ldap';
import { saltedDigest } from '../formats/salted-digest';
import type { Legacy, Stored } from '../migrate';
import { readWith } from '../schemes/scheme';

type Text = string | Uint8Array;

/**
 * The kinds that Catalyst's password credential has. If several are given, the first of these
 * counts.
 */
export interface DeclaredPassword {
  /** The password itself. */
  clear?: Text | null;
  /** A crypt(3) hash, DES included. */
  crypted?: string | null;
  /** One digest over preSalt, the password and postSalt; as bytes, hex or base64. */
  hashed?: { digest: Text; algorithm: string; preSalt?: Text; postSalt?: Text } | null;
  /** A Crypt::SaltedHash value. */
  saltedHash?: string | null;
  /** If given, the salt of `saltedHash` must have this length. */
  saltLength?: number;
}

export type Credential = Stored | DeclaredPassword;

/** A user with none of these fields has no password, as one who logs in elsewhere may not. */
export function defaultPasswordOf(
  user: DeclaredPassword & { passwordHash?: Credential; password?: Credential },
): Credential {
  const { clear, crypted, hashed, saltedHash, saltLength } = user;
  const declared = (clear ?? crypted ?? hashed ?? saltedHash) && {
    clear,
    crypted,
    hashed,
    saltedHash,
    saltLength,
  };
  return user.passwordHash ?? user.password ?? declared;
}

interface Readable {
  stored: Stored;
  legacy?: Legacy;
}

const clearText = saltedDigest({ algorithm: 'sha256', salt: 'none', name: 'clear' });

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
    legacy: [saltedDigest({ algorithm, preSalt, postSalt, salt: 'none', name: 'hashed' })],
  };
}

function readSalted(stored: string, saltLength: number | undefined): Readable {
  if (saltLength === undefined) return { stored };
  const found = readWith(ldap, unpad(stored))?.recipe.parameters?.saltLength ?? saltLength;
  if (found === integerOf(saltLength, 'saltLength', 0, 1024)) return { stored };
  throw malformed('ldap', `its salt has ${found} bytes where saltLength is ${saltLength}`);
}

export function readable(credential: Credential): Readable {
  if (kindOf(credential) !== 'an object' || isBytes(credential) || 'hash' in (credential as object))
    return { stored: credential as Stored };
  const { clear, crypted, hashed, saltedHash, saltLength } = credential as DeclaredPassword;
  // Digests are compared, so that the time tells nothing of the password's length.
  if (clear?.length)
    return {
      stored: digestOf('sha256', bytesOf(clear, 'clear')).toString('hex'),
      legacy: [clearText],
    };
  if (crypted) return { stored: crypted, legacy: ['des-crypt'] };
  if (hashed) return readHashed(hashed);
  return saltedHash ? readSalted(saltedHash, saltLength) : { stored: null };
}
