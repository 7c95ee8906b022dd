// From a formula that matched to recipes for the whole table.
import { DIGEST_BYTES, DIGEST_NAMES, findDigestName } from '../algorithms/digests';
import { defaultRecipeName, type RecipeOptions } from '../formats/recipe';
import type { Case } from './cases';
import { numbersIn } from './fields';
import type { LayoutGuess } from './layouts';

function encoded({ encoding, goal }: LayoutGuess, formula: string, length: number): string {
  if (typeof encoding === 'string') return formula;
  const isWhole = length === goal.length;
  const [innermost, ...outer] = encoding.toReversed();
  const bytes = isWhole ? formula : `substr(raw(${formula}), 0, ${goal.length})`;
  const start =
    innermost === 'hex' && !isWhole
      ? `substr(${formula}, 0, ${2 * goal.length})`
      : `${innermost}(${bytes})`;
  return outer.reduce((text, name) => `${name}(${text})`, start);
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

/** The numbers of a formula's slow step, in order, under the names that a layout has for them. */
const SLOW_STEPS: [RegExp, string[]][] = [
  [/(?<=scrypt\(.*, )\d+, \d+, \d+, \d+(?=\))/, ['N', 'r', 'p', 'length']],
  [/(?<=argon2[id]+\(.*, )\d+, \d+, \d+, \d+(?=\))/, ['N', 'rounds', 'p', 'length']],
  [/(?<=pbkdf2_.*, )\d+, \d+(?=\))/, ['rounds', 'length']],
  [/(?<=repeat\()\d+/, ['rounds']],
];

/** Whatever the value states of the formula is read from each row, since other rows may differ there. */
function withStatedParameters(
  formula: string,
  { fields: given, layoutOf, goal }: LayoutGuess,
): [string, string] {
  const fields = [...given];
  let isHex: boolean | undefined;
  function parameterFor(name: string, number: number): string {
    const isWorkFactor = name === 'N' || name === 'rounds';
    // The first number shows whether the others are in hex.
    for (const [isPower, inHex] of [
      [false, false],
      [true, false],
      [false, true],
    ] as const) {
      if ((isPower && !isWorkFactor) || (isHex ?? inHex) !== inHex) continue;
      const wanted = isPower ? Math.log2(number) : number;
      const at = fields.findIndex(
        (field) => numbersIn(field)[inHex ? 'hex' : 'decimal'] === wanted,
      );
      if (at < 0 || (name === 'length' && number !== goal.length)) continue;
      fields[at] = inHex ? `hex($${name})` : `$${name}`;
      isHex = inHex;
      return `${isPower ? '2^' : ''}$${name}`;
    }
    // A loop may count its first round, or leave it out.
    for (const sign of name === 'rounds' && number > 8 ? [1, -1] : []) {
      const at = fields.findIndex((field) => numbersIn(field).decimal === number - sign);
      if (at < 0) continue;
      fields[at] = '$rounds';
      return `$rounds${sign > 0 ? '+' : '-'}1`;
    }
    return String(number);
  }
  const [pattern, names = []] = SLOW_STEPS.find(([each]) => each.test(formula)) ?? [];
  let recipe = formula.replace(pattern ?? /^$/, (list) =>
    list
      .split(', ')
      .map((number, i) => parameterFor(names[i] as string, Number(number)))
      .join(', '),
  );

  const digests = new Set(recipe.match(/(?:md\d|sha[\d-]+)(?=\()/g));
  const [digest] = digests;
  const at = fields.findIndex(
    (field) => /\d|^sha$/i.test(field) && findDigestName(field, DIGEST_NAMES) === digest,
  );
  if (
    digest &&
    digests.size === 1 &&
    at >= 0 &&
    !/substr\(|crypt\(/.test(recipe.replace('scrypt', ''))
  ) {
    fields[at] = '$digest';
    const ownLength = `, ${DIGEST_BYTES[digest as keyof typeof DIGEST_BYTES]})`;
    recipe = recipe.replaceAll(`${digest}(`, '$digest(');
    // PBKDF2's default length follows the digest, as this row's does.
    if (recipe.includes('pbkdf2_')) recipe = recipe.replace(ownLength, ')');
  }
  return [recipe, layoutOf(fields)];
}

export function namedRecipe(
  recipe: string,
  layout: string | undefined,
  secret: string | undefined,
): RecipeOptions {
  const options = { recipe, ...(layout && { layout }) };
  return {
    name: defaultRecipeName(options),
    ...options,
    ...(recipe.includes('$secret') && { secret }),
  };
}

export function recipesFor(
  { guess, ingredients }: Case,
  formula: string,
  length: number,
  secret: string | undefined,
): RecipeOptions[] {
  const [recipe, layout] = withoutDoubtfulSeparator(
    ...withStatedParameters(encoded(guess, formula, length), guess),
    guess.salt?.toString(),
  );
  // An empty salt could be anywhere. Both usual places are listed, and wrap() refuses to choose.
  const { text } = ingredients.pass;
  const formulas =
    guess.salt?.length === 0 && !recipe.includes('$salt')
      ? [`${text}.$salt`, `$salt.${text}`].map((salted) => recipe.replace(text, () => salted))
      : [recipe];
  return formulas.map((each) => {
    const isDefault = layout === '$hash' || (layout === '$hash:$salt' && each.includes('$salt'));
    return namedRecipe(each, isDefault ? undefined : layout, secret);
  });
}
