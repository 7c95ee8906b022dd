/**
 * The signatures and defaults of `@node-rs/argon2`. It refuses what that package refuses, with
 * Saltern's error codes. An async call rejects where that package may throw at once.
 * @module saltern/node-rs-argon2
 */
import { ARGON2_TYPES, type Argon2Input } from '../algorithms/argon2';
import { randomBytes } from '../backend/random';
import { runAsync, runSync, type Task } from '../backend/task';
import { bytesOf, integerOf, isBytes, kindOf, textOf } from '../core/arguments';
import { asBuffer } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';
import type { Password } from '../core/password';
import {
  deriveArgon2,
  formatArgon2,
  matchesArgon2,
  readArgon2,
  type StoredArgon2,
} from './argon2-calls';

export { SalternError } from '../core/errors';

/** The variant of Argon2. */
export enum Algorithm {
  Argon2d = 0,
  Argon2i = 1,
  Argon2id = 2,
}

/** The version of Argon2. */
export enum Version {
  V0x10 = 0,
  V0x13 = 1,
}

/** The enums are given by their numbers, which the const enums of @node-rs/argon2 fit as well. */
export interface Options {
  /** In KiB. Default 19,456. */
  memoryCost?: number;
  /** Default 2. */
  timeCost?: number;
  /** In bytes. Default 32. */
  outputLen?: number;
  /** Default 1. */
  parallelism?: number;
  /** Default Argon2id. */
  algorithm?: 0 | 1 | 2;
  /** Default V0x13. */
  version?: 0 | 1;
  /** A key that is not stored with the hash. */
  secret?: Uint8Array;
  /** Default: 16 random bytes. */
  salt?: Uint8Array;
}

/** What {@link parseOptions} gives. */
export interface ParsedHashOptions extends Required<Omit<Options, 'secret' | 'salt'>> {
  saltLen: number;
}

type Nullable<T> = T | null | undefined;
type Hashed = string | Uint8Array;

const DEFAULTS = {
  memoryCost: 19_456,
  timeCost: 2,
  outputLen: 32,
  parallelism: 1,
  algorithm: Algorithm.Argon2id,
  version: Version.V0x13,
};

/** The package checks every option on every call, though verify() uses only the secret. */
function read(given: Nullable<Options>): { input: Argon2Input; secret: Uint8Array | undefined } {
  const options = given ?? {};
  function number(name: keyof typeof DEFAULTS): number {
    const { [name]: value = DEFAULTS[name] } = options;
    if (typeof value !== 'number')
      throw invalidArgument(`${name} must be a number, not ${kindOf(value)}`);
    // Node-API's conversion to 32 bits, which drops a fraction.
    return value >>> 0;
  }
  function bytes(name: 'secret' | 'salt'): Uint8Array | undefined {
    const value = options[name];
    if (value === undefined || isBytes(value)) return value;
    throw invalidArgument(`${name} must be a Uint8Array, not ${kindOf(value)}`);
  }
  const input = {
    type: ARGON2_TYPES[integerOf(number('algorithm'), 'algorithm', 0, 2) as Algorithm],
    version: integerOf(number('version'), 'version', 0, 1) === Version.V0x10 ? 0x10 : 0x13,
    memoryCost: number('memoryCost'),
    timeCost: number('timeCost'),
    parallelism: number('parallelism'),
    length: number('outputLen'),
    salt: bytesOf(bytes('salt') ?? randomBytes(16), 'salt'),
  };
  return { input, secret: bytes('secret') };
}

function storedOf(hashed: Hashed): StoredArgon2 {
  const found = readArgon2(
    isBytes(hashed) ? asBuffer(hashed).toString() : textOf(hashed, 'hashed'),
  );
  if (found === undefined) throw malformed('argon2', 'it does not begin with $argon2');
  return found;
}

function* deriving(password: Password, options: Nullable<Options>): Task<Buffer> {
  const { input, secret } = read(options);
  return yield* deriveArgon2(password, input, secret);
}

function* hashing(password: Password, options: Nullable<Options>): Task<string> {
  const { input, secret } = read(options);
  return formatArgon2({ input, digest: yield* deriveArgon2(password, input, secret) });
}

function* verifying(hashed: Hashed, password: Password, options: Nullable<Options>): Task<boolean> {
  return yield* matchesArgon2(password, storedOf(hashed), read(options).secret);
}

/**
 * Hashes a password with Argon2.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param signal Stops the call.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const stored = await hash('correct horse'); // '$argon2id$v=19$m=19456,t=2,p=1$…'
 */
export function hash(
  password: Password,
  options?: Nullable<Options>,
  signal?: Nullable<AbortSignal>,
): Promise<string> {
  return runAsync(hashing(password, options), { signal });
}

/**
 * As {@link hash}, blocking this thread and bypassing the queue.
 * @example hashSync('correct horse', { timeCost: 3 });
 */
export function hashSync(password: Password, options?: Nullable<Options>): string {
  return runSync(hashing(password, options));
}

/**
 * As {@link hash}, giving the digest's bytes.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param signal Stops the call.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const key = await hashRaw('correct horse', { salt }); // 32 bytes
 */
export function hashRaw(
  password: Password,
  options?: Nullable<Options>,
  signal?: Nullable<AbortSignal>,
): Promise<Buffer> {
  return runAsync(deriving(password, options), { signal });
}

/**
 * As {@link hashRaw}, blocking this thread and bypassing the queue.
 * @example hashRawSync('correct horse', { salt, outputLen: 64 });
 */
export function hashRawSync(password: Password, options?: Nullable<Options>): Buffer {
  return runSync(deriving(password, options));
}

/**
 * Tells whether the password is right.
 * @param hashed The stored hash.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param signal Stops the call.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example if (await verify(stored, attempt)) logIn(); // the stored value comes first
 */
export function verify(
  hashed: Hashed,
  password: Password,
  options?: Nullable<Options>,
  signal?: Nullable<AbortSignal>,
): Promise<boolean> {
  return runAsync(verifying(hashed, password, options), { signal });
}

/**
 * As {@link verify}, blocking this thread and bypassing the queue.
 * @example verifySync(stored, attempt);
 */
export function verifySync(
  hashed: Hashed,
  password: Password,
  options?: Nullable<Options>,
): boolean {
  return runSync(verifying(hashed, password, options));
}

/**
 * The parameters of a hash.
 * @param hashed The stored hash.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example parseOptions(stored).memoryCost; // 19456
 */
export function parseOptions(hashed: Hashed): ParsedHashOptions {
  const { type, version, memoryCost, timeCost, parallelism, length, salt } = storedOf(hashed).input;
  return {
    algorithm: ARGON2_TYPES.indexOf(type) as Algorithm,
    version: version === 0x10 ? Version.V0x10 : Version.V0x13,
    memoryCost,
    timeCost,
    parallelism,
    outputLen: length,
    saltLen: salt.length,
  };
}
