// The algorithm that a policy writes, with its defaults.
import { checkObject, choiceOf, integerOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { ARGON2_MAX_LANES } from '../formats/argon2';
import { areLegalScryptParameters } from '../formats/common/derivations';
import type { Algorithm } from '../formats/common/scheme';
import { SHA_CRYPT_MAX_ROUNDS, SHA_CRYPT_MIN_ROUNDS } from '../formats/sha-crypt';
import { BCRYPT_VERSIONS, type BcryptVersion } from '../formats/spellings';

type WithDefaults<T> = T extends { scheme: infer Name } ? { scheme: Name } & Partial<T> : never;

/**
 * What a policy writes: a scheme's name, or that with parameters. The defaults:
 * - `bcrypt`: `cost` 12, `version` '2b'
 * - `argon2` (Argon2id): `memoryCost` 19,456 KiB, `timeCost` 2, `parallelism` 1
 * - `scrypt`: `logN` 17, `blockSize` 8, `parallelism` 1
 * - `pbkdf2`: `digest` 'sha256', `iterations` 600,000
 * - `sha512-crypt`: `rounds` 656,000
 */
export type Target =
  | Algorithm['scheme']
  | WithDefaults<Algorithm>
  | {
      scheme: 'bcrypt';
      cost?: number;
      /** The prefix to write. Default '2b'. */
      version?: BcryptVersion;
    };

export function versionOf(target: Target): BcryptVersion | undefined {
  const { version } = target as { version?: unknown };
  return version === undefined ? undefined : choiceOf(version, 'target.version', BCRYPT_VERSIONS);
}

/**
 * Each parameter's default, least and greatest value. The defaults are OWASP's, or passlib's for
 * sha512-crypt.
 */
const PARAMETERS: Record<Algorithm['scheme'], Record<string, [number, number, number]>> = {
  bcrypt: { cost: [12, 4, 31] },
  argon2: {
    memoryCost: [19_456, 8, 2 ** 31],
    timeCost: [2, 1, 2 ** 31],
    parallelism: [1, 1, ARGON2_MAX_LANES],
  },
  scrypt: { logN: [17, 1, 31], blockSize: [8, 1, 2 ** 20], parallelism: [1, 1, 2 ** 20] },
  pbkdf2: { iterations: [600_000, 1, 2 ** 31 - 1] },
  'sha512-crypt': { rounds: [656_000, SHA_CRYPT_MIN_ROUNDS, SHA_CRYPT_MAX_ROUNDS] },
};

export function resolveTarget(target: Target): Algorithm {
  const given = (typeof target === 'string' ? { scheme: target } : target) as Record<
    string,
    unknown
  >;
  checkObject(given, 'target');
  const scheme = choiceOf(
    given.scheme ?? 'bcrypt',
    'target.scheme',
    Object.keys(PARAMETERS) as Algorithm['scheme'][],
  );
  const resolved: Record<string, unknown> = { scheme };
  if (scheme === 'pbkdf2')
    resolved.digest = choiceOf(given.digest ?? 'sha256', 'target.digest', [
      'sha1',
      'sha256',
      'sha512',
    ]);
  for (const [name, [standard, least, most]] of Object.entries(PARAMETERS[scheme])) {
    resolved[name] = integerOf(given[name] ?? standard, `target.${name}`, least, most);
  }
  checkObject(given, `a ${scheme} target`, [
    ...Object.keys(resolved),
    ...(scheme === 'bcrypt' ? ['version'] : []),
  ]);

  const algorithm = resolved as Algorithm;
  if (algorithm.scheme === 'argon2' && algorithm.memoryCost < 8 * algorithm.parallelism) {
    throw invalidArgument('target.memoryCost must be at least 8 KiB for each lane');
  }
  if (algorithm.scheme === 'scrypt' && !areLegalScryptParameters(algorithm)) {
    throw invalidArgument(
      'target.logN must be under 16 × blockSize, and blockSize × parallelism under 2^24',
    );
  }
  return Object.freeze(algorithm);
}
