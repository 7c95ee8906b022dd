// The key derivations that many formats have underneath.
import { DIGEST_BYTES, type DigestName } from '../../algorithms/digests';
import { scryptMemory } from '../../algorithms/scrypt';
import type { ScryptParameters } from '../../backend/requests';
import { type Task, wiping } from '../../backend/task';
import { malformed } from '../../core/errors';
import type { Hasher } from './scheme';

export function pbkdf2Hasher(
  digest: DigestName,
  iterations: number,
  salt: Buffer,
  length: number,
): Hasher {
  const judgedAs =
    DIGEST_BYTES[digest] <= 20 ? 'sha1' : DIGEST_BYTES[digest] > 32 ? 'sha512' : 'sha256';
  return {
    parameters: { digest, iterations },
    // Each block of output repeats all the iterations.
    demands: { maxRounds: iterations * Math.ceil(length / DIGEST_BYTES[digest]) },
    algorithm: { scheme: 'pbkdf2', digest: judgedAs, iterations },
    unsalted: salt.length === 0,
    derive: (password) =>
      wiping({ kind: 'pbkdf2', digest, password, salt, rounds: iterations, length }),
  };
}

/** RFC 7914, section 2, and OpenSSL's bound of 2^31 bytes on the p blocks. */
export function areLegalScryptParameters({
  logN,
  blockSize,
  parallelism,
}: ScryptParameters): boolean {
  return (
    Number.isInteger(logN) &&
    logN >= 1 &&
    logN < Math.min(32, 16 * blockSize) &&
    parallelism >= 1 &&
    blockSize * parallelism < 2 ** 24
  );
}

/** `finish` makes the format's digest from scrypt's output. */
export function scryptHasher(
  format: string,
  params: ScryptParameters,
  salt: Buffer,
  length: number,
  finish = (key: Buffer): Buffer => key,
): Hasher & { derive(password: Buffer): Task<Buffer> } {
  if (!areLegalScryptParameters(params))
    throw malformed(format, 'its N, r and p are not legal for scrypt');
  const { logN, blockSize: r, parallelism: p } = params;
  const N = 2 ** logN;

  function* derive(password: Buffer): Task<Buffer> {
    return finish(
      yield { kind: 'scrypt', password, salt, logN, blockSize: r, parallelism: p, length },
    );
  }
  return {
    parameters: { ...params },
    // Each of the p blocks is also filled and read by PBKDF2, which costs about 16 steps of N.
    demands: {
      maxMemory: scryptMemory('scrypt', params),
      maxMemoryWork: 128 * r * Math.max(N, 16) * p,
    },
    algorithm: { scheme: 'scrypt', ...params },
    unsalted: salt.length === 0,
    derive,
  };
}
