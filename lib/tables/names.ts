// What a column's name says about it, and how names are shown.
import { cellValue } from './files/syntax';

export const HASH_NAME = /pass|pwd|hash|digest|crypt|^pw$/i;
export const PASSWORD_NAME = /pass(?:word|wd|hash)?(?:$|[^a-z]|hash|digest)|pwd|(?:^|[._])pw$/i;
export const SALT_NAME = /salt|salz|nonce|pepper/i;

const PASSWORD_WORD =
  /passw(?:or[dt]|d)|passphrase|pwd|kennwort|\b(?:user)?(?:pass|pw|psw|senha|passe|contrase[nñ]a)(?:hash|digest|\d)?\b/;
/** These say that a column is about the password, and does not hold it. */
const ABOUT_PASSWORD =
  /salt|token|reset|expir|chang|updat|creat|question|answer|hint|format|algo|hasher|version|attempt|polic|requir|recover|forgot|remind|strength|history|fail|date|time|passwordless|\b(?:at|on|is|has|no|use|must|force|set|last|type|count|code|key|id|age|length|scheme|method|rounds|iterations|enabled|status|flag)\b/;

export function isPasswordName(name: string): boolean {
  const words = (name.split('.').at(-1) as string)
    .replace(/(?<=[a-z])(?=[A-Z])|[_-]/g, ' ')
    .toLowerCase();
  return PASSWORD_WORD.test(words) && !ABOUT_PASSWORD.test(words);
}

/** A name without the differences of case, spacing and Unicode form that a user would not type. */
export const comparable = (name: string): string =>
  cellValue(name)
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');

/** A name is users' text, and must not begin a line of its own in a message. */
export const printable = (name: string): string => name.replaceAll('\n', '\\n');

export const listed = (names: string[]): string =>
  names.slice(0, 40).map(printable).join(', ') || 'none';
