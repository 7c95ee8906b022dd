// `$5$` and `$6$`: Ulrich Drepper, "Unix crypt using SHA-256 and SHA-512".

import type { Task } from '../backend/task';
import { toCrypt64 } from '../core/encodings';
import { checkDigestLength, countOf, cutShort, fieldsOf, splitCharacters } from './common/fields';
import type { Scheme } from './common/scheme';

export const SHA_CRYPT_DEFAULT_ROUNDS = 5000;
export const SHA_CRYPT_MIN_ROUNDS = 1000;
export const SHA_CRYPT_MAX_ROUNDS = 999_999_999;

/** Step 22: the digest goes out in triples of bytes a third of it apart, each triple rotated. */
function outputOrder(triples: number, turn: number, rest: number[]): number[] {
  const triple = (i: number): number[] =>
    [2, 1, 0].map((place) => i + ((place + i * turn) % 3) * triples);
  return [...Array.from({ length: triples }, (_, i) => triple(i)).flat(), ...rest];
}

const ORDERS = { sha256: outputOrder(10, 2, [30, 31]), sha512: outputOrder(21, 1, [63]) };

export function* shaCryptDigest(
  digest: keyof typeof ORDERS,
  password: Buffer,
  salt: string,
  rounds: number,
): Task<Buffer> {
  const raw = yield { kind: 'sha-crypt', digest, password, salt: Buffer.from(salt), rounds };
  return Buffer.from(toCrypt64(raw, ORDERS[digest]));
}

function shaCrypt(id: string, digest: keyof typeof ORDERS, characters: number): Scheme {
  const name = `${digest}-crypt`;
  return {
    name,
    split(stored) {
      if (!stored.startsWith(id)) return null;
      const setting = /^\$.\$(rounds=[^$]*\$)?[^$]*\$/.exec(stored);
      if (setting === null) throw cutShort(name);
      return splitCharacters(name, stored, setting[0].length, characters);
    },
    read(setting, digestLength) {
      const [count, salt = ''] = fieldsOf(
        name,
        /^\$[56]\$(?:rounds=([^$]*)\$)?([ -#%-~]{0,16})\$$/,
        setting,
      );
      checkDigestLength(name, digestLength, characters);
      const rounds =
        count === undefined
          ? SHA_CRYPT_DEFAULT_ROUNDS
          : countOf(name, 'round count', count, SHA_CRYPT_MIN_ROUNDS, SHA_CRYPT_MAX_ROUNDS);
      return {
        parameters: { rounds },
        demands: { maxRounds: rounds },
        algorithm: { scheme: 'sha512-crypt', rounds },
        unsalted: salt === '',
        obsolete: digest === 'sha256',
        derive: (password) => shaCryptDigest(digest, password, salt, rounds),
      };
    },
  };
}

export const sha256Crypt = shaCrypt('$5$', 'sha256', 43);
export const sha512Crypt = shaCrypt('$6$', 'sha512', 86);
