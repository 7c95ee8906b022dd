// From a formula that matched to recipes for the whole table, and what one account cannot settle.
import { defaultRecipeName, type RecipeOptions } from '../../formats/recipe';
import type { Case } from './cases';

function encoded({ division: { encoding, goal } }: Case, formula: string, length: number): string {
  if (encoding === 'bcrypt' || encoding === 'argon2') return formula;
  const text =
    length === goal.length ? `hex(${formula})` : `substr(${formula}, 0, ${2 * goal.length})`;
  if (encoding === 'hex') return text;
  if (encoding !== 'base64')
    return `base64(${encoding === 'base64-upper' ? `upper(${text})` : text})`;
  return `base64(${length === goal.length ? formula : `substr(raw(${formula}), 0, ${goal.length})`})`;
}

/**
 * What looks like a separator, in the value and again in the formula, may be an end of this row's
 * salt. Taken as salt, it is right either way.
 */
function withoutDoubtfulSeparator(recipe: string, layout: string, salt = ''): [string, string] {
  const [, after, before] = /^\$hash(.)\$salt$|^\$salt(.)\$hash$/s.exec(layout) ?? [];
  const separator = after ?? before;
  if (separator === undefined || !(/[./+=_-]/.test(separator) || /[^\w/+.=-]/.test(salt)))
    return [recipe, layout];
  const pair = after ? `'${separator}'.$salt` : `$salt.'${separator}'`;
  return recipe.includes(pair) && recipe.split(pair).length === recipe.split('$salt').length
    ? [recipe.replaceAll(pair, () => '$salt'), after ? '$hash$salt' : '$salt$hash']
    : [recipe, layout];
}

/** A count that the value holds is read from each row. */
function withStoredCount(recipe: string, layout: string): [string, string] {
  const counted = /(repeat\(|pbkdf2_.*, )(\d+)(?=, (?:\d+\)|\D))/;
  const field = new RegExp(`(?<![\\w])${counted.exec(recipe)?.[2]}(?![\\w])`);
  return counted.test(recipe) && field.test(layout)
    ? [recipe.replace(counted, '$1$$rounds'), layout.replace(field, '$$rounds')]
    : [recipe, layout];
}

export function recipesFor(
  found: Case,
  formula: string,
  length: number,
  secret: string | undefined,
): RecipeOptions[] {
  const { division, ingredients } = found;
  const [recipe, layout] = withStoredCount(
    ...withoutDoubtfulSeparator(
      encoded(found, formula, length),
      division.layout,
      division.salt?.toString(),
    ),
  );
  // An empty salt could be anywhere. Both usual places are listed, and wrap() refuses to choose.
  const { text } = ingredients.pass;
  const formulas =
    division.salt?.length === 0 && !recipe.includes('$salt')
      ? [`${text}.$salt`, `$salt.${text}`].map((salted) => recipe.replace(text, () => salted))
      : [recipe];
  return formulas.map((each) => {
    const isDefault = layout === '$hash' || (layout === '$hash:$salt' && each.includes('$salt'));
    const options = { recipe: each, ...(!isDefault && { layout }) };
    return {
      name: defaultRecipeName(options),
      ...options,
      ...(each.includes('$secret') && { secret }),
    };
  });
}

export interface Circumstances {
  /** Undefined for a named format. */
  recipe: RecipeOptions | undefined;
  salt: Buffer | undefined;
  usesSalt: boolean;
  hasUnusedSecret: boolean;
  isAscii: boolean;
}

export function openQuestions({
  recipe,
  salt,
  usesSalt,
  hasUnusedSecret,
  isAscii,
}: Circumstances): string[] {
  const formula = recipe?.recipe ?? '';
  const fixed = recipe?.layout?.replace(/\$(?:hash|salt|rounds|any)|base64/g, '') ?? '';
  const questions: [unknown, string][] = [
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
      isAscii && recipe && !formula.includes('utf16'),
      'The password is ASCII, so UTF-8 is assumed; the old system may have used Latin-1. A password with an accent would tell.',
    ],
    [
      /\w/.test(fixed),
      'The fixed text in the layout is as in this row. Rows that differ there will be unknown in an audit.',
    ],
    [
      /(?:repeat|pbkdf2_|scrypt)/.test(formula) && !formula.includes('$rounds'),
      'The stored value does not say its cost. If the old system ever changed that, detect from an older account too.',
    ],
    [
      /^bcrypt\((?:raw|cstring)/.test(formula),
      'A raw digest may hold a NUL, where some bcrypt libraries stop (cstring) and others go on. Check ten more accounts.',
    ],
  ];
  return questions.flatMap(([applies, text]) => (applies ? [text] : []));
}
