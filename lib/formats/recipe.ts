// A format that is described by data: a formula and a layout. docs/recipes.md specifies them.

import { digestOf } from '../algorithms/digests';
import { runSync, type Task } from '../backend/task';
import { checkObject, choiceOf, integerOf, sizedBytesOf, textOf } from '../core/arguments';
import { fromLosslessText, toLosslessText, utf8TextOf } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';
import { wipe } from '../core/password';
import { argon2, argon2Hasher } from './argon2';
import { bcrypt } from './bcrypt';
import { checkDigestLength, countOf, fieldsOf } from './common/fields';
import { ORIGINS, type Origin } from './common/origins';
import { type SaltedParts, takingSaltColumn, unpaddedSalts } from './common/salt-column';
import { deriveFirst, type Hasher, holdsAny, type Scheme } from './common/scheme';
import { CHANGES } from './recipes/changes';
import { IGNORES_PASSWORD, isSlow } from './recipes/dependence';
import { evaluate } from './recipes/evaluate';
import { type Formula, lengthOf, nodesOf, uses } from './recipes/formula';
import { parseLayout } from './recipes/layout';
import type { Piece } from './recipes/pattern';
import { type Plan, Plans } from './recipes/plans';
import { demandsOf, sumOfDemands } from './recipes/work';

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
  /** Read only the values whose salt has this many characters. */
  saltLength?: number;
  /** What the old system did to a password first. */
  origin?: Origin;
}

const matching = (least: number, most: number, pattern: RegExp): Piece => ({
  least,
  most,
  accepts: (text) => pattern.test(text),
});

/** Formats that hold their own salt and cost, and so can only be a formula's last step. */
const OUTER: Partial<Record<Formula['kind'], [Scheme, text: Piece]>> = {
  bcrypt: [bcrypt, matching(59, 60, /^\$2[abxy]?\$\d\d\$[./A-Za-z0-9]{53}$/)],
  argon2: [argon2, matching(14, 1024, /^\$argon2(?:id|i|d)(?:\$[\w=,+/]+){3,4}$/)],
};
/** A digest whose length the stored value gives. */
const ANY_DIGEST = matching(11, 2048, /^[\w+/-]+=*$/);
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
  const hash =
    /(?:md|sha|keccak|hmac|pbkdf|[sb]crypt|argon)\d*/i.exec(recipe)?.[0].toLowerCase() ?? 'digest';
  return `${hash}-${digestOf('sha256', Buffer.from(`${recipe}\n${layout}`)).toString('hex', 0, 3)}`;
}

function saltToSetting(salt: Buffer, isPacked: boolean): string {
  const text = isPacked ? salt.toString('base64') : utf8TextOf(salt);
  return text === undefined || text.startsWith(BINARY_MARK)
    ? BINARY_MARK + salt.toString('hex')
    : text;
}

/** More than one if the salt is in hex, where the reader cannot see that it ends in padding. */
function saltsInSetting(text: string, isPacked: boolean): Buffer[] {
  if (!text.startsWith(BINARY_MARK)) return [Buffer.from(text, isPacked ? 'base64' : 'utf8')];
  return unpaddedSalts(toLosslessText(Buffer.from(text.slice(1), 'hex'))).map(fromLosslessText);
}

