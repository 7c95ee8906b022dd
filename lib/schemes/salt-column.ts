// Formats whose salt lives in another column. A policy joins the two as `<hash>:<salt>`.
import { fromBase64, fromHex } from '../core/encodings';
import { hasCode } from '../core/errors';
import { derivations, type Parts, type Recipe, type Scheme } from './scheme';

/**
 * Null unless the hash is `length` bytes in hex or base64. The setting is the salt, if there is
 * one.
 */
export function splitAtSalt(stored: string, length: number): Parts | null {
  const colon = stored.indexOf(':');
  const text = colon < 0 ? stored : stored.slice(0, colon);
  const digest = text.length === 2 * length ? fromHex(text) : fromEitherBase64(text);
  return digest?.length === length
    ? { setting: colon < 0 ? '' : stored.slice(colon + 1), digest }
    : null;
}

export function fromEitherBase64(text: string): Buffer | null {
  return fromBase64(text.replaceAll('-', '+').replaceAll('_', '/'));
}

/** Less the blanks that fill a CHAR(n) column, or the NULs that fill a BINARY(n). */
export function withoutPadding(salt: string): string {
  let end = salt.length;
  while (end > 0 && (salt[end - 1] === ' ' || salt[end - 1] === '\0')) end--;
  return salt.slice(0, end);
}

/**
 * Reads a setting that may end in a column's padding. The salt may have none of those blanks, all of
 * them, or one of its own before the padding; each is tried, since only a password can tell.
 */
export function readPadded(scheme: Scheme, setting: string, digestLength: number): Recipe {
  const bare = typeof setting === 'string' ? withoutPadding(setting) : setting;
  if (bare === setting) return scheme.read(setting, digestLength);
  const recipes = [...new Set([bare, setting, setting.slice(0, bare.length + 1)])].flatMap(
    (each) => {
      try {
        return [scheme.read(each, digestLength)];
      } catch (error) {
        if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) return [];
        throw error;
      }
    },
  );
  const first = recipes[0] ?? scheme.read(setting, digestLength);
  return {
    ...first,
    derive: (password) => recipes.flatMap((recipe) => derivations(recipe, password)),
  };
}
