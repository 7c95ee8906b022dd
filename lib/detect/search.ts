// From accounts whose passwords are known to the `legacy` list that opens them all.
//
// The named formats are tried first. Then comes a search over formulas, which cannot be exhaustive. So
// every choice has a penalty, which says how unusual it is: the way the value divides, the encoding of
// the password, each digest, separator and step. A line of search tries all its candidates of total
// penalty 0, then of penalty 1, and so on, and the lines take turns until one finds the digest or the time is
// up. Whatever a line finds counts only once a real policy has opened every account with it.
import type { Task } from '../backend/task';
import { hasCode } from '../core/errors';
import { authlogicScrypt } from '../formats/authlogic-scrypt';
import { matches } from '../formats/common/scheme';
import { magento } from '../formats/magento';
import type { RecipeOptions } from '../formats/recipe';
import { IGNORES_PASSWORD } from '../formats/recipes/dependence';
import { OPT_IN } from '../formats/table';
import { legacyNames, resolveLegacy } from '../policy/legacy';
import { Reader, type Reading } from '../policy/reader';
import { columnsOf, type Stored } from '../policy/stored';
import { presetOfVariant } from '../policy/variants';
import { searchArgon2 } from './argon2';
import { type Case, casesOf, ESCAPING_ORIGINS, type Search, secretText } from './cases';
import { namedRecipe, recipesFor } from './conclusion';
import { searchPbkdf2, searchScrypt } from './derivations';
import { searchNested } from './digests';
import { type Circumstances, openQuestions, refinementsOf, withEither } from './doubts';
import { searchCryptDigests, searchStoredFormat } from './hash-steps';
import { layoutGuessesOf } from './layouts';
import { searchPlainLoops, searchRepeated, searchSeeded } from './loops';
import { searchStated } from './stated';
import { shareTime } from './time-sharing';
import type { ColumnGuess, Detected, DetectOptions, Found } from './types';

type Legacy = Detected['legacy'];

/** Once a formula opens some of the accounts, how much longer to look for one that opens all. */
const GRACE_SECONDS = 1;

/** Some presets fit a common formula, and would then misread other rows of it. */
function onlyHappensToFit({ scheme, setting, usesSalt }: Reading): boolean {
  if (scheme === magento) return usesSalt !== false || !setting.includes(':');
  return presetOfVariant(scheme) !== undefined && scheme.name !== authlogicScrypt.name;
}

/** The reading under which the password is right, if the list has one. */
function* rightReading(
  legacy: Legacy,
  password: Buffer,
  stored: Stored,
): Task<Reading | undefined> {
  try {
    for (const reading of new Reader({ legacy: resolveLegacy(legacy) }).read(stored) ?? []) {
      if (yield* matches(reading, password)) return reading;
    }
  } catch (error) {
    const isAnyPassword =
      hasCode(error, 'ERR_SALTERN_INVALID_ARGUMENT') && error.message.includes(IGNORES_PASSWORD);
    const isMiss = hasCode(
      error,
      'ERR_SALTERN_UNKNOWN_SCHEME',
      'ERR_SALTERN_MALFORMED_HASH',
      'ERR_SALTERN_INVALID_ARGUMENT',
    );
    if (isAnyPassword || !isMiss) throw error;
  }
  return undefined;
}

export class Detection {
  readonly #passwords: Buffer[];
  readonly #columnGuesses: ColumnGuess[];
  readonly #secret: Buffer | undefined;
  /** The account that the search works on. */
  #lead = 0;
  /** What has opened the most accounts so far, short of all. */
  #partial: Found | null = null;

  constructor(passwords: Buffer[], columnGuesses: ColumnGuess[], secret: Buffer | undefined) {
    this.#passwords = passwords;
    this.#columnGuesses = columnGuesses;
    this.#secret = secret;
  }

