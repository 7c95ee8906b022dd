// The formats that name themselves and that Saltern does not write. A new one is a file beside this one
// and a row here.

import { adonisBcrypt } from './adonis-bcrypt';
import { atlassian } from './atlassian';
import { bsdiCrypt } from './bsdi-crypt';
import type { Scheme } from './common/scheme';
import { django } from './django';
import { dovecot } from './dovecot';
import { drupalBcrypt } from './drupal-bcrypt';
import { fbscrypt } from './fbscrypt';
import { firescrypt } from './firescrypt';
import { imported } from './imported';
import { kratos } from './kratos';
import { ldap } from './ldap';
import { liferay } from './liferay';
import { apr1, md5Crypt } from './md5-crypt';
import { md5Salted } from './md5-salted';
import { mediawiki } from './mediawiki';
import { mysqlSha2 } from './mysql-sha2';
import { nt } from './nt';
import { passwordHash } from './password-hash';
import { drupal7, phpass } from './phpass';
import { phpbb } from './phpbb';
import { scram } from './scram';
import { scryptKdf } from './scrypt-kdf';
import { sha256Crypt } from './sha-crypt';
import { sha1Crypt } from './sha1-crypt';
import { spring } from './spring';
import { looksLikeDjango, werkzeug } from './werkzeug';
import { wordpress } from './wordpress';
import { yescrypt } from './yescrypt';

/** No two of them read the same value, but for Django's and Werkzeug's oldest. */
export const FOREIGN: readonly Scheme[] = [
  sha256Crypt,
  md5Crypt,
  apr1,
  spring,
  ldap,
  phpass,
  drupal7,
  wordpress,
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
  phpbb,
  fbscrypt,
  liferay,
  mediawiki,
  mysqlSha2,
];

/**
 * For a value or setting in the layout that Django and Werkzeug share: those of the two that this
 * origin allows. Undefined for any other.
 */
export function djangoOrWerkzeug(text: string, origin: string | undefined): Scheme[] | undefined {
  if (!looksLikeDjango(text)) return undefined;
  return origin === 'django' ? [django] : origin === 'werkzeug' ? [werkzeug] : [django, werkzeug];
}
