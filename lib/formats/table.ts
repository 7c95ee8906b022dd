// Every built-in format. A new one is a file beside this one and a row here.

import type { Scheme } from '../schemes/scheme';
import { argon2 } from './argon2';
import { aspnetIdentity } from './aspnet-identity';
import { bcrypt } from './bcrypt';
import { bcryptSha256 } from './bcrypt-sha256';
import { betterAuth } from './better-auth';
import { desCrypt } from './des-crypt';
import { django } from './django';
import { hexMd5, hexSha1, hexSha256, hexSha512 } from './hex';
import { ldap } from './ldap';
import { apr1, md5Crypt } from './md5-crypt';
import { pbkdf2 } from './pbkdf2';
import { drupal7, phpass } from './phpass';
import { scrypt } from './scrypt';
import { sha256Crypt, sha512Crypt } from './sha-crypt';
import { werkzeug } from './werkzeug';
import { wordpress } from './wordpress';

/** Always read. No two claim the same value. */
export const SELF_NAMING: readonly Scheme[] = [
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
];

/** Formats that are recognised but not computed, so that an error can name them. */
export const UNSUPPORTED: readonly [RegExp, string][] = [
  [/^\$y\$/, 'yescrypt'],
  [/^\$gy\$/, 'gost-yescrypt'],
  [/^\$sha1\$/, 'sha1-crypt'],
  [/^\$md5[$,]/, 'SunMD5'],
  [/^\$3\$/, 'NT hash'],
  [/^_[./0-9A-Za-z]{19}$/, 'BSDi extended DES'],
  [/^\*[0-9A-F]{40}$/, 'MySQL 4.1'],
  [/^\{(?:pbkdf2|scrypt)(?:@[^}]*)?\}/, "Spring Security's PBKDF2 or scrypt"],
  [/^\$saltern\$v=(?!1\$)\d+\$/, 'a later version of the Saltern format'],
];
