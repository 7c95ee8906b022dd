// A format that is described by data: a formula and a layout. docs/recipes.md specifies them.
import { digestOf } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { checkObject, choiceOf, integerOf, sizedBytesOf, textOf } from '../core/arguments';
import { utf8TextOf } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';
import { wipe } from '../core/password';
import { checkDigestLength, countOf, fieldsOf } from '../schemes/fields';
import { ORIGINS, type Origin } from '../schemes/origins';
import { CHANGES } from '../schemes/recipes/changes';
import { evaluate, type Inputs } from '../schemes/recipes/evaluate';
import { type Formula, lengthOf, nodesOf, uses } from '../schemes/recipes/formula';
import { parseLayout } from '../schemes/recipes/layout';
import { outputOf } from '../schemes/recipes/output';
import { parseFormula } from '../schemes/recipes/parse';
import { algorithmOf, demandsOf, sumOfDemands } from '../schemes/recipes/work';
import { deriveFirst, type Parts, type Recipe, type Scheme } from '../schemes/scheme';
import { argon2 } from './argon2';
import { bcrypt } from './bcrypt';

/**
 * A format that does not name itself, as plain JSON.
 * @example ({ name: 'forum', recipe: 'md5(md5($pass).$salt)' })
 */
export interface RecipeOptions {
  /** Wrapped hashes record it, so it must not change. Default: one made from recipe and layout. */
  name?: string;
  /** The formula, over `$pass`, `$salt` and `$secret`. */
  recipe: string;
  /** Such as `$salt:$hash`. Default `$hash`, with any salt in its own column or after a colon. */
  layout?: string;
  /** What `$secret` stands for. It is never written anywhere. */
  secret?: string | Uint8Array | undefined;
  /** Claim only the values whose salt has this many characters. */
  saltLength?: number;
  /** What the old system did to a password first. */
  origin?: Origin;
}

/** Formats that hold their own salt and cost, and so can only be a formula's last step. */
const OUTER: Partial<Record<Formula['kind'], [Scheme, pattern: string]>> = {
  bcrypt: [bcrypt, '\\$2[abxy]?\\$\\d\\d\\$[./A-Za-z0-9]{53}'],
  argon2: [argon2, '\\$argon2(?:id|i|d)(?:\\$[\\w=,+/]+){3,4}'],
};
/** Comes before the hex of a salt that is not text. */
const BINARY_MARK = '\uf8ff';
const NOTHING = Buffer.alloc(0);

/** Whether each unhex() and unbase64() that is applied straight to this variable can read it. */
function decodes(formula: Formula, variable: 'salt' | 'secret', bytes: Buffer): boolean {
  return nodesOf(formula).every(
    ({ kind, of }) =>
      (kind !== 'unhex' && kind !== 'unbase64') || of[0]?.kind !== variable || CHANGES[kind](bytes),
  );
}

function secretOf(formula: Formula, given: unknown): Buffer {
  if (uses(formula, 'secret') !== (given !== undefined))
    throw invalidArgument(
      given === undefined
        ? 'recipe uses $secret, but secret is undefined'
        : 'secret is given, but recipe never uses $secret',
    );
  const secret = given === undefined ? NOTHING : sizedBytesOf(given, 'secret', 1, 4096);
  if (decodes(formula, 'secret', secret)) return secret;
  throw invalidArgument('secret is not in the encoding that recipe decodes it from');
}

export function defaultRecipeName({ recipe, layout = '' }: RecipeOptions): string {
  const hash = /(?:md|sha|keccak|hmac|pbkdf|[sb]crypt|argon)\d*/i.exec(recipe)?.[0].toLowerCase();
  return `${hash}-${digestOf('sha256', Buffer.from(`${recipe}\n${layout}`)).toString('hex', 0, 3)}`;
}

export function recipeScheme(options: RecipeOptions): Scheme {
  checkObject(options, 'a recipe', ['name', 'recipe', 'layout', 'secret', 'saltLength', 'origin']);
  const whole = parseFormula(textOf(options.recipe, 'recipe'));
  if (!uses(whole, 'pass')) throw invalidArgument('recipe never uses $pass');
  const [outer, outerPattern] = OUTER[whole.kind] ?? [];
  const output = outer ? undefined : outputOf(whole);
  const formula = output?.formula ?? whole;
  const secret = secretOf(formula, options.secret);
  const origin =
    options.origin === undefined ? undefined : choiceOf(options.origin, 'origin', ORIGINS);
  const layout = parseLayout(textOf(options.layout ?? '$hash', 'layout'), {
    hash: output?.pattern ?? (outerPattern as string),
    bytes: output?.bytes,
    usesSalt: uses(formula, 'salt'),
    saltLength:
      options.saltLength === undefined
        ? undefined
        : integerOf(options.saltLength, 'saltLength', 0, 4096),
  });
  if (
    !layout.has.rounds &&
    nodesOf(formula).some((node) => 'count' in node && node.count === 'rounds')
  )
    throw invalidArgument('recipe uses $rounds, but layout does not hold it');
  const name = options.name ?? defaultRecipeName(options);
  // The setting is the outer hash's, then the round count, then the salt: those that there are.
  const settingLayout = new RegExp(
    `^${outer ? '([^:]+):' : '()'}${layout.has.rounds ? '(\\d+):' : '()'}(.*)$`,
    's',
  );

  function split(stored: string): Parts | null {
    const fields = layout.read(stored);
    const inner = fields && outer?.split(fields.hash);
    const digest = inner?.digest ?? (fields && output?.digestOf(fields.hash));
    if (!fields || !digest) return null;
    const setting = [inner?.setting, fields.rounds, fields.salt].filter(
      (part) => part !== undefined,
    );
    return { setting: setting.join(':'), digest };
  }

  function read(setting: string, digestLength: number): Recipe {
    const [outerSetting = '', count, saltText = ''] = fieldsOf(name, settingLayout, setting);
    const last = outer?.read(outerSetting, digestLength);
    if (!last) checkDigestLength(name, digestLength, lengthOf(formula));
    const rounds = count ? countOf(name, 'round count', count, 1, 2 ** 32 - 1) : 1;
    const salt = saltText.startsWith(BINARY_MARK)
      ? Buffer.from(saltText.slice(1), 'hex')
      : Buffer.from(saltText, layout.isPacked ? 'base64' : 'utf8');
    if (!decodes(formula, 'salt', salt))
      throw malformed(name, 'its salt is not in the encoding that the recipe decodes it from');

    function* derive(pass: Buffer): Task<Buffer> {
      const value = yield* evaluate(formula, { pass, salt, secret, rounds } satisfies Inputs);
      if (value === null || !last) return value ?? NOTHING;
      try {
        return yield* deriveFirst(last, value);
      } finally {
        wipe(value);
      }
    }
    const algorithm = last?.algorithm ?? algorithmOf(formula, rounds);
    const { scheme: _, ...costs } = algorithm ?? {};
    return {
      parameters: { ...costs, ...(count && { rounds }) },
      demands: sumOfDemands([last?.demands, demandsOf(formula, rounds, salt.length)]),
      algorithm,
      obsolete: true,
      origin,
      derive,
    };
  }

  function joinSalt(hash: string, salt: Buffer): string | undefined {
    const isJoined = layout.has.salt && layout.read(hash) !== null;
    if (isJoined || !layout.has.salt) return undefined;
    const text = utf8TextOf(salt);
    return `${hash}:${text === undefined || text.startsWith(BINARY_MARK) ? BINARY_MARK + salt.toString('hex') : text}`;
  }
  return { name, split, read, joinSalt };
}
