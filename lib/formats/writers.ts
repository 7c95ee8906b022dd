// The formats that Saltern writes: a fresh setting for each algorithm, and the hash under it.

import type { Argon2Parameters } from '../algorithms/argon2';
import { formatSetting, freshSetting } from '../algorithms/bcrypt-setting';
import { DIGEST_BYTES } from '../algorithms/digests';
import { randomBytes, randomText } from '../backend/random';
import type { Task } from '../backend/task';
import { CRYPT64, toUnpaddedBase64 } from '../core/encodings';
import { argon2 } from './argon2';
import { BCRYPT_DIGEST_CHARACTERS, bcrypt } from './bcrypt';
import { bcryptSha256 } from './bcrypt-sha256';
import { type Algorithm, deriveFirst, type Hasher, type Scheme } from './common/scheme';
import { pbkdf2 } from './pbkdf2';
import { scrypt } from './scrypt';
import { SHA_CRYPT_DEFAULT_ROUNDS, sha512Crypt } from './sha-crypt';

/** A hash with its salt drawn, lacking only the password. */
export interface Draft {
  hasher: Hasher;
  /** The length of the finished hash, in characters. */
  length: number;
  format(digest: Buffer): string;
}

export const asCharacters = (digest: Buffer): string => digest.toString('latin1');
const asPasslibBase64 = (bytes: Buffer): string => toUnpaddedBase64(bytes).replaceAll('+', '.');

export function draft(
  scheme: Scheme,
  setting: string,
  digestLength: number,
  encode: (digest: Buffer) => string,
): Draft {
  const format = (digest: Buffer): string => setting + encode(digest);
  return {
    hasher: scheme.read(setting, digestLength),
    length: format(Buffer.alloc(digestLength)).length,
    format,
  };
}

export function draftSha512Crypt(rounds: number, saltLength: number): Draft {
  const count = rounds === SHA_CRYPT_DEFAULT_ROUNDS ? '' : `rounds=${rounds}$`;
  return draft(sha512Crypt, `$6$${count}${randomText(saltLength, CRYPT64)}$`, 86, asCharacters);
}

export function draftBcryptSha256(cost: number): Draft {
  const salt = formatSetting(freshSetting('b', cost)).slice(-22);
  return draft(
    bcryptSha256,
    `$bcrypt-sha256$v=2,t=2b,r=${cost}$${salt}$`,
    BCRYPT_DIGEST_CHARACTERS,
    asCharacters,
  );
}

export function freshArgon2Setting({
  memoryCost,
  timeCost,
  parallelism,
}: Argon2Parameters): string {
  const params = `m=${memoryCost},t=${timeCost},p=${parallelism}`;
  return `$argon2id$v=19$${params}$${toUnpaddedBase64(randomBytes(16))}$`;
}

export function draftFor(algorithm: Algorithm): Draft {
  switch (algorithm.scheme) {
    case 'bcrypt':
      return draft(
        bcrypt,
        formatSetting(freshSetting('b', algorithm.cost)),
        BCRYPT_DIGEST_CHARACTERS,
        asCharacters,
      );
    case 'sha512-crypt':
      return draftSha512Crypt(algorithm.rounds, 16);
    case 'pbkdf2': {
      const { digest, iterations } = algorithm;
      const setting = `$pbkdf2${digest === 'sha1' ? '' : `-${digest}`}$${iterations}$${asPasslibBase64(randomBytes(16))}$`;
      return draft(pbkdf2, setting, DIGEST_BYTES[digest], asPasslibBase64);
    }
    case 'scrypt': {
      const params = `ln=${algorithm.logN},r=${algorithm.blockSize},p=${algorithm.parallelism}`;
      return draft(
        scrypt,
        `$scrypt$${params}$${toUnpaddedBase64(randomBytes(16))}$`,
        32,
        toUnpaddedBase64,
      );
    }
    case 'argon2':
      return draft(argon2, freshArgon2Setting(algorithm), 32, toUnpaddedBase64);
  }
}

export function* complete({ hasher, format }: Draft, password: Buffer): Task<string> {
  return format(yield* deriveFirst(hasher, password));
}
