// One-shot digests.
import { runSync, type Task, wiping } from '../backend/task';
import { invalidArgument } from '../core/errors';

export const DIGEST_BYTES = {
  md4: 16,
  md5: 16,
  sha1: 20,
  sha224: 28,
  sha256: 32,
  sha384: 48,
  sha512: 64,
  'sha512-224': 28,
  'sha512-256': 32,
  'sha3-224': 28,
  'sha3-256': 32,
  'sha3-384': 48,
  'sha3-512': 64,
  'keccak-224': 28,
  'keccak-256': 32,
  'keccak-384': 48,
  'keccak-512': 64,
} as const;

export type DigestName = keyof typeof DIGEST_BYTES;
export const DIGEST_NAMES = Object.keys(DIGEST_BYTES) as DigestName[];

const squeeze = (name: string): string => name.toLowerCase().replace(/[-_/]/g, '');

/** Takes any common way to write it: 'SHA-256', 'sha256', 'SHA-512/224', and 'SHA' for SHA-1. */
export function findDigestName<T extends DigestName>(
  value: unknown,
  allowed: readonly T[],
): T | undefined {
  const wanted = typeof value === 'string' ? squeeze(value).replace(/^sha$/, 'sha1') : '';
  return allowed.find((candidate) => squeeze(candidate) === wanted);
}

export function digestNameOf<T extends DigestName>(
  value: unknown,
  argument: string,
  allowed: readonly T[],
): T {
  const name = findDigestName(value, allowed);
  if (name === undefined) throw invalidArgument(`${argument} must be one of ${allowed.join(', ')}`);
  return name;
}

/** d = H(first), then `rounds` times d = H(d ‖ tail). */
export function stretch(
  name: DigestName,
  first: Uint8Array[],
  tail: Uint8Array[],
  rounds: number,
): Task<Buffer> {
  const joined = { first: Buffer.concat(first), tail: Buffer.concat(tail) };
  return wiping({ kind: 'stretch', digest: name, rounds, ...joined }, joined.first, joined.tail);
}

export function digestOf(name: DigestName, ...parts: Uint8Array[]): Buffer {
  return runSync(stretch(name, parts, [], 0));
}

/** The last of `rounds` HMACs under one key, each of the one before. */
export function hmacChain(
  digest: DigestName,
  key: Uint8Array,
  message: Uint8Array,
  rounds: number,
): Task<Buffer> {
  return wiping({
    kind: 'hmac-chain',
    digest,
    password: key,
    salt: message,
    rounds,
    length: DIGEST_BYTES[digest],
  });
}

export function hmacOf(name: DigestName, key: Uint8Array | string, message: Uint8Array): Buffer {
  return runSync(hmacChain(name, typeof key === 'string' ? Buffer.from(key) : key, message, 1));
}

/** The characters of a digest, as the bytes that another hash takes for its password. */
export function encodedDigest(digest: Buffer, encoding: 'hex' | 'base64'): Buffer {
  return Buffer.from(digest.toString(encoding));
}
