// The labels that LDAP, Dovecot and Spring Security put before a hash which names itself anyway.

const LABEL =
  /^\{(?:(?:BLF-|SHA512-|SHA256-|MD5-|DES-)?CRYPT|BCRYPT|ARGON2(?:ID|I|D)?(?:@[\w.]+)?)\}/i;
// These are also tags of formats of their own, so they count only before a `$`.
const LABEL_OR_TAG =
  /^\{(?:MD5|SCRYPT|PBKDF2(?!\}\$1\$[^$]*\$\d+\$))\}(?=\$(?:1|7|scrypt|pbkdf2[-\w]*)\$)/i;
// OpenLDAP's pw-pbkdf2 module: passlib's layout, with the name in braces.
const LDAP_PBKDF2 = /^\{(PBKDF2(?:-SHA(?:1|256|512))?)\}(?=\d+\$)/i;

/**
 * The value as it would be without its label. `isCrypt` tells that it is meant for crypt(3), where
 * DES needs no name.
 */
export function unlabel(stored: string): { value: string; isCrypt: boolean } {
  if (stored[0] !== '{') return { value: stored, isCrypt: false };
  const label = (LABEL.exec(stored) ?? LABEL_OR_TAG.exec(stored))?.[0] ?? '';
  const value = stored
    .slice(label.length)
    .replace(LDAP_PBKDF2, (_, name: string) => `$${name.toLowerCase()}$`);
  return { value, isCrypt: /^\{(?:DES-)?CRYPT\}$/i.test(label) };
}

/** The mark that `passwd -l` and Django put before a hash, or in its place. */
export const isLockMarked = (value: string): boolean => value[0] === '!' || value[0] === '*';

const MODERN =
  /^[!*]*\$(?:2[aby]|6|argon2(?:id|i|d)|scrypt|pbkdf2[-\w]*|bcrypt-sha256|saltern|imported)\$/;

/** The prefix, with any lock mark, of a value in a format that Saltern writes or in a variant of one. */
export const modernPrefixOf = (value: string): string | undefined => MODERN.exec(value)?.[0];
