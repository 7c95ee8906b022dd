// `$scrypt$ln=17,r=8,p=1$<salt>$<digest>` (passlib and PHC; also with `n=`), and `$7$` (libxcrypt,
// libsodium).
import { type ScryptOptions, scrypt as scryptAsync, scryptSync } from 'node:crypto';
import { promisify } from 'node:util';
import type { Task } from '../backend/task';
import { crypt64Number, toCrypt64 } from '../core/encodings';
import { malformed, messageOf, SalternError } from '../core/errors';
import {
  base64Field,
  checkDigestLength,
  countOf,
  cutShort,
  fieldsOf,
  namedValues,
  splitCharacters,
  splitEncoded,
} from '../schemes/fields';
import type { Recipe, Scheme } from '../schemes/scheme';

const name = 'scrypt';
const CRYPT_CHARACTERS = 43;

export interface ScryptCosts {
  logN: number;
  blockSize: number;
  parallelism: number;
}

/** RFC 7914, section 2, and OpenSSL's bound of 2^31 bytes on the p blocks. */
export function areLegalScryptCosts({ logN, blockSize, parallelism }: ScryptCosts): boolean {
  return (
    Number.isInteger(logN) &&
    logN >= 1 &&
    logN < Math.min(32, 16 * blockSize) &&
    parallelism >= 1 &&
    blockSize * parallelism < 2 ** 24
  );
}

/** For every format that is scrypt underneath. `finish` makes its digest from scrypt's output. */
export function scryptRecipe(
  format: string,
  costs: ScryptCosts,
  salt: Buffer,
  length: number,
  finish = (key: Buffer): Buffer => key,
): Recipe & { derive(password: Buffer): Task<Buffer> } {
  if (!areLegalScryptCosts(costs))
    throw malformed(format, 'its N, r and p are not legal for scrypt');
  const { logN, blockSize: r, parallelism: p } = costs;
  const N = 2 ** logN;
  const options = { N, r, p, maxmem: 128 * r * (N + 2 * p + 2) + 2 ** 20 };

  function* derive(password: Buffer): Task<Buffer> {
    try {
      return finish(
        yield {
          kind: 'offload',
          sync: () => scryptSync(password, salt, length, options),
          async: () =>
            promisify<Buffer, Buffer, number, ScryptOptions, Buffer>(scryptAsync)(
              password,
              salt,
              length,
              options,
            ),
        },
      );
    } catch (error) {
      if (error instanceof SalternError) throw error;
      throw new SalternError(
        'ERR_SALTERN_OUT_OF_MEMORY',
        `scrypt could not run: ${messageOf(error)}`,
        { cause: error },
      );
    }
  }
  return {
    parameters: { ...costs },
    // Each of the p blocks is also filled and read by PBKDF2, which costs about 16 steps of N.
    demands: {
      maxMemory: 128 * r * Math.max(N, 2 * p),
      maxMemoryWork: 128 * r * Math.max(N, 16) * p,
    },
    algorithm: { scheme: 'scrypt', ...costs },
    derive,
  };
}

function readCrypt(setting: string, digestLength: number): Recipe {
  const [logN = 0, blockSize = 0, parallelism = 0] = fieldsOf(
    name,
    /^\$7\$([./0-9A-Za-z])([./0-9A-Za-z]{5})([./0-9A-Za-z]{5})[ -~]*\$$/,
    setting,
  ).map((field = '') => crypt64Number(field));
  checkDigestLength(name, digestLength, CRYPT_CHARACTERS);
  // The salt is used as it is written, not decoded.
  const salt = Buffer.from(setting.slice(14, -1));
  return scryptRecipe(name, { logN, blockSize, parallelism }, salt, 32, (key) =>
    Buffer.from(toCrypt64(key)),
  );
}

export const scrypt: Scheme = {
  name,
  split(stored) {
    if (stored.startsWith('$scrypt$')) return splitEncoded(name, stored, 'base64');
    if (!stored.startsWith('$7$')) return null;
    const saltEnd = stored.lastIndexOf('$');
    if (saltEnd < 14) throw cutShort(name);
    return splitCharacters(name, stored, saltEnd + 1, CRYPT_CHARACTERS);
  },
  read(setting, digestLength) {
    if (setting.startsWith('$7$')) return readCrypt(setting, digestLength);
    const [list = '', salt] = fieldsOf(name, /^\$scrypt\$([^$]+)\$([^$]*)\$$/, setting);
    const { ln, n, r, p } = namedValues(name, list, ['ln', 'n', 'r', 'p']);
    checkDigestLength(name, digestLength);
    const logN = n === undefined ? countOf(name, 'ln', ln) : Math.log2(countOf(name, 'n', n));
    const costs = { logN, blockSize: countOf(name, 'r', r), parallelism: countOf(name, 'p', p) };
    return scryptRecipe(name, costs, base64Field(name, 'salt', salt), digestLength);
  },
};
