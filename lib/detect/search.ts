// From accounts whose passwords are known to the `legacy` list that opens them all.
//
// The named formats are tried first. Then comes a search over formulas, which cannot be exhaustive. So
// every choice has a cost, which says how unusual it is: the way the value divides, the encoding of
// the password, each digest, separator and step. A line of search tries all its candidates of total
// cost 0, then of cost 1, and so on, and the lines take turns until one finds the digest or the time is
// up. Whatever a line finds counts only once a real policy has opened every account with it.
import type { Task } from '../backend/task';
import { checkFunction, checkObject, integerOf, sizedBytesOf } from '../core/arguments';
import { hasCode } from '../core/errors';
import { authlogicScrypt } from '../formats/authlogic-scrypt';
import { matches } from '../formats/common/scheme';
import type { RecipeOptions } from '../formats/recipe';
import type { ChangeName } from '../formats/recipes/changes';
import { IGNORES_PASSWORD } from '../formats/recipes/dependence';
import { OPT_IN } from '../formats/table';
import { legacyNames, resolveLegacy } from '../policy/legacy';
import { Reader, type Reading } from '../policy/reader';
import { columnsOf, type Stored } from '../policy/stored';
import { presetOfVariant } from '../policy/variants';
import type { Detected, DetectOptions } from '.';
import { type Case, casesOf, type Search, secretText } from './cases';
import { namedRecipe, recipesFor } from './conclusion';
import { searchOuter, searchPbkdf2, searchScrypt } from './derivations';
import { searchNested } from './digests';
import { type Circumstances, openQuestions, refinementsOf, withEither } from './doubts';
import { layoutGuessesOf } from './layouts';
import { searchPlainLoops, searchRepeated, searchSeeded } from './loops';
import { searchStated } from './stated';
import { shareTime } from './time-sharing';

/** One guess at where the accounts' hashes and salts are. A table gives several. */
export interface Source {
  cost: number;
  /** One for each account. */
  values: Stored[];
  /** The changes of case that would alter the salts of other rows. */
  saltChanges?: ChangeName[];
}

export interface Found extends Detected {
  /** Which source it was found in. */
  index: number;
  usesColumn: boolean;
}

type Legacy = Detected['legacy'];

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

class Detection {
  readonly #passwords: Buffer[];
  readonly #sources: Source[];
  readonly #secret: Buffer | undefined;
  /** The account that the search works on. */
  #lead = 0;

  constructor(passwords: Buffer[], sources: Source[], secret: Buffer | undefined) {
    this.#passwords = passwords;
    this.#sources = sources;
    this.#secret = secret;
  }

