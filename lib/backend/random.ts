// Random values, from the system's CSPRNG.
import { fillRandom } from '.';

export function randomBytes(length: number): Buffer {
  // From Buffer's pool, or each salt would have an allocation of its own.
  const bytes = Buffer.allocUnsafe(length);
  fillRandom(bytes);
  return bytes;
}

/** Bytes above the last whole multiple are drawn again, so every character is equally likely. */
export function randomText(length: number, alphabet: string): string {
  const limit = 256 - (256 % alphabet.length);
  let text = '';
  while (text.length < length) {
    const bytes = randomBytes(length - text.length);
    for (const byte of bytes) text += byte < limit ? alphabet[byte % alphabet.length] : '';
    bytes.fill(0);
  }
  return text;
}
