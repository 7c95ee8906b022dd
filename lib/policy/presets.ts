// The schemes that a preset stands for.
import { checkObject, choiceOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { joiningOf, withJoining } from '../formats/common/joining';
import {
  mayNeedSaltColumn,
  type SaltedSplit,
  saltedSplitOf,
  takingSaltColumn,
  withoutBlanks,
} from '../formats/common/salt-column';
import type { Scheme } from '../formats/common/scheme';
import { PRESET_NAMES, PRESETS, type PresetName, VARIANTS, type Variant } from '../formats/presets';
import { type RecipeOptions, recipeScheme } from '../formats/recipe';
import { markAsVariant } from './variants';

/** A preset that needs the old site's secret. */
export interface PresetOptions {
  preset: PresetName;
  secret?: string | Uint8Array | undefined;
}

/** Made once, so that a preset which is listed twice is one scheme. */
const plainPresets = new Map<PresetName, Scheme[]>();

function variantScheme(preset: PresetName, { format, prefix = '', isUnsalted }: Variant): Scheme {
  const scheme = 'recipe' in format ? recipeScheme(format) : format;
  const salted = saltedSplitOf(scheme) as SaltedSplit;
  const split = takingSaltColumn((value, column) => {
    const isSalted = withoutBlanks(`${column ?? ''}`) !== '';
    return value.startsWith(prefix) && !(isUnsalted && isSalted) ? salted(value, column) : null;
  }, mayNeedSaltColumn(scheme));
  const joining = joiningOf(scheme);
  const variant = { ...scheme, split: joining ? withJoining(split, joining) : split };
  markAsVariant(variant, preset);
  return variant;
}

export function presetSchemes(options: PresetOptions): Scheme[] {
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
