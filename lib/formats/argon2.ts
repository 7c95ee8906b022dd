// `$argon2id$v=19$m=65536,t=3,p=4$<salt>$<digest>`, with the parameters in any order.
import { type Argon2Input, argon2Digest } from '../algorithms/argon2';
import { malformed } from '../core/errors';
import {
  base64Field,
  checkDigestLength,
  countOf,
  fieldsOf,
  namedValues,
  splitEncoded,
} from '../schemes/fields';
import type { Scheme } from '../schemes/scheme';

const name = 'argon2';
const LAYOUT = /^\$(argon2(?:id|i|d))\$(?:v=(16|19)\$)?([^$]+)\$([^$]*)\$$/;

/** The bound of the PHC specification. Each lane may be a thread. */
export const ARGON2_MAX_LANES = 255;

export const argon2: Scheme = {
  name,
  split: (stored) =>
    /^\$argon2(?:id|i|d)\$/.test(stored) ? splitEncoded(name, stored, 'base64') : null,
  read(setting, hashLength) {
    // A hash without a version is from before there was a second one.
    const [type, version = '16', list = '', saltText] = fieldsOf(name, LAYOUT, setting);
    const { m, t, p, data } = namedValues(name, list, ['m', 't', 'p', 'data']);
    checkDigestLength(name, hashLength);
    const parallelism = countOf(name, 'p', p, 1, ARGON2_MAX_LANES);
    const costs = {
      memoryCost: countOf(name, 'm', m, 8 * parallelism, 2 ** 32 - 1),
      timeCost: countOf(name, 't', t, 1, 2 ** 32 - 1),
      parallelism,
    };
    const salt = base64Field(name, 'salt', saltText);
    if (salt.length < 8) throw malformed(name, 'its salt is shorter than 8 bytes');

    const parameters = { type: type as Argon2Input['type'], version: Number(version), ...costs };
    const input = {
      ...parameters,
      salt,
      hashLength,
      associatedData: base64Field(name, 'data', data),
    };
    const bytes = 1024 * costs.memoryCost;
    return {
      parameters,
      // Every pass starts four threads for each lane, each as dear as some 64 KB of hashing.
      demands: {
        maxMemory: bytes,
        maxMemoryWork: Math.max(bytes, parallelism * 2 ** 18) * costs.timeCost,
      },
      algorithm: { scheme: 'argon2', ...costs },
      derive: (password) => argon2Digest(password, input),
    };
  },
};
