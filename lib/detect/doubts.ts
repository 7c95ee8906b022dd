// What the accounts leave open: formulas that agree on them, and would not on other users.
import { charactersChangedBy, type SystemName } from '../formats/common/origins';
import type { SchemeReading } from '../formats/common/scheme';
import type { RecipeOptions } from '../formats/recipe';
import { CHANGES, type ChangeName } from '../formats/recipes/changes';

const PASSWORD_CHANGES: ChangeName[] = ['binary', 'nfc', 'nfkc', 'trim', 'lower', 'upper'];
const SALT_CHANGES: ChangeName[] = ['lower', 'unicode_lower', 'trim', 'binary'];

const wholeWord = (variable: string): RegExp => new RegExp(`\\${variable}\\b`, 'g');

/** The formula with one more change to the password or the salt. Another account may show that it has one. */
export function refinementsOf(formula: string): string[] {
  const changed = (variable: string, names: ChangeName[]): string[] =>
    formula.includes(variable)
      ? names.map((name) => formula.replace(wholeWord(variable), () => `${name}(${variable})`))
      : [];
  return [
    ...changed('$pass', PASSWORD_CHANGES),
    ...changed('$salt', SALT_CHANGES),
    formula.replaceAll('nfc(', 'nfkc('),
  ];
}

/**
 * Where the formula has one of these changes to a variable, and others give the same for every
 * account, it gets them all. `raw` stands for no change.
 */
export function withEither(
  formula: string,
  variable: string,
  names: ChangeName[],
  values: Buffer[],
): string {
  const textOf = (name: ChangeName): string => (name === 'raw' ? variable : `${name}(${variable})`);
  const used = names.findLast((name) => formula.includes(textOf(name)));
  if (used === undefined) return formula;
  const alike = names.filter((name) =>
    values.every((value) => CHANGES[name](value)?.equals(CHANGES[used](value) as Buffer)),
  );
  return alike.length < 2
    ? formula
    : formula.replaceAll(textOf(used), () => `either(${alike.map(textOf).join(', ')})`);
}

export interface Circumstances {
  /** Undefined for a named format. */
  recipe: RecipeOptions | undefined;
  salt: Buffer | undefined;
  usesSalt: boolean;
  hasUnusedSecret: boolean;
  passwords: Buffer[];
  reading: SchemeReading;
}

/** The systems that write such a hash, but change some passwords first. */
function lookalikesOf({ scheme, hasher }: SchemeReading, formula: string): SystemName[] {
  if (hasher.origin !== undefined) return [];
  if (scheme.name === 'mybb' || formula.includes('md5(md5($salt).md5($pass))')) return ['invision'];
  if (/^(?:hex-md5|joomla)$/.test(scheme.name) && hasher.unsalted !== false)
    return ['wordpress', 'phpbb', 'opencart'];
  if (formula.includes('sha1($salt.sha1($salt.sha1($pass)))')) return ['opencart'];
  if (scheme.name === 'bcrypt' && hasher.parameters?.version !== '2b')
    return ['wordpress', 'phpbb', 'opencart'];
  return scheme.name === 'argon2' ? ['phpbb'] : [];
}

function aboutLookalikes(reading: SchemeReading, formula: string, typed: string): string {
  const untested = lookalikesOf(reading, formula).filter(
    (system) => !charactersChangedBy(system).some((character) => typed.includes(character)),
  );
  const characters = [...new Set(untested.flatMap(charactersChangedBy))];
  return untested.length === 0
    ? ''
    : `This is also what ${untested.join(' or ')} writes, which changes some characters of a password first, so that those users would be refused. A second account whose password has ${characters.join(' ')} would tell.`;
}

export function openQuestions({
  recipe,
  salt,
  usesSalt,
  hasUnusedSecret,
  passwords,
  reading,
}: Circumstances): string[] {
  const formula = recipe?.recipe ?? '';
  const typed = passwords.join('');
  const fixed =
    recipe?.layout?.replace(
      /\$(?:hash|salt2?|rounds|any|N|r|p|length|bits|digest)\b|(?:hex|base64|json|serialize|uint\w+)\(|"\w+":/g,
      '',
    ) ?? '';
  const lookalikes = aboutLookalikes(reading, formula, typed);
  const questions: [unknown, string][] = [
    [lookalikes, lookalikes],
    [
      salt?.length === 0,
      'This account has an empty salt, so where a salt goes is a guess. Detect again from an account that has one.',
    ],
    [
      salt?.length && !usesSalt,
      'The salt plays no part in this hash. Check with a second account, and leave a salt column out.',
    ],
    [hasUnusedSecret, 'The secret plays no part in this hash.'],
    [
      !/[^\0-\x7f]/.test(typed) && recipe && !formula.includes('utf16'),
      'The password is ASCII, so UTF-8 is assumed; the old system may have used Latin-1. A password with an accent and a € would tell.',
    ],
    [
      formula.includes('binary($pass)') && !/[^\0-\xff]/.test(typed),
      "Characters beyond Latin-1 are taken by their low byte, as old Node's `binary` did; the old system may have refused or replaced them. A password with € or ż would tell.",
    ],
    [
      recipe &&
        /[a-z]/.test(typed) &&
        !/[A-Z]/.test(typed) &&
        !/(?:lower|upper)\(\$pass/.test(formula),
      'The password has no capital, so case is assumed to count. A password with one would tell.',
    ],
    [
      formula.includes('either(nfc'),
      'NFC and NFKC agree on this password, so both are tried. A password with ² would tell.',
    ],
    [
      /either\((?:lower\()?\$salt/.test(formula),
      'The salt may have been put in lower case, so each way is tried. An account whose salt has capitals, one with an accent, would tell.',
    ],
    [
      /\w/.test(fixed),
      'The fixed text in the layout is as in this row. Rows that differ there will be unknown in an audit.',
    ],
    [
      /(?:repeat|pbkdf2_|scrypt\(.*,|argon2[id]|\bcrypt\()/.test(formula) &&
        !/\$(?:rounds|N)/.test(formula),
      'The stored value does not say its cost. If the old system ever changed that, detect from an older account too.',
    ],
    [
      /^bcrypt\((?:raw|cstring)/.test(formula),
      'A raw digest may hold a NUL, where some bcrypt libraries stop (cstring) and others go on. Check ten more accounts.',
    ],
  ];
  return questions.flatMap(([applies, text]) => (applies ? [text] : []));
}
