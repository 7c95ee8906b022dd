// Argon2 (RFC 9106).
import { backend } from '../backend';
import type { Argon2Request } from '../backend/requests';
import type { Demands } from '../core/limits';

export const ARGON2_TYPES = ['argon2d', 'argon2i', 'argon2id'] as const;

export interface Argon2Parameters {
  memoryCost: number;
  timeCost: number;
  parallelism: number;
}

export interface Argon2Input extends Argon2Parameters {
  type: (typeof ARGON2_TYPES)[number];
  version: number;
  salt: Uint8Array;
  secret?: Uint8Array | undefined;
  associatedData?: Uint8Array | undefined;
  length: number;
}

export function argon2Demands({ memoryCost, timeCost, parallelism }: Argon2Parameters): Demands {
  const salt = new Uint8Array(8);
  const input = { memoryCost, timeCost, parallelism, version: 19, salt, length: 32 };
  // However little the memory, a pass has four slices for the scheduler to deal with.
  return {
    maxMemory: backend.memoryOf(argon2Request(salt, { ...input, type: 'argon2id' })),
    maxMemoryWork: Math.max(1024 * memoryCost, 2 ** 18) * timeCost,
  };
}

export function argon2Request(password: Uint8Array, input: Argon2Input): Argon2Request {
  const { secret = new Uint8Array(0), associatedData = new Uint8Array(0) } = input;
  return {
    ...input,
    kind: 'argon2',
    type: ARGON2_TYPES.indexOf(input.type),
    password,
    secret,
    associatedData,
  };
}
