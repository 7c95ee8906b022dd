// Text encodings of salts and digests.

export const BCRYPT64 = './ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
export const CRYPT64 = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function toUnpaddedBase64(bytes: Uint8Array): string {
  return asBuffer(bytes)
    .toString('base64')
    .slice(0, Math.ceil((bytes.length * 4) / 3));
}

/**
 * Null unless the text, padded or not, is the one encoding of its bytes. Buffer.from() skips junk.
 */
export function fromBase64(text: string): Buffer | null {
  const bytes = Buffer.from(text, 'base64');
  const padded = bytes.toString('base64');
  return text === padded || text === padded.slice(0, Math.ceil((bytes.length * 4) / 3))
    ? bytes
    : null;
}

export function fromHex(text: string): Buffer | null {
  return text.length % 2 === 0 && /^[0-9a-f]*$/i.test(text) ? Buffer.from(text, 'hex') : null;
}

/** Base64's bit order with another alphabet, as bcrypt and DES crypt use. */
export function toAlphabet(bytes: Uint8Array, alphabet: string): string {
  let text = '';
  for (let bit = 0; bit < 8 * bytes.length; bit += 6) {
    const pair = ((bytes[bit >> 3] ?? 0) << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    text += alphabet[(pair >> (10 - (bit & 7))) & 63];
  }
  return text;
}

/** Bits that fill no byte are dropped. A character outside the alphabet gives bytes that mean nothing. */
export function fromAlphabet(text: string, alphabet: string): Buffer {
  const bytes = Buffer.allocUnsafe(Math.floor((text.length * 3) / 4));
  for (let i = 0; i < bytes.length; i++) {
    const at = Math.floor((i * 4) / 3);
    const pair = (alphabet.indexOf(text.charAt(at)) << 6) | alphabet.indexOf(text.charAt(at + 1));
    bytes[i] = pair >> (4 - 2 * (i % 3));
  }
  return bytes;
}

/** crypt(3)'s own base64: low bits first. `order` lists the bytes to take, if not in sequence. */
export function toCrypt64(bytes: Uint8Array, order?: readonly number[]): string {
  let text = '';
  let bits = 0;
  let count = 0;
  for (const index of order ?? bytes.keys()) {
    bits |= (bytes[index] ?? 0) << count;
    for (count += 8; count >= 6; count -= 6, bits >>= 6) text += CRYPT64[bits & 63];
  }
  return count > 0 ? text + CRYPT64[bits] : text;
}

export function crypt64Number(text: string): number {
  return [...text].reduceRight((sum, digit) => sum * 64 + CRYPT64.indexOf(digit), 0);
}

/** Removes what columns and files add: blanks and line ends, and the NULs that fill a BINARY(n). */
export function trimStored(stored: string): string {
  let end = stored.length;
  while (end > 0 && stored.charCodeAt(end - 1) === 0) end -= 1;
  return stored.slice(0, end).trim();
}

/** Undefined unless the bytes are valid UTF-8. */
export function utf8TextOf(bytes: Buffer): string | undefined {
  const text = bytes.toString();
  return !text.includes('\ufffd') || Buffer.from(text).equals(bytes) ? text : undefined;
}

const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/**
 * Bytes as a string, with nothing lost: their UTF-8 text, or, if they are not UTF-8, each byte above
 * 0x7f as a lone surrogate from U+DC80 up (as in Python's PEP 383).
 */
export function toLosslessText(bytes: Buffer): string {
  return (
    utf8TextOf(bytes) ??
    bytes
      .toString('latin1')
      .replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)))
  );
}

export function holdsRawBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

export function fromLosslessText(text: string): Buffer {
  if (!holdsRawBytes(text)) return Buffer.from(text);
  return Buffer.concat(
    text.split(ESCAPED_BYTE).map((piece, i) => Buffer.from(piece, i % 2 ? 'latin1' : 'utf8')),
  );
}
