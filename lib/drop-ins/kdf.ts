/**
 * The `pbkdf2` and `scrypt` of `node:crypto`, with the arguments, defaults and error codes of the
 * Node that runs them. They also run on the edge. The queue's limits apply, and those for stored
 * hashes do not.
 *
 * Saltern computes MD5, SHA-1, SHA-2 and SHA-3. Any other digest, any input or output over 1 MiB,
 * and all PBKDF2 in FIPS mode goes to `node:crypto`. Error messages do not quote the bad value.
 * @module saltern/kdf
 */
import { nodeCrypto } from '../backend';
import { isFips } from '../backend/fips';
import type { Request } from '../backend/requests';
import { runAsync, runSync, type Task } from '../backend/task';
import { toCallback } from '../core/callback';
import { wipe } from '../core/password';
import {
  type BinaryLike,
  checkedBytes,
  checkedInteger,
  checkedScryptOptions,
  checkScryptNumbers,
  MOST_INT32,
  nodeError,
  type ScryptNumbers,
  type ScryptOptions,
  wrongType,
} from './kdf-arguments';

export { SalternError } from '../core/errors';
export type { BinaryLike, ScryptOptions };

/** A Buffer over memory that is not shared, in a form that every version of TypeScript reads. */
type Key = ReturnType<typeof Buffer.alloc>;

/** Gets the error or the key. */
export type Callback = (err: Error | null, derivedKey: Key) => void;

interface Inputs {
  password: Uint8Array;
  salt: Uint8Array;
  length: number;
}

/** The digests that the engines have, under the names that OpenSSL 3 has for them. */
const DIGESTS =
  /^(?:rsa-)?(?:md5|sha1|sha(?:224|256|384|512)|sha3-(?:224|256|384|512))$|^sha-(?:1|224|256|384|512)$|^sha512-(?:224|256)$|^(?:rsa-sha|sha-)512\/(?:224|256)$/;
/** native/core/jobs/request.cc takes no more. */
const MOST_BYTES = 2 ** 20;
const NOT_YET = new Uint8Array(0);

function digestOf(name: string): string | undefined {
  const lower = name.toLowerCase();
  return DIGESTS.test(lower)
    ? lower.replace('rsa-', '').replace('sha-', 'sha').replace('/', '-')
    : undefined;
}

/** node:crypto, if the call should go there and it exists. */
function fallbackFor(
  { password, salt, length }: Inputs,
  isOurs: boolean,
): ReturnType<typeof nodeCrypto> {
  // What a length of 0 gives depends on the version of Node.
  return isOurs && length > 0 && Math.max(password.length, salt.length, length) <= MOST_BYTES
    ? undefined
    : nodeCrypto();
}

function* deriving(request: Request & Inputs): Task<Key> {
  return request.length === 0 ? Buffer.alloc(0) : ((yield request) as Key);
}

/** Text becomes bytes only for the length of `derive`, which copies them at once. */
function withPasswordBytes<T>(given: BinaryLike, inputs: Inputs, derive: () => T): T {
  if (typeof given === 'string') inputs.password = Buffer.from(given);
  try {
    return derive();
  } finally {
    if (typeof given === 'string') wipe(inputs.password);
  }
}

function checkedCallback(callback: unknown): Callback {
  if (typeof callback === 'function') return callback as Callback;
  throw wrongType('callback', 'of type function', callback);
}

function pbkdf2Inputs(
  password: unknown,
  salt: unknown,
  iterations: unknown,
  keylen: unknown,
  digest: unknown,
): Inputs & { rounds: number } {
  if (typeof digest !== 'string') throw wrongType('digest', 'of type string', digest);
  return {
    password: typeof password === 'string' ? NOT_YET : checkedBytes(password, 'password'),
    salt: checkedBytes(salt, 'salt'),
    rounds: checkedInteger(iterations, 'iterations', 1, MOST_INT32),
    length: checkedInteger(keylen, 'keylen', 0, MOST_INT32),
  };
}

function pbkdf2Request(inputs: Inputs & { rounds: number }, name: string): Request & Inputs {
  const digest = digestOf(name);
  if (digest !== undefined) return { kind: 'pbkdf2', digest, ...inputs };
  throw nodeError(
    TypeError,
    'ERR_CRYPTO_INVALID_DIGEST',
    'Invalid digest: this runtime has MD5, SHA-1, SHA-2 and SHA-3',
  );
}

