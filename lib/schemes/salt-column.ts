// Formats whose salt lives in another column. A policy joins the two as `<hash>:<salt>`.
import { fromBase64, fromHex } from '../core/encodings';
import type { Parts } from './scheme';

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