  *run(seconds: number, onProgress: DetectOptions['onProgress']): Task<Found | null> {
    const start = performance.now();
    const scores: number[] = [];
    for (const [i, password] of this.#passwords.entries()) {
      const stored = this.#columnGuesses[0]?.values[i];
      const isPlain = this.#passwords.length > 1 && (yield* rightReading([], password, stored));
      // An upgraded hash says nothing of the old ones. A salt and an accent say the most.
      scores.push(
        isPlain
          ? -1
          : 2 * Number(!!columnsOf(stored).salt?.length) +
              Number(password.some((byte) => byte > 127)),
      );
    }
    this.#lead = scores.indexOf(Math.max(...scores));

    let found = yield* this.#amongNamed();
    const budget = { tried: 0, cachedBytes: 0, sinceYield: 0 };
    const detection = this;
    const search: Search = {
      cases: found ? [] : this.#cases(),
      budget,
      *offer(each, formula, length) {
        found ??= yield* detection.#conclude(each, formula, length);
      },
    };
    let deadline = seconds;
    yield* shareTime(
      [
        [searchStated(search), 12],
        [searchNested(search), 5],
        [searchPbkdf2(search), 3],
        [searchRepeated(search), 2],
        [searchPlainLoops(search), 2],
        [searchSeeded(search), 2],
        [searchScrypt(search), 2],
        [searchStoredFormat(search), 12],
        [searchCryptDigests(search), 4],
        [searchArgon2(search), 2],
      ],
      (nextSeconds) => {
        const elapsed = (performance.now() - start) / 1000;
        if (search.cases.length > 0) onProgress?.({ tried: budget.tried, seconds: elapsed });
        if (this.#partial) deadline = Math.min(deadline, elapsed + GRACE_SECONDS);
        return found === null && elapsed + nextSeconds < deadline;
      },
    );
    return found ?? this.#partial;
  }

  #cases(): Case[] {
    const password = this.#passwords[this.#lead] as Buffer;
    return this.#columnGuesses
      .flatMap(({ values, rarity }, columnGuess) => {
        const { hash, salt } = columnsOf(values[this.#lead]);
        return casesOf(layoutGuessesOf(hash, salt), password, this.#secret).map((each) => ({
          ...each,
          columnGuess,
          penalty:
            Math.max(0, each.penalty) + rarity - (this.#columnGuesses[0] as ColumnGuess).rarity,
        }));
      })
      .sort((a, b) => a.penalty - b.penalty);
  }

  /** The lead account's reading, and which accounts the list opens. Undefined unless it opens that one. */
  *#trial(legacy: Legacy, { values }: ColumnGuess): Task<[Reading, opens: boolean[]] | undefined> {
    const lead = this.#lead;
    const reading = yield* rightReading(legacy, this.#passwords[lead] as Buffer, values[lead]);
    if (reading === undefined || reading.isLegacy !== legacy.length > 0) return undefined;
    const opens: boolean[] = [];
    for (const [i, password] of this.#passwords.entries())
      opens.push(i === lead || (yield* rightReading(legacy, password, values[i])) !== undefined);
    return [reading, opens];
  }

  /** Whether it opens every account. If not, it is kept in case nothing does. */
  #settles(found: Found): boolean {
    const count = ({ opens }: Found): number => opens.filter(Boolean).length;
    if (this.#partial === null || count(found) > count(this.#partial)) this.#partial = found;
    return !found.opens.includes(false);
  }

  *#amongNamed(): Task<Found | null> {
    const secret = this.#secret && secretText(this.#secret);
    for (const [index, columnGuess] of this.#columnGuesses.entries()) {
      const { hash, salt } = columnsOf(columnGuess.values[this.#lead]);
      const isRepeat = this.#columnGuesses
        .slice(0, index)
        .some(({ values }) => columnsOf(values[this.#lead]).hash === hash);
      const known = isRepeat ? undefined : yield* this.#trial([], columnGuess);
      if (known) {
        const what = `${known[0].scheme.name}, which every policy reads.`;
        const found = this.#found(what, [], index, known, {});
        if (this.#settles(found)) return found;
      }

      // With an empty salt, these are all a bare digest, and nothing tells them apart.
      const isSaltEmpty = salt ? salt.length === 0 : hash.endsWith(':');
      const isBare = (name: string): boolean => /^(?:hex-|joomla|magento)/.test(name);
      for (const name of legacyNames().filter((each) => !(isSaltEmpty && isBare(each)))) {
        if (name === 'prestashop' && secret?.text !== '$secret') continue;
        // A preset cannot be told to put its salt in lower case.
        if (columnGuess.saltChanges?.length) continue;
        const legacy = [name === 'prestashop' ? { preset: name, secret: secret?.value } : name];
        const trial = yield* this.#trial(legacy, columnGuess);
        if (!trial || onlyHappensToFit(trial[0])) continue;
        const [reading] = trial;
        const kind = OPT_IN.includes(reading.scheme) ? 'format' : 'preset';
        const facts = {
          salt: reading.usesSalt || salt?.length ? salt : undefined,
          usesSalt: !!reading.usesSalt,
        };
        const found = this.#found(`The ${kind} ${name}.`, legacy, index, trial, facts);
        if (this.#settles(found)) return found;
      }
    }
    return null;
  }

  *#conclude(each: Case, formula: string, length: number): Task<Found | null> {
    const { guess, columnGuess: index = 0 } = each;
    const columnGuess = this.#columnGuesses[index] as ColumnGuess;
    const usesSalt = /\$salt\b/.test(formula);
    if (guess.salt2 && !formula.includes('$salt2')) return null;
    if (guess.isCut && !usesSalt) return null;
    const secret = this.#secret && secretText(this.#secret).value;
    const recipes = recipesFor(each, formula, length, secret);
    const { recipe: text, layout } = recipes[0] as RecipeOptions;
    const salts = columnGuess.values.map((stored) => columnsOf(stored).salt ?? Buffer.alloc(0));
    const listFor = (refined: string): RecipeOptions[] => {
      const withForms = withEither(refined, '$pass', ['nfc', 'nfkc'], this.#passwords);
      return [
        namedRecipe(
          withEither(withForms, '$salt', ['raw', ...(columnGuess.saltChanges ?? [])], salts),
          layout,
          secret,
        ),
      ];
    };
    const refinements = this.#passwords.length > 1 ? refinementsOf(text) : [];
    const withOrigin = (list: RecipeOptions[], origin = each.origin): RecipeOptions[] =>
      origin ? list.map((recipe) => ({ ...recipe, origin })) : list;
    const origins = this.#passwords.length > 1 && !each.origin ? ESCAPING_ORIGINS : [];
    for (const legacy of [
      withOrigin(recipes.length > 1 ? recipes : listFor(text)),
      ...refinements.map((refined) => withOrigin(listFor(refined))),
      ...origins.map((origin) => withOrigin(listFor(text), origin)),
    ]) {
      const trial = yield* this.#trial(legacy, columnGuess);
      if (trial === undefined) continue;
      const recipe = legacy[0] as RecipeOptions;
      const column = usesSalt ? ', with the salt in its own column or after a colon' : '';
      const changed = recipe.origin ? `, of the password as ${recipe.origin} changes it` : '';
      const what = `${recipe.recipe}${changed}${layout ? `, stored as ${layout}` : column}.`;
      const found = this.#found(what, legacy, index, trial, { recipe, salt: guess.salt, usesSalt });
      if (this.#settles(found)) return found;
    }
    return null;
  }

  #found(
    what: string,
    legacy: Legacy,
    index: number,
    [reading, opens]: [Reading, boolean[]],
    facts: Partial<Circumstances>,
  ): Found {
    const open = openQuestions({
      recipe: undefined,
      salt: undefined,
      usesSalt: false,
      ...facts,
      hasUnusedSecret:
        this.#secret !== undefined &&
        !legacy.some((entry) => typeof entry === 'object' && entry.secret),
      passwords: this.#passwords.filter((_, i) => opens[i]),
      reading,
    });
    return {
      description: [what, ...open].join('\n'),
      legacy,
      open,
      index,
      usesColumn: !!reading.usesSalt,
      opens,
    };
  }
}