export function recipeScheme(options: RecipeOptions): Scheme {
  checkObject(options, 'a recipe', ['name', 'recipe', 'layout', 'secret', 'saltLength', 'origin']);
  const source = textOf(options.recipe, 'recipe');
  const plans = new Plans(source);
  const { sample, parameters } = plans;
  if (!sample.alternatives.every((each) => uses(each, 'pass')))
    throw invalidArgument('recipe never uses $pass');
  const secret = secretOf({ kind: 'join', of: sample.alternatives }, options.secret);
  if ([NOTHING, Buffer.from('00112233')].every((salt) => sample.ignoresPassword({ salt, secret })))
    throw invalidArgument(`recipe: ${IGNORES_PASSWORD}`);
  const [outer, outerText] = OUTER[sample.formula.kind] ?? [];
  const origin =
    options.origin === undefined ? undefined : choiceOf(options.origin, 'origin', ORIGINS);
  const output =
    parameters.includes('length') || parameters.includes('digest') ? undefined : sample.output;
  const usesSalt = sample.alternatives.some((each) => uses(each, 'salt'));
  const layout = parseLayout(textOf(options.layout ?? '$hash', 'layout'), {
    hash: outerText ?? output?.text ?? ANY_DIGEST,
    bytes: output?.bytes,
    usesSalt,
    saltLength:
      options.saltLength === undefined
        ? undefined
        : integerOf(options.saltLength, 'saltLength', 0, 4096),
    parameters,
  });
  const name = options.name ?? defaultRecipeName(options);
  // The setting is the outer hash's, then the parameters, then the salt: those that there are.
  const settingLayout = new RegExp(
    `^${outer ? '([^:]+):' : '()'}((?:[\\w-]+:){${layout.parameters.length}})(.*)$`,
    's',
  );

  function planFor(values: string[]): Plan {
    const plan = plans.for(layout.parameters, values);
    if (plan) return plan;
    throw malformed(name, 'its parameters are not in the range of this format');
  }

  function split(value: string, column: Buffer | undefined): SaltedParts | null {
    const fields = layout.read(value, column);
    if (fields === null) return null;
    const inner = outer?.split(fields.hash);
    const own = planFor(fields.parameters).output;
    const fits = output !== undefined || own?.text.accepts?.(fields.hash);
    const digest = inner?.digest ?? (fits && own?.digestOf(fields.hash));
    if (!digest) return null;
    const setting = [
      inner?.setting ?? [],
      fields.parameters,
      saltToSetting(fields.salt, layout.isPacked),
    ];
    return { setting: setting.flat().join(':'), digest, usesColumn: fields.usesColumn };
  }

  function read(setting: string, digestLength: number): Hasher {
    const [outerSetting = '', list = '', saltText = ''] = fieldsOf(name, settingLayout, setting);
    const values = list.split(':').slice(0, -1);
    const { formula, alternatives, ignoresPassword, traits } = planFor(values);
    const salts = saltsInSetting(saltText, layout.isPacked);
    const salt = salts[0] as Buffer;
    const ownSecret =
      outer && formula.of[1] && runSync(evaluate(formula.of[1], { pass: NOTHING, salt, secret }));
    const last = ownSecret
      ? argon2Hasher(outerSetting, digestLength, ownSecret)
      : outer?.read(outerSetting, digestLength);
    if (!last) checkDigestLength(name, digestLength, lengthOf(formula));
    if (!alternatives.some((each) => decodes(each, 'salt', salt)))
      throw malformed(name, 'its salt is not in the encoding that the recipe decodes it from');
    if (usesSalt && salts.some((each) => ignoresPassword({ salt: each, secret })))
      throw malformed(name, `with its salt, ${IGNORES_PASSWORD}`);

    function* derive(formula: Formula, pass: Buffer, salt: Buffer): Task<Buffer> {
      const value = yield* evaluate(formula, { pass, salt, secret });
      if (value === null || !last) return value ?? NOTHING;
      try {
        return yield* deriveFirst(last, value);
      } finally {
        wipe(value);
      }
    }
    function leavesUnchanged(pass: Buffer): boolean {
      const value = runSync(evaluate(formula, { pass, salt, secret }));
      const isSame = value?.equals(pass) === true;
      wipe(value ?? undefined);
      return isSame;
    }
    const algorithm = last?.algorithm ?? traits.algorithm;
    const { scheme: _, ...costs } = algorithm ?? {};
    const count = values[layout.parameters.indexOf('rounds')];
    const rounds = count && countOf(name, 'round count', count, 1, 2 ** 32 - 1);
    return {
      ...traits,
      parameters: { ...costs, ...(rounds && { rounds }) },
      demands: sumOfDemands([
        last?.demands,
        ...alternatives.map((each) => demandsOf(each, salt.length)),
      ]),
      algorithm,
      unsalted: !last && salt.length === 0,
      origin,
      attempts: () => alternatives.length * salts.length,
      leavesUnchanged:
        last && !ownSecret && !isSlow(formula) && alternatives.length === 1
          ? leavesUnchanged
          : undefined,
      mayHaveMade: (text) =>
        holdsAny(text, salt, secret) || lengthOf(formula.of[0] as Formula) === text.length,
      derive: (pass) =>
        alternatives.flatMap((each) => salts.map((salt) => derive(each, pass, salt))),
    };
  }
  return { name, split: takingSaltColumn(split, layout.needsColumn), read };
}
