// The interface behind which every stored format lives.

import type { Algorithm } from '../../algorithms/algorithm';
import { backend } from '../../backend';
import type { Task } from '../../backend/task';
import { isBytes } from '../../core/arguments';
import { asBuffer } from '../../core/encodings';
import { invalidArgument } from '../../core/errors';
import { checkDemands, type Demands } from '../../core/limits';
import { NativePromise } from '../../core/promise';
import { hashedForms, type Origin } from './origins';

export type { Algorithm };

/** A digest, now or later. The built-in schemes give tasks, which go through the scheduler. */
export type Derivation = Uint8Array | PromiseLike<Uint8Array> | Task<Uint8Array>;

/** How to turn a password into the digest, under one salt and set of parameters. */
export interface Hasher {
  /**
   * Gives a list where the format has several ways to hash one password (any of them may match),
   * or none. `password` is wiped once the call is over.
   */
  derive(password: Buffer): Derivation | Derivation[];
  /** What identify() reports. No salts or digests. */
  parameters?: Record<string, string | number>;
  /** Checked against the limits before any work. */
  demands?: Demands;
  /** Without one, the hash counts as weak. */
  algorithm?: Algorithm | undefined;
  /** Replace it at the next login, however strong it is. */
  obsolete?: boolean;
  /** An older variant of its algorithm: replace it where the target is that algorithm. */
  superseded?: boolean;
  /** The system whose changes to a password come before derive(). */
  origin?: Origin | undefined;
  /** How many slow hashes derive() gives for this password, where that may be more than one. */
  attempts?: ((password: Buffer) => number) | undefined;
  /** Its salt is empty, so it is weak whatever its algorithm. */
  unsalted?: boolean;
  /** It takes different passwords for one, as lower-casing does. No direct hash can stand in for it. */
  mergesPasswords?: boolean;
  /** For a bcrypt or Argon2 hash of something made from the password: whether that is the password. */
  leavesUnchanged?: ((password: Buffer) => boolean) | undefined;
  /** The texts to derive from, for a typed password. Default: each that the origin may have hashed. */
  formsOf?: ((password: Buffer) => Buffer[]) | undefined;
  /** Whether a text could be what this makes of some password on the way to its digest. */
  mayHaveMade?: ((text: Buffer) => boolean) | undefined;
}

export function holdsAny(text: Buffer, ...parts: Buffer[]): boolean {
  return parts.some((part) => part.length > 0 && text.includes(part));
}

/** A stored value, divided by {@link Scheme.split}. */
export interface Parts {
  /** All of the stored value but its digest. wrap() keeps this, in clear. */
  setting: string;
  digest: Uint8Array;
}

/**
 * A stored format.
 * @example
 * const scheme: Scheme = {
 *   name: 'acme',
 *   split: (stored) => stored.startsWith('acme:') ? { setting: '', digest: Buffer.from(stored.slice(5), 'hex') } : null,
 *   read: () => ({ derive: (password) => createHash('sha256').update(password).digest() }),
 * };
 */
export interface Scheme {
  /** Lower-case letters, digits and hyphens. Wrapped hashes record it, so it must not change. */
  readonly name: string;
  /** Null for a value of another format. Throws ERR_SALTERN_MALFORMED_HASH for a damaged one. */
  split(stored: string): Parts | null;
  /** The setting may come from a wrapped hash, so this checks it too. */
  read(setting: string, digestLength: number): Hasher;
  /**
   * The text for split(), given a salt column; undefined to leave the column out. Default:
   * `<hash>:<salt>`.
   */
  joinSalt?(hash: string, salt: Buffer): string | undefined;
}

/** A stored value as one scheme understands it. */
export interface SchemeReading extends Parts {
  scheme: Scheme;
  hasher: Hasher;
}

export function readWith(scheme: Scheme, stored: string): SchemeReading | null {
  const parts = scheme.split(stored);
  if (!parts) return null;
  const { setting, digest } = parts;
  return { scheme, setting, digest, hasher: scheme.read(setting, digest.length) };
}

export function derivations(hasher: Hasher, password: Buffer): Derivation[] {
  checkDemands(hasher.demands);
  const derived = hasher.derive(password);
  return Array.isArray(derived) ? derived : [derived];
}

function checkedDigest(value: unknown): Buffer {
  if (isBytes(value)) return asBuffer(value);
  throw invalidArgument("a scheme's derive() must give a Uint8Array");
}

export function* awaitDigest(derivation: Derivation): Task<Buffer> {
  if (isBytes(derivation) || typeof derivation !== 'object' || derivation === null)
    return checkedDigest(derivation);
  if ('then' in derivation)
    return yield { kind: 'wait', promise: NativePromise.resolve(derivation).then(checkedDigest) };
  return checkedDigest('next' in derivation ? yield* derivation : derivation);
}

/** The digest of a hasher's first derivation, which is the one to write. */
export function* deriveFirst(hasher: Hasher, password: Buffer): Task<Buffer> {
  const [first] = derivations(hasher, password);
  if (first === undefined)
    throw invalidArgument('password holds a byte that this format cannot store');
  return yield* awaitDigest(first);
}

export function formsOf(hasher: Hasher, password: Buffer): Buffer[] {
  return hasher.formsOf?.(password) ?? hashedForms(hasher.origin, password);
}

/** How a password opened a hash. */
export interface Opening {
  /** The text that was hashed, after the origin's changes. */
  form: Buffer;
  /** Which of that text's derivations gave the digest. */
  index: number;
}

/** Undefined for a wrong password. `onMiss` hears of each wrong digest. */
export function* open(
  { hasher, digest }: Pick<SchemeReading, 'hasher' | 'digest'>,
  password: Buffer,
  onMiss?: () => void,
): Task<Opening | undefined> {
  for (const form of formsOf(hasher, password)) {
    for (const [index, derivation] of derivations(hasher, form).entries()) {
      if (backend.equal(yield* awaitDigest(derivation), digest)) return { form, index };
      onMiss?.();
    }
  }
  return undefined;
}

export function* matches(
  reading: Pick<SchemeReading, 'hasher' | 'digest'>,
  password: Buffer,
): Task<boolean> {
  return (yield* open(reading, password)) !== undefined;
}
