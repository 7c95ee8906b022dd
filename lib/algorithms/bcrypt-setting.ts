// The start of a bcrypt hash: `$2b$10$` and 22 characters of salt.

import { randomBytes } from '../backend/random';
import { BCRYPT64, fromAlphabet, toAlphabet } from '../core/encodings';
import type { Minor } from './bcrypt-key';

export interface BcryptSetting {
  minor: Minor;
  cost: number;
  salt: Uint8Array;
}

export const BCRYPT_SETTING = /^\$2([abxy]?)\$(0[4-9]|[12]\d|3[01])\$([./A-Za-z0-9]{22})/;

/** Whatever follows the salt is ignored, so a whole hash serves as a setting. */
export function parseSetting(text: string): BcryptSetting | null {
  const [, minor, cost, salt] = BCRYPT_SETTING.exec(text) ?? [];
  if (salt === undefined) return null;
  return { minor: minor as Minor, cost: Number(cost), salt: fromAlphabet(salt, BCRYPT64) };
}

export function formatSetting({ minor, cost, salt }: BcryptSetting): string {
  return `$2${minor}$${String(cost).padStart(2, '0')}$${toAlphabet(salt, BCRYPT64)}`;
}

export function freshSetting(minor: Minor, cost: number): BcryptSetting {
  return { minor, cost, salt: randomBytes(16) };
}

/** The last of the 24 bytes has been left out since the first implementation. */
export function formatDigest(digest: Uint8Array): string {
  return toAlphabet(digest.subarray(0, 23), BCRYPT64);
}
