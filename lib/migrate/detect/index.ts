// Names the format of a stored hash, from its password.

import { runAsync, runSync, type Task, withPassword } from '../../backend/task';
import type { AsyncOptions } from '../../core/abort';
import { checkFunction, checkObject, integerOf, sizedBytesOf } from '../../core/arguments';
import { hasCode } from '../../core/errors';
import type { Password } from '../../core/password';
import type { RecipeOptions } from '../../formats/recipe';
import { OPT_IN } from '../../formats/table';
import { matches } from '../../schemes/scheme';
import {
  LEGACY_NAMES,
  type LegacyName,
  type PresetOptions,
  presetOfVariant,
  resolveLegacy,
} from '../legacy';
import { type Claim, Reader } from '../reader';
import { columnsOf, type Stored } from '../stored';
import { casesOf, type Search, secretText } from './cases';
import { type Circumstances, openQuestions, recipesFor } from './conclusion';
import { searchOuter, searchPbkdf2, searchScrypt } from './derivations';
import { searchNested, searchRepeated } from './digests';
import { divisionsOf } from './divisions';
import { inTurns } from './turns';

export interface DetectProgress {
  /** Candidates so far. A chain counts once, however many rounds it ran. */
  tried: number;
  seconds: number;
}

export interface DetectOptions extends AsyncOptions {
  /** A site-wide secret of the old system, wherever it goes. */
  secret?: string | Uint8Array | undefined;
  /** When to give up. Default 25. */
  seconds?: number | undefined;
  onProgress?: ((progress: DetectProgress) => void) | undefined;
}

export interface Detected {
  /** The format in words, followed by whatever is open. It holds no secret. */
  description: string;
  /** For a policy, as plain JSON. Empty if every policy reads the value. */
  legacy: (LegacyName | PresetOptions | RecipeOptions)[];
  /** What this one account cannot settle. */
  open: string[];
}

/** The claim under which the password is right, if the list has one. */
function* rightClaim(
  legacy: Detected['legacy'],
  password: Buffer,
  stored: Stored,
): Task<Claim | undefined> {
  try {
    for (const claim of new Reader({ legacy: resolveLegacy(legacy) }).read(stored) ?? []) {
      if (claim.isLegacy === legacy.length > 0 && (yield* matches(claim, password))) return claim;
    }
  } catch (error) {
    if (!hasCode(error, 'ERR_SALTERN_UNKNOWN_SCHEME', 'ERR_SALTERN_MALFORMED_HASH')) throw error;
  }
  return undefined;
}

function* search(
  password: Buffer,
  stored: Stored,
  given: DetectOptions | null | undefined,
): Task<Detected | null> {
  const options = given ?? {};
  checkObject(options, 'options', ['secret', 'seconds', 'onProgress', 'signal']);
  if (options.onProgress !== undefined) checkFunction(options.onProgress, 'onProgress');
  const seconds = integerOf(options.seconds ?? 25, 'seconds', 1, 86_400);
  const secretBytes =
    options.secret === undefined ? undefined : sizedBytesOf(options.secret, 'secret', 1, 4096);
  const secret = secretBytes && secretText(secretBytes);
  const { hash, salt: column } = columnsOf(stored);
  const start = performance.now();

  function conclude(
    what: string,
    legacy: Detected['legacy'],
    facts: Pick<Circumstances, 'recipe' | 'salt' | 'usesSalt'>,
  ): Detected {
    const open = openQuestions({
      ...facts,
      hasUnusedSecret:
        secret !== undefined && !legacy.some((entry) => typeof entry === 'object' && entry.secret),
      isAscii: password.every((byte) => byte < 128),
    });
    return { description: [what, ...open].join('\n'), legacy, open };
  }

  const known = yield* rightClaim([], password, stored);
  if (known)
    return conclude(`${known.scheme.name}, which every policy reads.`, [], {
      recipe: undefined,
      salt: undefined,
      usesSalt: false,
    });

  // With an empty salt, these are all a bare digest, and nothing tells them apart.
  const isSaltEmpty = column ? column.length === 0 : hash.endsWith(':');
  const isBare = (name: string): boolean => /^(?:hex-|joomla|magento)/.test(name);
  for (const name of LEGACY_NAMES.filter((each) => !(isSaltEmpty && isBare(each)))) {
    if (name === 'prestashop' && secret?.text !== '$secret') continue;
    const legacy = [name === 'prestashop' ? { preset: name, secret: secret?.value } : name];
    const claim = yield* rightClaim(legacy, password, stored);
    if (claim === undefined || presetOfVariant(claim.scheme)) continue;
    const kind = OPT_IN.includes(claim.scheme) ? 'format' : 'preset';
    const facts = {
      recipe: undefined,
      salt: claim.usesSalt || column?.length ? column : undefined,
      usesSalt: claim.usesSalt !== false,
    };
    return conclude(`The ${kind} ${name}.`, legacy, facts);
  }

  let found: Detected | null = null;
  const budget = { tried: 0, cachedBytes: 0, sinceTurn: 0 };
  const shared: Search = {
    cases: casesOf(divisionsOf(hash, column), password, secretBytes),
    budget,
    *offer(each, formula, length) {
      const { division } = each;
      const legacy = recipesFor(each, formula, length, secret?.value);
      const [recipe] = legacy;
      const usesSalt = formula.includes('$salt');
      // Only what a policy then verifies counts.
      if (
        found ||
        !recipe ||
        (division.isCut && !usesSalt) ||
        !(yield* rightClaim(legacy, password, stored))
      )
        return;
      const place = recipe.layout
        ? `, stored as ${recipe.layout}`
        : usesSalt
          ? ', with the salt in its own column or after a colon'
          : '';
      found = conclude(`${recipe.recipe}${place}.`, legacy, {
        recipe,
        salt: division.salt,
        usesSalt,
      });
    },
  };
  yield* inTurns(
    [
      [searchNested(shared), 5],
      [searchPbkdf2(shared), 3],
      [searchRepeated(shared), 2],
      [searchScrypt(shared), 2],
      [searchOuter(shared), 1],
    ],
    (nextSeconds) => {
      const elapsed = (performance.now() - start) / 1000;
      options.onProgress?.({ tried: budget.tried, seconds: elapsed });
      return found === null && elapsed + nextSeconds < seconds;
    },
  );
  return found;
}

/**
 * From one account whose password is known, the `legacy` list that reads its table; null if nothing
 * matches.
 * @example
 * const found = await detect('my test password', { hash: row.password, salt: row.salt });
 * const policy = new PasswordPolicy({ legacy: found.legacy });
 */
export function detect(
  password: Password,
  stored: Stored,
  options?: DetectOptions,
): Promise<Detected | null> {
  return runAsync(
    withPassword(password, (bytes) => search(bytes, stored, options)),
    options,
  );
}

export function detectSync(
  password: Password,
  stored: Stored,
  options?: DetectOptions,
): Detected | null {
  return runSync(withPassword(password, (bytes) => search(bytes, stored, options)));
}
