// A policy's list of the formats that do not name themselves.
import { checkFunction, checkObject, choiceOf, kindOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import {
  mayNeedSaltColumn,
  type SaltedSplit,
  saltedSplitOf,
  takingSaltColumn,
  withoutPadding,
} from '../formats/common/salt-column';
import type { Scheme } from '../formats/common/scheme';
import { SCHEME_NAME } from '../formats/envelope';
import { PRESET_NAMES, PRESETS, type PresetName, VARIANTS, type Variant } from '../formats/presets';
import { type RecipeOptions, recipeScheme } from '../formats/recipe';
import { BUILT_IN, OPT_IN, RESERVED_NAMES, SELF_NAMING } from '../formats/table';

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

/** A preset that needs the old site's secret. */
export interface PresetOptions {
  preset: PresetName;
  secret?: string | Uint8Array | undefined;
}

export type LegacyEntry = LegacyName | PresetOptions | RecipeOptions | Scheme;
export type Legacy = readonly LegacyEntry[];

export const LEGACY_NAMES = [...OPT_IN.map(({ name }) => name), ...PRESET_NAMES] as LegacyName[];

/** Made once, so that a preset which is listed twice is one scheme. */
const plainPresets = new Map<PresetName, Scheme[]>();

const variantPresets = new WeakMap<Scheme, PresetName>();

/** The preset of which this scheme is a variant, if it is one. */
export const presetOfVariant = (scheme: Scheme): string | undefined => variantPresets.get(scheme);

function variantScheme(preset: PresetName, { format, prefix = '', isUnsalted }: Variant): Scheme {
  const scheme = 'recipe' in format ? recipeScheme(format) : format;
  const salted = saltedSplitOf(scheme) as SaltedSplit;
  const split = takingSaltColumn((value, column) => {
    const isSalted = withoutPadding(`${column ?? ''}`) !== '';
    return value.startsWith(prefix) && !(isUnsalted && isSalted) ? salted(value, column) : null;
  }, mayNeedSaltColumn(scheme));
  const variant = { ...scheme, split };
  variantPresets.set(variant, preset);
  return variant;
}

function presetSchemes(options: PresetOptions): Scheme[] {
  checkObject(options, 'a preset', ['preset', 'secret']);
  const { secret } = options;
  const preset = choiceOf(options.preset, 'preset', PRESET_NAMES);
  const make = (): Scheme[] => [
    ...PRESETS[preset].map((each) =>
      'recipe' in each ? recipeScheme({ ...(each as RecipeOptions), secret }) : each,
    ),
    ...(VARIANTS[preset] ?? []).map((each) => variantScheme(preset, each)),
  ];
  if (secret !== undefined) return make();
  if (preset === 'prestashop')
    throw invalidArgument(
      "prestashop needs the shop's cookie key: { preset: 'prestashop', secret }",
    );
  if (!plainPresets.has(preset)) plainPresets.set(preset, make());
  return plainPresets.get(preset) as Scheme[];
}

function namedSchemes(entry: string): Scheme[] {
  // Naming a format that is always read does no harm.
  if (SELF_NAMING.some(({ name }) => name === entry)) return [];
  const name = choiceOf(entry, 'each name in legacy', LEGACY_NAMES);
  return name in PRESETS
    ? presetSchemes({ preset: name as PresetName })
    : OPT_IN.filter((scheme) => scheme.name === name);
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
    (RESERVED_NAMES.includes(scheme.name) && !BUILT_IN.includes(scheme))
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
