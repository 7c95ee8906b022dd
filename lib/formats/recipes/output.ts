// How a formula's result is written in the stored value.
import { fromHex } from '../../core/encodings';
import { invalidArgument } from '../../core/errors';
import { fromEitherBase64 } from '../common/salt-column';
import { CHANGES } from './changes';
import { type Formula, isDigest, isHashStep, lengthOf } from './formula';
import type { Piece } from './pattern';

/** As many as DES crypt has. */
export const MIN_OUTPUT_BYTES = 8;
/** A shorter digest is compared as its hex, which keeps it above a policy's least length. */
const SHORT_BYTES = 16;

export interface Output {
  /** Gives the digest to compare. */
  formula: Formula;
  /** The text in the stored value. */
  text: Piece;
  /** What that text stands for, if it is whole bytes. */
  bytes: number | undefined;
  digestOf(text: string): Buffer | null;
}

const HEX = /^[0-9a-f]*$/i;

function isHexText(formula: Formula): boolean {
  return (
    formula.kind === 'hex' ||
    (['upper', 'lower', 'substr', 'join'].includes(formula.kind) && formula.of.every(isHexText))
  );
}

function checkedLength(formula: Formula, least: number): number {
  const length = lengthOf(formula);
  if (length >= least && length <= 1024) return length;
  throw invalidArgument(
    `recipe must end in a digest of ${MIN_OUTPUT_BYTES} to 1024 bytes, in hex or base64`,
  );
}

function encoded(formula: Formula, encodings: readonly ('hex' | 'base64')[]): Output {
  const bytes = checkedLength(formula, MIN_OUTPUT_BYTES);
  const characters = Math.ceil((4 * bytes) / 3);
  const padding = '='.repeat((3 - (bytes % 3)) % 3);
  const tests = {
    hex: (text: string) => text.length === 2 * bytes && HEX.test(text),
    base64: (text: string) =>
      (text.length === characters || text.slice(characters) === padding) &&
      text.length >= characters &&
      /^[\w+/-]*$/.test(text.slice(0, characters)) &&
      // Nothing but hex digits is the hex of another digest.
      (characters < 20 || !HEX.test(text.slice(0, characters))),
  };
  const isShort = bytes < SHORT_BYTES;
  return {
    formula: isShort ? { kind: 'hex', of: [formula] } : formula,
    text: {
      least: encodings.includes('base64') ? characters : 2 * bytes,
      most: encodings.includes('hex') ? 2 * bytes : characters + padding.length,
      accepts: (text) => encodings.some((encoding) => tests[encoding](text)),
    },
    bytes,
    digestOf(text) {
      const digest = text.length === 2 * bytes ? Buffer.from(text, 'hex') : fromEitherBase64(text);
      return isShort && digest ? Buffer.from(digest.toString('hex')) : digest;
    },
  };
}

/** Bytes that were taken for Latin-1 text and encoded as UTF-8, so that their number varies. */
function widened(formula: Formula, encoding: 'hex' | 'base64'): Output {
  const bytes = checkedLength(formula, SHORT_BYTES);
  const digestOf = (text: string): Buffer | null => {
    const wide = encoding === 'hex' ? fromHex(text) : fromEitherBase64(text);
    const digest = wide && CHANGES.latin1(wide);
    return digest?.length === bytes ? digest : null;
  };
  return {
    formula,
    text: { least: bytes, most: 4 * bytes, accepts: (text) => digestOf(text) !== null },
    bytes: undefined,
    digestOf,
  };
}

/** Hex is read in either case, and base64 in either alphabet, with or without its padding. */
export function outputOf(formula: Formula): Output {
  if (isDigest(formula)) return encoded(formula, ['hex', 'base64']);
  if (isHashStep(formula) && formula.gives === 'digest')
    return {
      formula,
      text: { least: 11, most: 128, accepts: (text) => /^[\w./+]+=*$/.test(text) },
      bytes: undefined,
      digestOf: (text) => Buffer.from(text),
    };
  if (formula.kind === 'raw') return outputOf(formula.of[0]);
  const [inner] = formula.of;
  if ((formula.kind === 'hex' || formula.kind === 'base64') && inner?.kind === 'unbinary')
    return widened(inner.of[0], formula.kind);
  if (formula.kind === 'hex') return encoded(formula.of[0], ['hex']);
  if (formula.kind === 'base64' || formula.kind === 'base64url')
    return encoded(formula.of[0], ['base64']);
  if ((formula.kind === 'upper' || formula.kind === 'lower') && isHexText(formula))
    return outputOf(formula.of[0]);
  const length = checkedLength(formula, isHexText(formula) ? 2 * MIN_OUTPUT_BYTES : Infinity);
  return {
    formula: { kind: 'lower', of: [formula] },
    text: { least: length, most: length, accepts: (text) => HEX.test(text) },
    bytes: undefined,
    digestOf: (text) => Buffer.from(text.toLowerCase()),
  };
}
