// Any format that names itself, as a step of a formula.
import { toUnpaddedBase64 } from '../../core/encodings';
import { hasCode } from '../../core/errors';
import { placeholderDigest } from '../common/joining';
import type { Hasher, Parts, Scheme } from '../common/scheme';
import { FOREIGN } from '../foreign';
import { WRITTEN } from '../table';
import type { Piece } from './pattern';

const FORMATS = [...WRITTEN, ...FOREIGN];
/** The usual one first, for the formats whose setting leaves it open. */
const DIGEST_LENGTHS = [32, 31, 22, 43, 86, 64, 20, 16, 28, 48, 11];

/** As a formula writes it: `sha512_crypt` or `sha512-crypt`. */
export function formatNamed(name: string): Scheme | undefined {
  return FORMATS.find((format) => format.name === name.replaceAll('_', '-'));
}

function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) return undefined;
    throw error;
  }
}

export function splitIfWhole(format: Scheme, text: string): Parts | undefined {
  return unlessDamaged(() => format.split(text)) ?? undefined;
}

/** The format of this text, if it is a whole hash that names one. */
export function formatOf(text: string): Scheme | undefined {
  return FORMATS.find((format) => {
    const parts = splitIfWhole(format, text);
    return parts && unlessDamaged(() => format.read(parts.setting, parts.digest.length));
  });
}

/** The text of a whole hash, as a field of a layout. */
export function pieceOf(format: Scheme): Piece {
  const matching = (least: number, most: number, pattern: RegExp): Piece => ({
    least,
    most,
    accepts: (text) => pattern.test(text),
  });
  if (format.name === 'bcrypt') return matching(59, 60, /^\$2[abxy]?\$\d\d\$[./A-Za-z0-9]{53}$/);
  if (format.name === 'argon2')
    return matching(14, 1024, /^\$argon2(?:id|i|d)(?:\$[\w=,+/]+){3,4}$/);
  return { least: 14, most: 1024, accepts: (text) => splitIfWhole(format, text) !== undefined };
}

export interface Step {
  hasher: Hasher;
  /** The digest, as the format writes it after the setting. */
  write(digest: Buffer): string;
}

function writersFor(setting: string): Step['write'][] {
  const isPasslib = /^\$pbkdf2[-\w]*\$\d+\$/.test(setting);
  return [
    (digest) => digest.toString('latin1'),
    (digest) => digest.toString('hex'),
    // Formats that begin with `$` follow crypt(3) and the PHC, which leave out base64's padding.
    (digest) =>
      setting[0] === '$'
        ? toUnpaddedBase64(digest).replaceAll('+', isPasslib ? '.' : '+')
        : digest.toString('base64'),
  ];
}

/** As crypt(3): the setting says which format it is. Undefined if it is that of none. */
export function stepFor(setting: string, digestLength?: number): Step | undefined {
  const formats = FORMATS.filter((format) => unlessDamaged(() => format.split(setting)) !== null);
  for (const format of formats) {
    for (const length of digestLength ? [digestLength] : DIGEST_LENGTHS) {
      const digest = placeholderDigest(length);
      for (const write of writersFor(setting)) {
        const parts = splitIfWhole(format, setting + write(digest));
        const hasher =
          parts &&
          digest.equals(parts.digest) &&
          unlessDamaged(() => format.read(parts.setting, length));
        if (hasher) return { hasher, write };
      }
    }
  }
  return undefined;
}
