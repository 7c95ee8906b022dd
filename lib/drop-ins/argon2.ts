// The signatures and defaults of the argon2 package.
import { ARGON2_TYPES, type Argon2Input, argon2Demands, argon2Request } from '../algorithms/argon2';
import { backend } from '../backend';
import { randomBytes } from '../backend/random';
import { runAsync, runSync, type Task, wiping } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { bytesOf, integerOf, sizedBytesOf, textOf } from '../core/arguments';
import { toUnpaddedBase64, unpad } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';
import { checkDemands } from '../core/limits';
import { type Password, passwordBytes, wipe } from '../core/password';
import { argon2, parseArgon2 } from '../formats/argon2';

export { SalternError } from '../core/errors';

export const argon2d = 0;
export const argon2i = 1;
export const argon2id = 2;

export interface VerifyOptions extends AsyncOptions {
  /** A key that is not stored with the hash. */
  secret?: Uint8Array | undefined;
}

export interface Options extends VerifyOptions {
  /** In bytes. Default 32. */
  hashLength?: number;
  /** Default 3. */
  timeCost?: number;
  /** In KiB. Default 65,536. */
  memoryCost?: number;
  /** Default 4. The lanes of one hash run on one thread. */
  parallelism?: number;
  /** Default argon2id. */
  type?: 0 | 1 | 2;
  /** 0x13, the default, or 0x10. */
  version?: number;
  /** Default: 16 random bytes. */
  salt?: Uint8Array;
  associatedData?: Uint8Array;
  /** Give the digest's bytes in place of a string. */
  raw?: boolean;
}

const DEFAULTS = { hashLength: 32, timeCost: 3, memoryCost: 65_536, parallelism: 4, version: 0x13 };
const MOST_BYTES = 2 ** 20;

function inputOf(options: Options): Argon2Input {
  const number = (name: keyof typeof DEFAULTS, least: number, most = 2 ** 32 - 1): number =>
    integerOf(options[name] ?? DEFAULTS[name], name, least, most);
  const version = number('version', 0x10, 0x13);
  if (version !== 0x10 && version !== 0x13) throw invalidArgument('version must be 0x10 or 0x13');
  const parallelism = number('parallelism', 1, 2 ** 24 - 1);
  return {
    type: ARGON2_TYPES[integerOf(options.type ?? argon2id, 'type', 0, 2) as 0 | 1 | 2],
    version,
    parallelism,
    memoryCost: number('memoryCost', 8 * parallelism),
    timeCost: number('timeCost', 1),
    length: number('hashLength', 4, MOST_BYTES),
    salt: sizedBytesOf(options.salt ?? randomBytes(16), 'salt', 8, MOST_BYTES),
    associatedData: sizedBytesOf(options.associatedData ?? '', 'associatedData', 0, MOST_BYTES),
  };
}

function* deriving(password: Password, input: Argon2Input, options: VerifyOptions): Task<Buffer> {
  checkDemands(argon2Demands(input));
  const secret = bytesOf(options.secret ?? '', 'secret');
  try {
    const bytes = passwordBytes(password);
    return yield* wiping(argon2Request(bytes, { ...input, secret }), bytes);
  } finally {
    wipe(secret);
  }
}

function* hashing(password: Password, options: Options): Task<string | Buffer> {
  const input = inputOf(options);
  const digest = yield* deriving(password, input, options);
  if (options.raw) return digest;
  const { type, version, memoryCost, timeCost, parallelism, associatedData, salt } = input;
  const data = associatedData?.length ? `,data=${toUnpaddedBase64(associatedData)}` : '';
  return `$${type}$v=${version}$m=${memoryCost},t=${timeCost},p=${parallelism}${data}$${toUnpaddedBase64(salt)}$${toUnpaddedBase64(digest)}`;
}

/** Undefined for the hash of another algorithm. It admits all that hash() can write. */
function read(stored: string): { input: Argon2Input; digest: Uint8Array } | undefined {
  const text = unpad(textOf(stored, 'digest'));
  if (!text.startsWith('$')) throw malformed('argon2', 'it does not begin with $');
  const parts = argon2.split(text);
  if (parts === null) return undefined;
  if (parts.digest.length < 4) throw malformed('argon2', 'its digest is shorter than 4 bytes');
  return {
    input: parseArgon2(parts.setting, parts.digest.length, 2 ** 24 - 1),
    digest: parts.digest,
  };
}

function* verifying(stored: string, password: Password, options: VerifyOptions): Task<boolean> {
  const found = read(stored);
  return (
    found !== undefined &&
    backend.equal(yield* deriving(password, found.input, options), found.digest)
  );
}

/** @example const stored = await hash('correct horse'); // '$argon2id$v=19$m=65536,t=3,p=4$…' */
export function hash(password: Password, options: Options & { raw: true }): Promise<Buffer>;
export function hash(password: Password, options?: Options): Promise<string>;
export function hash(password: Password, options?: Options): Promise<string | Buffer> {
  return runAsync(hashing(password, options ?? {}), options);
}

/** @example hashSync('correct horse', { memoryCost: 19_456, timeCost: 2, parallelism: 1 }); */
export function hashSync(password: Password, options: Options & { raw: true }): Buffer;
export function hashSync(password: Password, options?: Options): string;
export function hashSync(password: Password, options?: Options): string | Buffer {
  return runSync(hashing(password, options ?? {}));
}

/** @example if (await verify(stored, attempt)) logIn(); // the stored value comes first */
export function verify(
  digest: string,
  password: Password,
  options?: VerifyOptions,
): Promise<boolean> {
  return runAsync(verifying(digest, password, options ?? {}), options);
}

/** @example verifySync(stored, attempt); */
export function verifySync(digest: string, password: Password, options?: VerifyOptions): boolean {
  return runSync(verifying(digest, password, options ?? {}));
}

/** @example needsRehash(stored, { timeCost: 4 }); // true if its version or a cost differs */
export function needsRehash(digest: string, options?: Options): boolean {
  const input = read(digest)?.input;
  const names = ['version', 'memoryCost', 'timeCost', 'parallelism'] as const;
  return names.some((name) => input?.[name] !== Number(options?.[name] ?? DEFAULTS[name]));
}
