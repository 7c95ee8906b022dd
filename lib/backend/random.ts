// Random values, from the system's CSPRNG.

// Required on first use: node:crypto takes longer to load than all of this package.
const crypto = (): typeof import('node:crypto') => require('node:crypto');

export function randomBytes(length: number): Buffer {
  // From Buffer's pool: randomBytes() would give each salt an allocation of its own.
  return crypto().randomFillSync(Buffer.allocUnsafe(length));
}

/** randomInt() rejects and redraws, so every character is equally likely. */
export function randomText(length: number, alphabet: string): string {
  const { randomInt } = crypto();
  return Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join('');
}
