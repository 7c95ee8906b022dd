// The functions of a formula that only convert their argument, and hash nothing.
import { fromHex, utf8TextOf } from '../../core/encodings';
import { applyNormalization } from '../common/origins';
import { fromEitherBase64 } from '../common/salt-column';

/** Null where the input cannot be converted. No password then matches. */
type Change = (bytes: Buffer) => Buffer | null;

const ofText =
  (change: (text: string) => Buffer | null): Change =>
  (bytes) => {
    const text = utf8TextOf(bytes);
    return text === undefined ? null : change(text);
  };

/** ASCII letters only, as in PHP. */
const recased =
  (first: number): Change =>
  (bytes) =>
    Buffer.from(bytes.map((byte) => (byte >= first && byte < first + 26 ? byte ^ 32 : byte)));

export const CHANGES = {
  raw: (bytes) => bytes,
  hex: (bytes) => Buffer.from(bytes.toString('hex')),
  base64: (bytes) => Buffer.from(bytes.toString('base64')),
  base64url: (bytes) =>
    Buffer.from(
      bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
    ),
  unhex: (bytes) => fromHex(bytes.toString('latin1')),
  unbase64: (bytes) => fromEitherBase64(bytes.toString('latin1')),
  upper: recased(0x61),
  lower: recased(0x41),
  unicode_lower: ofText((text) => Buffer.from(text.toLowerCase())),
  trim: (bytes) => applyNormalization('trim', bytes),
  cstring: (bytes) => (bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes),
  utf16le: ofText((text) => Buffer.from(text, 'utf16le')),
  utf16be: ofText((text) => Buffer.from(text, 'utf16le').swap16()),
  latin1: ofText((text) => (/[\u0100-\uffff]/.test(text) ? null : Buffer.from(text, 'latin1'))),
  // Node's 'binary', which was its default until version 6, keeps the low byte of any character.
  binary: ofText((text) => Buffer.from(text, 'latin1')),
  unbinary: (bytes) => Buffer.from(bytes.toString('latin1')),
  nfc: ofText((text) => Buffer.from(text.normalize('NFC'))),
  nfkc: ofText((text) => Buffer.from(text.normalize('NFKC'))),
} satisfies Record<string, Change>;

export type ChangeName = keyof typeof CHANGES;
