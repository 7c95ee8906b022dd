// Which schemes are a preset's variants: see VARIANTS in formats/presets.ts.
import type { Scheme } from '../formats/common/scheme';

const presets = new WeakMap<Scheme, string>();

export function markAsVariant(scheme: Scheme, preset: string): void {
  presets.set(scheme, preset);
}

/** The preset of which this scheme is a variant, if it is one. */
export const presetOfVariant = (scheme: Scheme): string | undefined => presets.get(scheme);
