// Every built-in format. A new one is a file beside this one and a row here.

import { adonisBcrypt } from './adonis-bcrypt';
import { argon2 } from './argon2';
import { aspnetIdentity } from './aspnet-identity';
import { atlassian } from './atlassian';
import { bcrypt } from './bcrypt';
import { bcryptSha256 } from './bcrypt-sha256';
import { betterAuth } from './better-auth';
import { bsdiCrypt } from './bsdi-crypt';
import type { Scheme } from './common/scheme';
import { desCrypt } from './des-crypt';
import { django } from './django';
import { dovecot } from './dovecot';
import { drupalBcrypt } from './drupal-bcrypt';
import { firescrypt } from './firescrypt';
import { hexMd5, hexSha1, hexSha256, hexSha512 } from './hex';
import { imported } from './imported';
import { kratos } from './kratos';
import { ldap } from './ldap';
import { apr1, md5Crypt } from './md5-crypt';
import { md5Salted } from './md5-salted';
import { mysql41 } from './mysql41';
import { nt } from './nt';
import { passwordHash } from './password-hash';
import { pbkdf2 } from './pbkdf2';
import { drupal7, phpass } from './phpass';
import { scram } from './scram';
import { scrypt } from './scrypt';
import { scryptKdf } from './scrypt-kdf';
import { sha256Crypt, sha512Crypt } from './sha-crypt';
import { sha1Crypt } from './sha1-crypt';
import { spring } from './spring';
import { werkzeug } from './werkzeug';
import { wordpress } from './wordpress';
import { yescrypt } from './yescrypt';

/** Always read. No two read the same value, but for Django's and Werkzeug's oldest. */
export const SELF_NAMING: readonly Scheme[] = [
  bcrypt,
  bcryptSha256,
  sha512Crypt,
  sha256Crypt,
  md5Crypt,
  apr1,
  spring,
  ldap,
  phpass,
  drupal7,
  wordpress,
  pbkdf2,
  scrypt,
  argon2,
  django,
  werkzeug,
  yescrypt,
  dovecot,
  kratos,
  firescrypt,
  drupalBcrypt,
  md5Salted,
  sha1Crypt,
  bsdiCrypt,
  nt,
  adonisBcrypt,
  scryptKdf,
  passwordHash,
  atlassian,
  scram,
  imported,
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

export const BUILT_IN = [...SELF_NAMING, ...OPT_IN];

/**
 * No scheme of an application's may have these names. The list cannot grow, as an application may
 * have any other in use: its scheme then hides the built-in one, as it does wherever both read a value.
 */
export const RESERVED_NAMES = [
  ...[
    bcrypt,
    bcryptSha256,
    sha512Crypt,
    sha256Crypt,
    md5Crypt,
    apr1,
    ldap,
    phpass,
    drupal7,
    wordpress,
    pbkdf2,
    scrypt,
    argon2,
    django,
    werkzeug,
    desCrypt,
    hexMd5,
    hexSha1,
    hexSha256,
    hexSha512,
    aspnetIdentity,
    betterAuth,
  ].map(({ name }) => name),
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
