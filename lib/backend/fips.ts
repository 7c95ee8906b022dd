// In FIPS mode, PBKDF2 must run in OpenSSL's validated module, so it goes to node:crypto. It then
// bypasses the queue, and cannot be stopped once it has begun.

import { SalternError } from '../core/errors';
import { NativePromise } from '../core/promise';
import { nodeCrypto } from '.';
import { fillInPieces } from './pbkdf2-filler';
import type { NodeCrypto } from './platform';
import type { Pbkdf2, Request } from './requests';

export function isFips(): boolean {
  return Boolean(nodeCrypto()?.getFips?.());
}

/** No FIPS module has MD4, MD5 or Keccak, so those old hashes stay with our own code. */
export function isForOpenSsl(request: Request): request is Pbkdf2 {
  return request.kind === 'pbkdf2' && request.digest.startsWith('sha') && isFips();
}

function openSslError(cause: unknown): SalternError {
  return new SalternError(
    'ERR_SALTERN_LIMIT_EXCEEDED',
    'OpenSSL, in FIPS mode, refused these PBKDF2 parameters',
    { cause },
  );
}

export function runInOpenSsl({ password, salt, rounds, length, digest }: Pbkdf2): Promise<Buffer> {
  return new NativePromise<Buffer>((resolve, reject) =>
    (nodeCrypto() as NodeCrypto).pbkdf2(password, salt, rounds, length, digest, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  ).catch((error) => NativePromise.reject(openSslError(error)));
}

/** As Backend.runSync(). */
export function runInOpenSslSync(
  { password, salt, rounds, length, digest }: Pbkdf2,
  lentSeconds?: number,
): Buffer {
  const derive = (count: number): Buffer =>
    (nodeCrypto() as NodeCrypto).pbkdf2Sync(password, salt, count, length, digest);
  try {
    return lentSeconds === undefined ? derive(rounds) : fillInPieces(rounds, lentSeconds, derive);
  } catch (error) {
    throw openSslError(error);
  }
}
