// A format that is described by data: a formula and a layout. docs/recipes.md specifies them.

import { digestOf } from '../algorithms/digests';
import { checkObject, choiceOf, integerOf, sizedBytesOf, textOf } from '../core/arguments';
import { hasCode, invalidArgument, malformed } from '../core/errors';
import { countOf } from './common/fields';
import { digestTexts, placeholderDigest, withJoining } from './common/joining';
import { ORIGINS, type Origin } from './common/origins';
import { type SaltedParts, takingSaltColumn } from './common/salt-column';
import type { Hasher, Parts, Scheme } from './common/scheme';
import { Compilations, type Compiled, storedFormatOf } from './recipes/compiled';
import { IGNORES_PASSWORD } from './recipes/dependence';
import { type Formula, lengthOf, uses } from './recipes/formula';
import { formatNamed, pieceOf } from './recipes/hash-steps';
import { decodes, recipeHasher } from './recipes/hasher';
import { parseLayout } from './recipes/layout';
import type { Piece } from './recipes/pattern';
import { type Setting, settingReader, writeSetting } from './recipes/setting';

/**
 * A format that does not name itself, as plain JSON.
 * @example ({ name: 'forum', recipe: 'md5(md5($pass).$salt)' })
 */
export interface RecipeOptions {
  /** Wrapped hashes record it, so it must not change. Default: one made from recipe and layout. */
  name?: string;
  /** The formula, over `$pass`, `$salt`, `$salt2` and `$secret`. */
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

/** A digest whose length the stored value gives. */
const ANY_DIGEST: Piece = { least: 11, most: 2048, accepts: (text) => /^[\w+/-]+=*$/.test(text) };
const NOTHING = Buffer.alloc(0);
/** A setting and a digest's length, for the formats that a recipe usually ends in. */
const STORED_SPECIMENS: Record<string, [string, number]> = {
  bcrypt: [`$2y$04$${'.'.repeat(22)}`, 31],
  argon2: [`$argon2id$v=19$m=8,t=1,p=1$${'A'.repeat(22)}$`, 32],
  'md5-crypt': ['$1$salt$', 22],
  'sha256-crypt': ['$5$salt$', 43],
  'sha512-crypt': ['$6$salt$', 86],
  phpass: ['$P$5saltsalt', 22],
  pbkdf2: ['$pbkdf2-sha256$1$salt$', 32],
  scrypt: ['$scrypt$ln=1,r=1,p=1$salt$', 32],
  django: ['pbkdf2_sha256$1$a_salt$', 32],
  werkzeug: ['pbkdf2:sha256:1$salt$', 32],
};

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

export function recipeScheme(options: RecipeOptions): Scheme {
  checkObject(options, 'a recipe', ['name', 'recipe', 'layout', 'secret', 'saltLength', 'origin']);
  const formulaText = textOf(options.recipe, 'recipe');
  const compilations = new Compilations(formulaText);
  const { sample, parameters } = compilations;
  if (!sample.alternatives.every((each) => uses(each, 'pass')))
    throw invalidArgument('recipe never uses $pass');
  const secret = secretOf({ kind: 'join', of: sample.alternatives }, options.secret);
  const ignoresPassword = (salt: Buffer): boolean =>
    sample.ignoresPassword({ salt, salt2: salt, secret });
  if ([NOTHING, Buffer.from('00112233')].every(ignoresPassword))
    throw invalidArgument(`recipe: ${IGNORES_PASSWORD}`);
  const format = formatNamed(storedFormatOf(sample.formula) ?? '');
  const origin =
    options.origin === undefined ? undefined : choiceOf(options.origin, 'origin', ORIGINS);
  const output =
    parameters.includes('length') || parameters.includes('digest') ? undefined : sample.output;
  const usesSalt2 = sample.alternatives.some((each) => uses(each, 'salt2'));
  const saltLength =
    options.saltLength === undefined
      ? undefined
      : integerOf(options.saltLength, 'saltLength', 0, 4096);
  const layout = parseLayout(textOf(options.layout ?? '$hash', 'layout'), {
    hash: format ? pieceOf(format) : (output?.text ?? ANY_DIGEST),
    bytes: output?.bytes,
    usesSalt: sample.alternatives.some((each) => uses(each, 'salt')),
    usesSalt2,
    saltLength,
    parameters,
  });
  const name = options.name ?? defaultRecipeName(options);
  const shape = {
    name,
    hasStored: format !== undefined,
    parameterCount: layout.parameters.length,
    hasSalt2: usesSalt2,
    isPacked: layout.isPacked,
  };
  const readSetting = settingReader(shape);

  function compiledFor(values: string[]): Compiled {
    const compiled = compilations.for(layout.parameters, values);
    if (compiled) return compiled;
    throw malformed(name, 'its parameters are not in the range of this format');
  }

  function split(value: string, column: Buffer | undefined): SaltedParts | null {
    const fields = layout.read(value, column);
    if (fields === null) return null;
    const inner = format?.split(fields.hash);
    const own = compiledFor(fields.parameters).output;
    const fits = output !== undefined || own?.text.accepts?.(fields.hash);
    const digest = inner?.digest ?? (fits && own?.digestOf(fields.hash));
    if (!digest) return null;
    const setting = writeSetting(shape, {
      ...fields,
      stored: inner?.setting,
      salts: [fields.salt],
    });
    return { setting, digest, usesColumn: fields.usesColumn };
  }

  function read(text: string, digestLength: number): Hasher {
    const setting = readSetting(text);
    const hasher = recipeHasher(
      name,
      compiledFor(setting.parameters),
      setting,
      secret,
      digestLength,
    );
    const count = setting.parameters[layout.parameters.indexOf('rounds')];
    const rounds = count && countOf(name, 'round count', count, 1, 2 ** 32 - 1);
    return { ...hasher, parameters: { ...hasher.parameters, ...(rounds && { rounds }) }, origin };
  }

  /** The text may be another scheme's setting. */
  function settingIn(text: string): Setting | undefined {
    try {
      return readSetting(text);
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) return undefined;
      throw error;
    }
  }

  function join(text: string, digest: Buffer): string[] {
    const setting = settingIn(text);
    if (setting === undefined) return [];
    const salt = setting.salts[1] ?? setting.salts[0];
    return digestTexts(digest).flatMap((hash) =>
      layout.write({ ...setting, salt, hash: (setting.stored ?? '') + hash }),
    );
  }

  function specimen(): Parts | undefined {
    const [stored, length] = format
      ? (STORED_SPECIMENS[format.name] ?? [])
      : [undefined, lengthOf(sample.formula)];
    if (!length) return undefined;
    const salt = Buffer.alloc(saltLength ?? 16, '0');
    const values = layout.parameters.map((each) =>
      String(compilations.sampleValues.get(each) ?? 1),
    );
    return {
      setting: writeSetting(shape, { stored, parameters: values, salt2: salt, salts: [salt] }),
      digest: placeholderDigest(length),
    };
  }

  function saltIn(text: string): Buffer {
    const salts = settingIn(text)?.salts;
    return salts?.[1] ?? salts?.[0] ?? NOTHING; // the second has its blanks
  }
  const joining = { join, saltIn, specimen: specimen(), skipsFields: layout.skipsFields };
  return { name, split: withJoining(takingSaltColumn(split, layout.needsColumn), joining), read };
}
