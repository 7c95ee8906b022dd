// How a password becomes bcrypt's key. Implementations differ at the edges, and each has left
// hashes in somebody's database.
import type { Request } from '../backend/requests';

export const BCRYPT_KEY_BYTES = 72;

/** '' is the original `$2$`. */
export type Minor = '' | 'a' | 'b' | 'x' | 'y';

/**
 * - `plain`: the first 72 bytes.
 * - `wrapping`: OpenBSD before 5.5 and the bcrypt package keep the length of a `$2$` or `$2a$` key
 *   in one byte, so that it wraps around at 256.
 * - `guarded`: crypt_blowfish (PHP, libxcrypt) alters `$2a$` for keys that `$2x$` made collide.
 */
export type KeyRule = 'plain' | 'wrapping' | 'guarded';

/** All but `$2$` count the NUL that ends a C string. */
function keyLength(password: Uint8Array, minor: Minor, keyRule: KeyRule): number {
  const length = password.length + (minor === '' ? 0 : 1);
  const wraps = keyRule === 'wrapping' && (minor === '' || minor === 'a');
  // With a length of 0, the original code reads the first byte over and over.
  return Math.max(1, Math.min(wraps ? length % 256 : length, BCRYPT_KEY_BYTES));
}

function repeated(password: Uint8Array, length: number): Buffer {
  const key = Buffer.allocUnsafe(BCRYPT_KEY_BYTES);
  for (let i = 0; i < key.length; i++) key[i] = password[i % length] ?? 0;
  return key;
}

/**
 * The bug of `$2x$`: a byte above 0x7f was sign-extended, setting every earlier byte of its word to
 * 0xff. Applies it, and tells whether it struck without changing anything.
 */
function signExtend(key: Buffer): boolean {
  let struck = 0;
  let changed = 0;
  for (let word = 0; word < key.length; word += 4) {
    let mask = 0;
    for (let i = word + 3; i >= word; i--) {
      const byte = key[i] ?? 0;
      struck |= mask;
      changed |= mask & ~byte;
      key[i] = byte | mask;
      mask |= (byte >> 7) * 0xff;
    }
  }
  return struck !== 0 && changed === 0;
}

function needsGuard(password: Uint8Array, minor: Minor): boolean {
  if (minor !== 'a') return false;
  const key = repeated(password, keyLength(password, minor, 'plain'));
  const collides = signExtend(key);
  key.fill(0);
  return collides;
}

/** The key rules that give different digests for this password, the bcrypt package's first. */
export function distinctKeyRules(password: Uint8Array, minor: Minor): KeyRule[] {
  const keyRules: KeyRule[] = ['wrapping'];
  if (keyLength(password, minor, 'wrapping') !== keyLength(password, minor, 'plain'))
    keyRules.push('plain');
  if (needsGuard(password, minor)) keyRules.push('guarded');
  return keyRules;
}

/** The caller wipes the request's `key`. */
export function bcryptRequest(
  password: Uint8Array,
  { minor, cost, salt }: { minor: Minor; cost: number; salt: Uint8Array },
  keyRule: KeyRule,
): Request & { kind: 'bcrypt' } {
  const key = repeated(password, keyLength(password, minor, keyRule));
  if (minor === 'x') signExtend(key);
  const flipSafetyBit = keyRule === 'guarded' && needsGuard(password, minor) ? 1 : 0;
  return { kind: 'bcrypt', key, salt, rounds: 2 ** cost, flipSafetyBit };
}
