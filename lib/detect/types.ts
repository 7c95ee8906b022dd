// What detect() takes and gives.
import type { AsyncOptions } from '../core/abort';
import type { RecipeOptions } from '../formats/recipe';
import type { ChangeName } from '../formats/recipes/changes';
import type { LegacyName } from '../policy/legacy';
import type { PresetOptions } from '../policy/presets';
import type { Stored } from '../policy/stored';

/** How far a search has come. */
export interface DetectProgress {
  /** Candidates so far. A chain counts once, however many rounds it ran. */
  tried: number;
  seconds: number;
}

/** The options of `detect`. */
export interface DetectOptions extends AsyncOptions {
  /** A site-wide secret of the old system, wherever it goes. */
  secret?: string | Uint8Array | undefined;
  /** When to give up on a formula. Default 25. */
  seconds?: number | undefined;
  /** Hears how far the search has come. */
  onProgress?: ((progress: DetectProgress) => void) | undefined;
}

/** A format that `detect` has found. */
export interface Detected {
  /** The format in words, followed by whatever is open. It holds no secret. */
  description: string;
  /** For a policy, as plain JSON. Empty if every policy reads the value. */
  legacy: (LegacyName | PresetOptions | RecipeOptions)[];
  /** What the accounts leave open, and which password would. */
  open: string[];
}

/** One guess at where the accounts' hashes and salts are. A table gives several. */
export interface ColumnGuess {
  rarity: number;
  /** One for each account. */
  values: Stored[];
  /** The changes of case that would alter the salts of other rows. */
  saltChanges?: ChangeName[];
}

export interface Found extends Detected {
  /** Which guess at the columns it was found in. */
  index: number;
  usesColumn: boolean;
  /** For each account, whether the list opens it. */
  opens: boolean[];
}
