// Every built-in format. Those that Saltern only reads, and that name themselves, are listed in ./foreign.

import { argon2 } from './argon2';
import { aspnetIdentity } from './aspnet-identity';
import { bcrypt } from './bcrypt';
import { bcryptSha256 } from './bcrypt-sha256';
import { betterAuth } from './better-auth';
import type { Scheme } from './common/scheme';
import { desCrypt } from './des-crypt';
import { FOREIGN } from './foreign';
import { hexMd5, hexSha1, hexSha256, hexSha512 } from './hex';
import { mysql41 } from './mysql41';
import { pbkdf2 } from './pbkdf2';
import { scrypt } from './scrypt';
import { sha512Crypt } from './sha-crypt';

/** Saltern writes these. They name themselves, and are tried before the foreign ones. */
export const WRITTEN: readonly Scheme[] = [
  bcrypt,
  bcryptSha256,
  sha512Crypt,
  pbkdf2,
  scrypt,
  argon2,
];

/** Read only when a policy lists them: nothing in these values says what they are. */
export const OPT_IN: readonly Scheme[] = [
  desCrypt,
  hexMd5,
  hexSha1,
  hexSha256,
  hexSha512,
  aspnetIdentity,
  betterAuth,
  mysql41,
];

export function builtInNamed(name: string): Scheme | undefined {
  const isNamed = (scheme: Scheme): boolean => scheme.name === name;
  return WRITTEN.find(isNamed) ?? OPT_IN.find(isNamed) ?? FOREIGN.find(isNamed);
}

/**
 * No scheme of an application's may have these names. The list cannot grow, as an application may
 * have any other in use: its scheme then hides the built-in one, as it does wherever both read a value.
 */
export const RESERVED_NAMES = [
  'bcrypt',
  'bcrypt-sha256',
  'sha512-crypt',
  'sha256-crypt',
  'md5-crypt',
  'apr1',
  'ldap',
  'phpass',
  'drupal7',
  'wordpress',
  'pbkdf2',
  'scrypt',
  'argon2',
  'django',
  'werkzeug',
  'des-crypt',
  'hex-md5',
  'hex-sha1',
  'hex-sha256',
  'hex-sha512',
  'aspnet-identity',
  'better-auth',
  'wrapped',
  'peppered',
];

/** Formats that are recognised but not computed, so that an error can name them. */
export const UNSUPPORTED: readonly [RegExp, string][] = [
  [/^\$gy\$/, 'gost-yescrypt'],
  [/^\$md5(?:,rounds=\d+)?\$[./\w]*\$/, 'SunMD5'],
  [/^\$scram\$/, "passlib's scram"],
  [/^\{FSHP\d/, 'FSHP'],
  [/^\{DIGEST-MD5[.}]/i, "Dovecot's DIGEST-MD5, a digest of the user's name as well"],
  [/^\{(?:PLAIN(?:-TRUNC)?|CLEAR(?:TEXT)?|noop)[.}]/i, 'no hash but plain text'],
  [/^\{(?:pbkdf2|scrypt)@[^}]*\}/, 'from a Spring Security encoder with parameters of its own'],
  [/^\$saltern\$v=(?![12]\$)\d+\$/, 'a later version of the Saltern format'],
];