/**
 * Derives a key by PBKDF2.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param salt Text or bytes.
 * @param iterations The work.
 * @param keylen The bytes to derive.
 * @param digest Such as 'sha256'.
 * @param callback Gets the error or the result.
 * @throws Node's own errors, such as ERR_OUT_OF_RANGE, for a bad argument.
 * @example pbkdf2('correct horse', salt, 600_000, 32, 'sha256', (error, key) => {});
 */
export function pbkdf2(
  password: BinaryLike,
  salt: BinaryLike,
  iterations: number,
  keylen: number,
  digest: string,
  callback: Callback,
): void {
  const inputs = pbkdf2Inputs(password, salt, iterations, keylen, digest);
  checkedCallback(callback);
  withPasswordBytes(password, inputs, () => {
    const crypto = fallbackFor(inputs, digestOf(digest) !== undefined && !isFips());
    if (crypto) crypto.pbkdf2(inputs.password, inputs.salt, iterations, keylen, digest, callback);
    else toCallback(runAsync(deriving(pbkdf2Request(inputs, digest))), callback, null);
  });
}

/**
 * As {@link pbkdf2}, blocking this thread and bypassing the queue.
 * @example const key = pbkdf2Sync('correct horse', salt, 600_000, 32, 'sha256');
 */
export function pbkdf2Sync(
  password: BinaryLike,
  salt: BinaryLike,
  iterations: number,
  keylen: number,
  digest: string,
): Key {
  const inputs = pbkdf2Inputs(password, salt, iterations, keylen, digest);
  return withPasswordBytes(password, inputs, () => {
    const crypto = fallbackFor(inputs, digestOf(digest) !== undefined && !isFips());
    return crypto
      ? crypto.pbkdf2Sync(inputs.password, inputs.salt, iterations, keylen, digest)
      : runSync(deriving(pbkdf2Request(inputs, digest)));
  });
}

function scryptInputs(password: unknown, salt: unknown, keylen: unknown): Inputs {
  return {
    password: typeof password === 'string' ? NOT_YET : checkedBytes(password, 'password'),
    salt: checkedBytes(salt, 'salt'),
    length: checkedInteger(keylen, 'keylen', 0, MOST_INT32),
  };
}

function scryptRequest(inputs: Inputs, numbers: ScryptNumbers): Request & Inputs {
  checkScryptNumbers(numbers);
  return {
    kind: 'scrypt',
    ...inputs,
    logN: 31 - Math.clz32(numbers.N),
    blockSize: numbers.r,
    parallelism: numbers.p,
    mostMemory: numbers.maxmem,
  };
}

/**
 * Derives a key by scrypt.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param salt Text or bytes.
 * @param keylen The bytes to derive.
 * @param callback Gets the error or the result.
 * @throws Node's own errors, such as ERR_OUT_OF_RANGE, for a bad argument.
 * @example scrypt('correct horse', salt, 64, (error, key) => {});
 */
export function scrypt(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  callback: Callback,
): void;
export function scrypt(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  options: ScryptOptions,
  callback: Callback,
): void;
export function scrypt(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  options: ScryptOptions | Callback,
  last?: Callback,
): void {
  const inputs = scryptInputs(password, salt, keylen);
  const numbers = checkedScryptOptions(last === undefined ? undefined : (options as ScryptOptions));
  const callback = checkedCallback(last === undefined ? options : last);
  withPasswordBytes(password, inputs, () => {
    const crypto = fallbackFor(inputs, true);
    if (crypto) crypto.scrypt(inputs.password, inputs.salt, keylen, numbers, callback);
    else toCallback(runAsync(deriving(scryptRequest(inputs, numbers))), callback, null);
  });
}

/**
 * As {@link scrypt}, blocking this thread and bypassing the queue.
 * @example const key = scryptSync('correct horse', salt, 64, { N: 2 ** 15, maxmem: 2 ** 26 });
 */
export function scryptSync(
  password: BinaryLike,
  salt: BinaryLike,
  keylen: number,
  options?: ScryptOptions,
): Key {
  const inputs = scryptInputs(password, salt, keylen);
  const numbers = checkedScryptOptions(options);
  return withPasswordBytes(password, inputs, () => {
    const crypto = fallbackFor(inputs, true);
    return crypto
      ? crypto.scryptSync(inputs.password, inputs.salt, keylen, numbers)
      : runSync(deriving(scryptRequest(inputs, numbers)));
  });
}
