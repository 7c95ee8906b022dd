// What the two Argon2 drop-ins share. They admit all that their packages can write, which is more than
// a policy reads: digests from 4 bytes, and up to 2^24 - 1 lanes.
import { type Argon2Input, argon2Demands, argon2Request } from '../algorithms/argon2';
import { backend } from '../backend';
import { type Task, wiping } from '../backend/task';
import { bytesOf } from '../core/arguments';
import { toUnpaddedBase64 } from '../core/encodings';
import { invalidArgument, malformed, outOfRange } from '../core/errors';
import { checkDemands } from '../core/limits';
import { type Password, passwordBytes, wipe } from '../core/password';
import { argon2, parseArgon2 } from '../formats/argon2';

const MOST_LANES = 2 ** 24 - 1;
const MOST_BYTES = 2 ** 20;

export interface StoredArgon2 {
  input: Argon2Input;
  digest: Uint8Array;
}

/** The messages are those of both packages, which have them from the reference implementation. */
function checkRanges({
  length,
  memoryCost,
  timeCost,
  parallelism,
  salt,
  associatedData,
}: Argon2Input): void {
  const faults: [boolean, string][] = [
    [length >= 2 ** 32, 'Hash length is too large'],
    [memoryCost >= 2 ** 32, 'Memory cost is too large'],
    [timeCost >= 2 ** 32, 'Time cost is too large'],
    [parallelism > MOST_LANES, 'Parallelism is too large'],
    [length < 4, 'Output is too short'],
    [length > MOST_BYTES, 'Output is too long'],
    [salt.length < 8, 'Salt is too short'],
    [salt.length > MOST_BYTES, 'Salt is too long'],
    [(associatedData?.length ?? 0) > MOST_BYTES, 'Associated data is too long'],
    [memoryCost < Math.max(8, 8 * parallelism), 'Memory cost is too small'],
    [timeCost < 1, 'Time cost is too small'],
    [parallelism < 1, 'Too few lanes'],
  ];
  const fault = faults.find(([applies]) => applies);
  if (fault) throw outOfRange(fault[1]);
  for (const [name, value] of Object.entries({ length, memoryCost, timeCost, parallelism }))
    if (!Number.isInteger(value)) throw invalidArgument(`${name} must be an integer`);
}

export function* deriveArgon2(
  password: Password,
  input: Argon2Input,
  key: Uint8Array | undefined,
): Task<Buffer> {
  checkRanges(input);
  checkDemands(argon2Demands(input));
  const secret = bytesOf(key ?? '', 'secret');
  try {
    const bytes = passwordBytes(password);
    return yield* wiping(argon2Request(bytes, { ...input, secret }), bytes);
  } finally {
    wipe(secret);
  }
}

export function* matchesArgon2(
  password: Password,
  { input, digest }: StoredArgon2,
  key: Uint8Array | undefined,
): Task<boolean> {
  return backend.equal(yield* deriveArgon2(password, input, key), digest);
}

export function formatArgon2({ input, digest }: StoredArgon2): string {
  const { type, version, memoryCost, timeCost, parallelism, associatedData, salt } = input;
  const data = associatedData?.length ? `,data=${toUnpaddedBase64(associatedData)}` : '';
  return `$${type}$v=${version}$m=${memoryCost},t=${timeCost},p=${parallelism}${data}$${toUnpaddedBase64(salt)}$${toUnpaddedBase64(digest)}`;
}

/** Undefined for a value of another algorithm. */
export function readArgon2(stored: string): StoredArgon2 | undefined {
  const parts = argon2.split(stored);
  if (parts === null) return undefined;
  if (parts.digest.length < 4) throw malformed('argon2', 'its digest is shorter than 4 bytes');
  return {
    input: parseArgon2(parts.setting, parts.digest.length, MOST_LANES),
    digest: parts.digest,
  };
}
