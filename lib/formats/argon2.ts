// `$argon2id$v=19$m=65536,t=3,p=4$<salt>$<digest>`, with the parameters in any order.

import { type Argon2Input, argon2Demands, argon2Request } from '../algorithms/argon2';
import { wiping } from '../backend/task';
import { malformed } from '../core/errors';
import {
  base64Field,
  checkDigestLength,
  countOf,
  fieldsOf,
  namedValues,
  splitEncoded,
} from './common/fields';
import type { Hasher, Scheme } from './common/scheme';

const name = 'argon2';
const LAYOUT = /^\$(argon2(?:id|i|d))\$(?:v=(16|19)\$)?([^$]+)\$([^$]*)\$$/;

/** The bound of the PHC specification. */
export const ARGON2_MAX_LANES = 255;

export function parseArgon2(
  setting: string,
  length: number,
  mostLanes = ARGON2_MAX_LANES,
): Argon2Input {
  // A hash without a version is from before there was a second one.
  const [type, version = '16', list = '', saltText] = fieldsOf(name, LAYOUT, setting);
  // `keyid` only tells an application which secret to give, and is not hashed.
  const { m, t, p, data } = namedValues(name, list, ['m', 't', 'p', 'data', 'keyid']);
  const parallelism = countOf(name, 'p', p, 1, mostLanes);
  const salt = base64Field(name, 'salt', saltText);
  if (salt.length < 8) throw malformed(name, 'its salt is shorter than 8 bytes');
  return {
    type: type as Argon2Input['type'],
    version: Number(version),
    memoryCost: countOf(name, 'm', m, 8 * parallelism, 2 ** 32 - 1),
    timeCost: countOf(name, 't', t, 1, 2 ** 32 - 1),
    parallelism,
    salt,
    associatedData: base64Field(name, 'data', data),
    length,
  };
}

/** `secret` is Argon2's own input of that name, which a stored hash does not show. */
export function argon2Hasher(setting: string, digestLength: number, secret?: Buffer): Hasher {
  const input = { ...parseArgon2(setting, digestLength), secret };
  checkDigestLength(name, digestLength);
  const { type, version, memoryCost, timeCost, parallelism } = input;
  const params = { memoryCost, timeCost, parallelism };
  return {
    parameters: { type, version, ...params },
    demands: argon2Demands(params),
    algorithm: { scheme: 'argon2', ...params },
    // Argon2i and version 16 yield to trade-offs of memory for time, and Argon2d leaks to a cache.
    superseded: type !== 'argon2id' || version !== 19,
    derive: (password) => wiping(argon2Request(password, input)),
  };
}

export const argon2: Scheme = {
  name,
  split: (stored) =>
    /^\$argon2(?:id|i|d)\$/.test(stored) ? splitEncoded(name, stored, 'base64') : null,
  read: (setting, digestLength) => argon2Hasher(setting, digestLength),
};
