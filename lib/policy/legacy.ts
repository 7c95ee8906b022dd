// A policy's list of the formats that do not name themselves.
import { checkFunction, checkObject, kindOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import type { Scheme } from '../formats/common/scheme';
import { SCHEME_NAME } from '../formats/envelope';
import { PRESET_NAMES, type PresetName } from '../formats/presets';
import { type RecipeOptions, recipeScheme } from '../formats/recipe';
import { builtInNamed, OPT_IN, RESERVED_NAMES } from '../formats/table';
import { type PresetOptions, presetSchemes } from './presets';
import { presetOfVariant } from './variants';

/** A format or preset that needs no parameters. */
export type LegacyName =
  | 'des-crypt'
  | 'hex-md5'
  | 'hex-sha1'
  | 'hex-sha256'
  | 'hex-sha512'
  | 'aspnet-identity'
  | 'better-auth'
  | 'mysql41'
  | PresetName;

/** A name, a preset with its secret, a recipe, or a scheme in code. */
export type LegacyEntry = LegacyName | PresetOptions | RecipeOptions | Scheme;
/**
 * The formats to read that do not name themselves. Each that can read a value is tried in turn.
 */
export type Legacy = readonly LegacyEntry[];

export function legacyNames(): LegacyName[] {
  return [...OPT_IN.map(({ name }) => name as LegacyName), ...PRESET_NAMES];
}

function namedSchemes(entry: string): Scheme[] {
  const optIn = OPT_IN.find(({ name }) => name === entry);
  if (optIn) return [optIn];
  const preset = PRESET_NAMES.find((name) => name === entry);
  if (preset) return presetSchemes({ preset });
  // Naming a format that is always read does no harm.
  if (builtInNamed(entry)) return [];
  throw invalidArgument(`each name in legacy must be one of ${legacyNames().join(', ')}`);
}

function legacySchemes(entry: LegacyEntry): Scheme[] {
  if (typeof entry === 'string') return namedSchemes(entry);
  checkObject(entry, 'each entry of legacy');
  const isData = !('split' in entry);
  if (isData && 'preset' in entry) return presetSchemes(entry);
  const scheme = isData && 'recipe' in entry ? recipeScheme(entry) : (entry as Scheme);
  if (
    typeof scheme.name !== 'string' ||
    !SCHEME_NAME.test(scheme.name) ||
    (RESERVED_NAMES.includes(scheme.name) && builtInNamed(scheme.name) !== scheme)
  )
    throw invalidArgument(
      "a scheme's name must be 1 to 40 of a-z, 0-9 and -, and not that of a built-in scheme",
    );
  checkFunction(scheme.split, "a scheme's split");
  checkFunction(scheme.read, "a scheme's read");
  return [scheme];
}

export function resolveLegacy(legacy: Legacy): Scheme[] {
  if (!Array.isArray(legacy))
    throw invalidArgument(`legacy must be an array, not ${kindOf(legacy)}`);
  const all = [...new Set(legacy.flatMap(legacySchemes))];
  const schemes = all.filter((scheme) => !presetOfVariant(scheme));
  const names = new Set(schemes.map(({ name }) => name));
  if (names.size < schemes.length)
    throw invalidArgument('two legacy schemes have the same name; give one a `name` option');
  // An application's own scheme may have had a variant's name first.
  return [
    ...schemes,
    ...all.filter((scheme) => presetOfVariant(scheme) && !names.has(scheme.name)),
  ];
}
