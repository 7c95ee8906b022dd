// Formats whose salt may live in a column of its own.
import { fromBase64, fromHex, toLosslessText } from '../../core/encodings';
import { hasCode } from '../../core/errors';
import { derivations, type Hasher, type Parts, type Scheme } from './scheme';

export interface SaltedParts extends Parts {
  /** The salt column went into the setting. */
  usesColumn: boolean;
}

/** Gets the stored value and the bytes of its salt column apart. It never joins the two. */
export type SaltedSplit = (value: string, column: Buffer | undefined) => SaltedParts | null;

// Keyed by the function, so that an application which copies one of these schemes and replaces its
// split() gets the `hash:salt` text that the public interface promises.
const saltedSplits = new WeakMap<Scheme['split'], { salted: SaltedSplit; needsColumn: boolean }>();

/** The `split` of a scheme that takes a salt column. Called with text alone, it has no column. */
export function takingSaltColumn(salted: SaltedSplit, needsColumn = true): Scheme['split'] {
  const split = (stored: string): Parts | null => {
    const parts = salted(stored, undefined);
    return parts && { setting: parts.setting, digest: parts.digest };
  };
  saltedSplits.set(split, { salted, needsColumn });
  return split;
}

export const saltedSplitOf = (scheme: Scheme): SaltedSplit | undefined =>
  saltedSplits.get(scheme.split)?.salted;

/** Whether its values may lack their salt. Nothing is known of an application's own scheme, so it may. */
export const mayNeedSaltColumn = (scheme: Scheme): boolean =>
  saltedSplits.get(scheme.split)?.needsColumn ?? true;

/** The `split` of a scheme that has no use for a salt column. */
export const withoutSaltColumn = (split: Scheme['split']): Scheme['split'] =>
  takingSaltColumn((value) => {
    const parts = split(value);
    return parts && { ...parts, usesColumn: false };
  }, false);

/** Null unless the text is `length` bytes in hex or base64. */
export function digestOfLength(text: string, length: number): Buffer | null {
  const digest = text.length === 2 * length ? fromHex(text) : fromEitherBase64(text);
  return digest?.length === length ? digest : null;
}

/** Reads a digest whose salt follows a colon, or else is in the column. The setting is the salt. */
export function splitAtSalt(length: number): Scheme['split'] {
  return takingSaltColumn((value, column) => {
    const colon = value.indexOf(':');
    const columnText = column && toLosslessText(column);
    const setting = colon < 0 ? columnText : value.slice(colon + 1);
    const digest = digestOfLength(colon < 0 ? value : value.slice(0, colon), length);
    return digest && setting !== undefined
      ? { setting, digest, usesColumn: setting === columnText }
      : null;
  });
}

export function fromEitherBase64(text: string): Buffer | null {
  return fromBase64(text.replaceAll('-', '+').replaceAll('_', '/'));
}

/** Less the blanks that fill a CHAR(n) column, or the NULs that fill a BINARY(n). */
export function withoutBlanks(salt: string): string {
  let end = salt.length;
  while (end > 0 && (salt[end - 1] === ' ' || salt[end - 1] === '\0')) end--;
  return salt.slice(0, end);
}

/**
 * What a salt that ends in a column's blanks may have been. It may have none of those blanks, all of
 * them, or one of its own before them. Only a password can tell.
 */
export function saltsBeforeBlanks(salt: string): string[] {
  const bare = withoutBlanks(salt);
  return bare === salt ? [salt] : [...new Set([bare, salt, salt.slice(0, bare.length + 1)])];
}

/** Reads a setting that may end in a column's blanks, so that each of its possible salts is tried. */
export function readWithBlanks(scheme: Scheme, setting: string, digestLength: number): Hasher {
  if (typeof setting !== 'string' || withoutBlanks(setting) === setting)
    return scheme.read(setting, digestLength);
  const recipes = saltsBeforeBlanks(setting).flatMap((each) => {
    try {
      return [scheme.read(each, digestLength)];
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) return [];
      throw error;
    }
  });
  const first = recipes[0] ?? scheme.read(setting, digestLength);
  return {
    ...first,
    derive: (password) => recipes.flatMap((hasher) => derivations(hasher, password)),
  };
}
