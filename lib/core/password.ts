import { bytesOf, isTextOrBytes } from './arguments';
import { SalternError } from './errors';
import { limits } from './limits';

/** Text, taken as UTF-8, or bytes. */
export type Password = string | Uint8Array;

const LONE_SURROGATE = /([\ud800-\udfff])/u;

export function byteLengthOf(password: Password): number {
  return typeof password === 'string' ? Buffer.byteLength(password) : password.length;
}

/** A private copy of a password within the length limit. The caller wipes it. */
export function passwordBytes(password: unknown): Buffer {
  if (isTextOrBytes(password) && byteLengthOf(password) > limits.maxPasswordBytes) {
    throw new SalternError(
      'ERR_SALTERN_PASSWORD_TOO_LONG',
      `password is longer than maxPasswordBytes (${limits.maxPasswordBytes} bytes)`,
    );
  }
  return bytesOf(password, 'password');
}

/**
 * The bytes that bcryptjs hashes, where they differ from Node's: it encodes a lone surrogate as if
 * it were a character (WTF-8), and Node replaces it with U+FFFD.
 */
export function surrogateBytes(password: unknown): Buffer | undefined {
  if (typeof password !== 'string' || !LONE_SURROGATE.test(password)) return undefined;
  // Both encodings take three bytes for one, so it can be patched in place.
  const bytes = Buffer.from(password);
  let at = 0;
  for (const [index, piece] of password.split(LONE_SURROGATE).entries()) {
    const unit = piece.charCodeAt(0);
    if (index % 2 === 1) bytes.set([0xed, 0x80 | ((unit >> 6) & 63), 0x80 | (unit & 63)], at);
    at += Buffer.byteLength(piece);
  }
  return bytes;
}

export function wipe(...secrets: (Uint8Array | undefined)[]): void {
  // Not Buffer's own fill(), which checks its arguments in JavaScript.
  for (const secret of secrets) if (secret) Uint8Array.prototype.fill.call(secret, 0);
}