  *run(seconds: number, onProgress: DetectOptions['onProgress']): Task<Found | null> {
    const start = performance.now();
    const scores: number[] = [];
    for (const [i, password] of this.#passwords.entries()) {
      const stored = this.#sources[0]?.values[i];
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
    yield* shareTime(
      [
        [searchStated(search), 12],
        [searchNested(search), 5],
        [searchPbkdf2(search), 3],
        [searchRepeated(search), 2],
        [searchPlainLoops(search), 2],
        [searchSeeded(search), 2],
        [searchScrypt(search), 2],
        [searchOuter(search), 1],
      ],
      (nextSeconds) => {
        const elapsed = (performance.now() - start) / 1000;
        if (search.cases.length > 0) onProgress?.({ tried: budget.tried, seconds: elapsed });
        return found === null && elapsed + nextSeconds < seconds;
      },
    );
    return found;
  }

  #cases(): Case[] {
    const password = this.#passwords[this.#lead] as Buffer;
    return this.#sources
      .flatMap(({ values, cost }, source) => {
        const { hash, salt } = columnsOf(values[this.#lead]);
        return casesOf(layoutGuessesOf(hash, salt), password, this.#secret).map((each) => ({
          ...each,
          source,
          cost: Math.max(0, each.cost) + cost - (this.#sources[0] as Source).cost,
        }));
      })
      .sort((a, b) => a.cost - b.cost);
  }

  /** The lead account's reading, if the list opens every account. */
  *#opensAll(legacy: Legacy, { values }: Source): Task<Reading | undefined> {
    const reading = yield* rightReading(
      legacy,
      this.#passwords[this.#lead] as Buffer,
      values[this.#lead],
    );
    if (reading === undefined || reading.isLegacy !== legacy.length > 0) return undefined;
    for (const [i, password] of this.#passwords.entries()) {
      if (i !== this.#lead && !(yield* rightReading(legacy, password, values[i]))) return undefined;
    }
    return reading;
  }

  *#amongNamed(): Task<Found | null> {
    const secret = this.#secret && secretText(this.#secret);
    for (const [index, source] of this.#sources.entries()) {
      const { hash, salt } = columnsOf(source.values[this.#lead]);
      const isRepeat = this.#sources
        .slice(0, index)
        .some(({ values }) => columnsOf(values[this.#lead]).hash === hash);
      const known = isRepeat ? undefined : yield* this.#opensAll([], source);
      if (known)
        return this.#found(`${known.scheme.name}, which every policy reads.`, [], index, known, {});

      // With an empty salt, these are all a bare digest, and nothing tells them apart.
      const isSaltEmpty = salt ? salt.length === 0 : hash.endsWith(':');
      const isBare = (name: string): boolean => /^(?:hex-|joomla|magento)/.test(name);
      for (const name of legacyNames().filter((each) => !(isSaltEmpty && isBare(each)))) {
        if (name === 'prestashop' && secret?.text !== '$secret') continue;
        // A preset cannot be told to put its salt in lower case.
        if (source.saltChanges?.length) continue;
        const legacy = [name === 'prestashop' ? { preset: name, secret: secret?.value } : name];
        const reading = yield* this.#opensAll(legacy, source);
        // A preset's variants are common formulas, and say little of the system. The search finds them.
        if (
          !reading ||
          (presetOfVariant(reading.scheme) && reading.scheme.name !== authlogicScrypt.name)
        )
          continue;
        const kind = OPT_IN.includes(reading.scheme) ? 'format' : 'preset';
        const facts = {
          salt: reading.usesSalt || salt?.length ? salt : undefined,
          usesSalt: !!reading.usesSalt,
        };
        return this.#found(`The ${kind} ${name}.`, legacy, index, reading, facts);
      }
    }
    return null;
  }

  *#conclude(each: Case, formula: string, length: number): Task<Found | null> {
    const { guess, source: index = 0 } = each;
    const source = this.#sources[index] as Source;
    const usesSalt = formula.includes('$salt');
    if (guess.isCut && !usesSalt) return null;
    const secret = this.#secret && secretText(this.#secret).value;
    const recipes = recipesFor(each, formula, length, secret);
    const { recipe: text, layout } = recipes[0] as RecipeOptions;
    const salts = source.values.map((stored) => columnsOf(stored).salt ?? Buffer.alloc(0));
    const listFor = (refined: string): RecipeOptions[] => {
      const withForms = withEither(refined, '$pass', ['nfc', 'nfkc'], this.#passwords);
      return [
        namedRecipe(
          withEither(withForms, '$salt', ['raw', ...(source.saltChanges ?? [])], salts),
          layout,
          secret,
        ),
      ];
    };
    const refinements = this.#passwords.length > 1 ? refinementsOf(text) : [];
    for (const legacy of [
      recipes.length > 1 ? recipes : listFor(text),
      ...refinements.map(listFor),
    ]) {
      const reading = yield* this.#opensAll(legacy, source);
      if (reading === undefined) continue;
      const recipe = legacy[0] as RecipeOptions;
      const column = usesSalt ? ', with the salt in its own column or after a colon' : '';
      const what = `${recipe.recipe}${layout ? `, stored as ${layout}` : column}.`;
      return this.#found(what, legacy, index, reading, { recipe, salt: guess.salt, usesSalt });
    }
    return null;
  }

  #found(
    what: string,
    legacy: Legacy,
    index: number,
    reading: Reading,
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
      passwords: this.#passwords,
    });
    return {
      description: [what, ...open].join('\n'),
      legacy,
      open,
      index,
      usesColumn: !!reading.usesSalt,
    };
  }
}

/** The sources are in the order of their costs. */
export function searchAccounts(
  passwords: Buffer[],
  sources: Source[],
  given: DetectOptions | null | undefined,
): Task<Found | null> {
  const options = given ?? {};
  checkObject(options, 'options', ['secret', 'seconds', 'onProgress', 'signal', 'client']);
  if (options.onProgress !== undefined) checkFunction(options.onProgress, 'onProgress');
  const seconds = integerOf(options.seconds ?? 25, 'seconds', 1, 86_400);
  const secret =
    options.secret === undefined ? undefined : sizedBytesOf(options.secret, 'secret', 1, 4096);
  return new Detection(passwords, sources, secret).run(seconds, options.onProgress);
}
