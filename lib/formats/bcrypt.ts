// `$2b$10$<salt><digest>`, and `$2$`, `$2a$`, `$2x$`, `$2y$`.

import {
  bcryptRequest,
  distinctKeyRules,
  type KeyRule,
  type Minor,
} from '../algorithms/bcrypt-key';
import {
  BCRYPT_SETTING,
  type BcryptSetting,
  formatDigest,
  parseSetting,
} from '../algorithms/bcrypt-setting';
import { type Task, wiping } from '../backend/task';
import { malformed } from '../core/errors';
import { checkDigestLength, splitCharacters } from './common/fields';
import type { Hasher, Parts, Scheme } from './common/scheme';

export const BCRYPT_DIGEST_CHARACTERS = 31;

/** Splits a value whose bcrypt hash begins at `at`. */
export function splitBcrypt(format: string, stored: string, at = 0): Parts {
  return splitCharacters(
    format,
    stored,
    at + (stored[at + 2] === '$' ? 28 : 29),
    BCRYPT_DIGEST_CHARACTERS,
  );
}

function* digestCharacters(password: Buffer, setting: string, keyRule: KeyRule): Task<Buffer> {
  const request = bcryptRequest(password, parseSetting(setting) as BcryptSetting, keyRule);
  return Buffer.from(formatDigest(yield* wiping(request, request.key)));
}

/** `prehash` makes the key, for the formats that do not give bcrypt the password itself. */
export function bcryptHasher(
  format: string,
  setting: string,
  digestLength: number,
  prehash = (password: Buffer): Buffer => password,
): Hasher {
  const [whole, minor, digits] = BCRYPT_SETTING.exec(setting) ?? [];
  if (whole !== setting)
    throw malformed(
      format,
      'its cost is not 04 to 31, or its salt is not 22 characters of ./A-Za-z0-9',
    );
  checkDigestLength(format, digestLength, BCRYPT_DIGEST_CHARACTERS);
  const cost = Number(digits);
  return {
    parameters: { version: `2${minor}`, cost },
    demands: { maxCost: cost },
    algorithm: { scheme: 'bcrypt', cost },
    // Both let different passwords collide.
    obsolete: minor === '' || minor === 'x',
    attempts: (password) => distinctKeyRules(prehash(password), minor as Minor).length,
    derive(password) {
      const key = prehash(password);
      return distinctKeyRules(key, minor as Minor).map((keyRule) =>
        digestCharacters(key, setting, keyRule),
      );
    },
  };
}

export const bcrypt: Scheme = {
  name: 'bcrypt',
  split: (stored) => (/^\$2[abxy]?\$/.test(stored) ? splitBcrypt('bcrypt', stored) : null),
  read: (setting, digestLength) => bcryptHasher('bcrypt', setting, digestLength),
};
