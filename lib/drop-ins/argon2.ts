/**
 * The signatures and defaults of the `argon2` package. Numbers may be text, as from an environment
 * variable.
 * @module saltern/argon2
 */
import { ARGON2_TYPES, type Argon2Input } from '../algorithms/argon2';
import { randomBytes } from '../backend/random';
import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { bytesOf, integerOf, kindOf, textOf } from '../core/arguments';
import { trimStored } from '../core/encodings';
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

// As constants, they stay 0, 1 and 2 inside an object literal.
/** A `type`. */
export const argon2d = 0 as const;
/** A `type`. */
export const argon2i = 1 as const;
/** The default `type`. */
export const argon2id = 2 as const;

/** The options of {@link verify}. */
export interface VerifyOptions extends AsyncOptions {
  /** A key that is not stored with the hash. */
  secret?: Uint8Array | undefined;
}

/** The options of {@link hash}. */
export interface Options extends VerifyOptions {
  /** In bytes. Default 32. */
  hashLength?: number | undefined;
  /** Default 3. */
  timeCost?: number | undefined;
  /** In KiB. Default 65,536. */
  memoryCost?: number | undefined;
  /** Default 4. */
  parallelism?: number | undefined;
  /** Default argon2id. */
  type?: 0 | 1 | 2 | undefined;
  /** 0x13, the default, or 0x10. */
  version?: number | undefined;
  /** Default: 16 random bytes. */
  salt?: Uint8Array | undefined;
  /** Goes into the hash, and is stored with it. */
  associatedData?: Uint8Array | undefined;
  /** Give the digest's bytes in place of a string. */
  raw?: boolean | undefined;
}

const DEFAULTS = {
  hashLength: 32,
  timeCost: 3,
  memoryCost: 65_536,
  parallelism: 4,
  version: 0x13,
  type: argon2id,
};

function inputOf(options: Options): Argon2Input {
  function number(name: keyof typeof DEFAULTS): number {
    const value: unknown = options[name] ?? DEFAULTS[name];
    // Costs often come from environment variables, and the package takes their text.
    if (typeof value === 'number' || typeof value === 'string') return Number(value);
    throw invalidArgument(`${name} must be a number, not ${kindOf(value)}`);
  }
  const version = number('version');
  if (version !== 0x10 && version !== 0x13) throw invalidArgument('version must be 0x10 or 0x13');
  return {
    type: ARGON2_TYPES[integerOf(number('type'), 'type', 0, 2) as 0 | 1 | 2],
    version,
    parallelism: number('parallelism'),
    memoryCost: number('memoryCost'),
    timeCost: number('timeCost'),
    length: number('hashLength'),
    salt: bytesOf(options.salt ?? randomBytes(16), 'salt'),
    associatedData: bytesOf(options.associatedData ?? '', 'associatedData'),
  };
}

function* hashing(password: Password, options: Options): Task<string | Buffer> {
  const input = inputOf(options);
  const digest = yield* deriveArgon2(password, input, options.secret);
  return options.raw ? digest : formatArgon2({ input, digest });
}

/** Undefined for the hash of another algorithm. */
function read(stored: string): StoredArgon2 | undefined {
  const text = trimStored(textOf(stored, 'digest'));
  if (!text.startsWith('$')) throw malformed('argon2', 'it does not begin with $');
  return readArgon2(text);
}

function* verifying(stored: string, password: Password, options: VerifyOptions): Task<boolean> {
  const found = read(stored);
  return found !== undefined && (yield* matchesArgon2(password, found, options.secret));
}

/**
 * Hashes a password with Argon2. With the addon, idle threads share the work, up to `parallelism`.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @throws A RangeError for a value out of range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example const stored = await hash('correct horse'); // '$argon2id$v=19$m=65536,t=3,p=4$…'
 */
export function hash(password: Password, options: Options & { raw: true }): Promise<Buffer>;
export function hash(password: Password, options?: Options): Promise<string>;
export function hash(password: Password, options?: Options): Promise<string | Buffer> {
  return runAsync(hashing(password, options ?? {}), options);
}

/**
 * As {@link hash}, blocking this thread and bypassing the queue.
 * @example hashSync('correct horse', { memoryCost: 19_456, timeCost: 2, parallelism: 1 });
 */
export function hashSync(password: Password, options: Options & { raw: true }): Buffer;
export function hashSync(password: Password, options?: Options): string;
export function hashSync(password: Password, options?: Options): string | Buffer {
  return runSync(hashing(password, options ?? {}));
}

/**
 * Tells whether the password is right.
 * @param digest The stored hash.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example if (await verify(stored, attempt)) logIn(); // the stored value comes first
 */
export function verify(
  digest: string,
  password: Password,
  options?: VerifyOptions,
): Promise<boolean> {
  return runAsync(verifying(digest, password, options ?? {}), options);
}

/**
 * As {@link verify}, blocking this thread and bypassing the queue.
 * @example verifySync(stored, attempt);
 */
export function verifySync(digest: string, password: Password, options?: VerifyOptions): boolean {
  return runSync(verifying(digest, password, options ?? {}));
}

/**
 * Tells whether a hash was made with other parameters than these.
 * @param digest The stored hash.
 * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
 * @example needsRehash(stored, { timeCost: 4 }); // true if its version or a cost differs
 */
export function needsRehash(digest: string, options?: Options): boolean {
  const input = read(digest)?.input;
  const names = ['version', 'memoryCost', 'timeCost', 'parallelism'] as const;
  return names.some((name) => input?.[name] !== Number(options?.[name] ?? DEFAULTS[name]));
}
