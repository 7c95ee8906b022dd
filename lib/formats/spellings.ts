// The ways in which other systems write the algorithms that Saltern writes.
import { formatSetting, freshSetting } from '../algorithms/bcrypt-setting';
import { DIGEST_BYTES } from '../algorithms/digests';
import { randomText } from '../backend/random';
import { CRYPT64, toUnpaddedBase64 } from '../core/encodings';
import { BCRYPT_DIGEST_CHARACTERS, bcrypt } from './bcrypt';
import type { Algorithm } from './common/scheme';
import { django } from './django';
import { werkzeug } from './werkzeug';
import { asCharacters, type Draft, draft, draftFor, freshArgon2Setting } from './writers';

/** Undefined for an algorithm that has no such spelling. */
export type Spelling = (algorithm: Algorithm) => Draft | undefined;

export const BCRYPT_VERSIONS = ['2a', '2b', '2y'] as const;
export type BcryptVersion = (typeof BCRYPT_VERSIONS)[number];

const ALPHANUMERIC = CRYPT64.slice(2);

const bcryptSetting = (version: BcryptVersion, cost: number): string =>
  formatSetting(freshSetting(version[1] as 'a' | 'b' | 'y', cost));

export const bcryptAs =
  (version: BcryptVersion): Spelling =>
  (algorithm) =>
    algorithm.scheme === 'bcrypt'
      ? draft(
          bcrypt,
          bcryptSetting(version, algorithm.cost),
          BCRYPT_DIGEST_CHARACTERS,
          asCharacters,
        )
      : undefined;

export const asDjango: Spelling = (algorithm) => {
  if (algorithm.scheme === 'bcrypt') {
    const setting = `bcrypt_sha256$${bcryptSetting('2b', algorithm.cost)}`;
    return draft(django, setting, BCRYPT_DIGEST_CHARACTERS, asCharacters);
  }
  if (algorithm.scheme === 'argon2')
    return draft(django, `argon2${freshArgon2Setting(algorithm)}`, 32, toUnpaddedBase64);
  if (algorithm.scheme !== 'pbkdf2' || algorithm.digest === 'sha512') return undefined;
  // Django hashes again if the salt is shorter. A last letter that is no whole base64 keeps it from Clerk's.
  const salt = randomText(21, ALPHANUMERIC) + randomText(1, ALPHANUMERIC.replace(/[AQgw]/g, ''));
  const setting = `pbkdf2_${algorithm.digest}$${algorithm.iterations}$${salt}$`;
  return draft(django, setting, DIGEST_BYTES[algorithm.digest], (digest) =>
    digest.toString('base64'),
  );
};

export const asWerkzeug: Spelling = (algorithm) => {
  if (algorithm.scheme !== 'pbkdf2') return undefined;
  const setting = `pbkdf2:${algorithm.digest}:${algorithm.iterations}$${randomText(16, ALPHANUMERIC)}$`;
  return draft(werkzeug, setting, DIGEST_BYTES[algorithm.digest], (digest) =>
    digest.toString('hex'),
  );
};

/** Spring Security names the encoder before the hash. */
export function asSpring(version: BcryptVersion): Spelling {
  return (algorithm) => {
    const inner =
      algorithm.scheme === 'argon2' ? draftFor(algorithm) : bcryptAs(version)(algorithm);
    const label = `{${algorithm.scheme}}`;
    return (
      inner && {
        ...inner,
        length: label.length + inner.length,
        format: (digest) => label + inner.format(digest),
      }
    );
  };
}

export const asSha512Crypt: Spelling = (algorithm) =>
  algorithm.scheme === 'sha512-crypt' ? draftFor(algorithm) : undefined;
