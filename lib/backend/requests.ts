// The jobs that a back end computes. native/core/jobs/request.cc reads them, and checks every field.

/** A back end copies the bytes before its call returns. */
export type Request =
  | { kind: 'bcrypt'; key: Uint8Array; salt: Uint8Array; rounds: number; flipSafetyBit: 0 | 1 }
  | { kind: 'subkeys'; key: Uint8Array; salt: Uint8Array; rounds: number }
  | { kind: 'stretch'; digest: string; first: Uint8Array; tail: Uint8Array; rounds: number }
  | ({ kind: 'sha-crypt'; digest: string; rounds: number } & Salted)
  | ({ kind: 'md5-crypt'; magic: Uint8Array } & Salted)
  | { kind: 'des-crypt'; password: Uint8Array; salt: number; rounds: number }
  | ({ kind: 'pbkdf2' | 'hmac-chain'; digest: string; rounds: number; length: number } & Salted)
  | ({ kind: 'pbkdf2-rounds'; digest: string; rounds: number; goal: Uint8Array } & Salted)
  | FramesRequest
  | ({ kind: 'scrypt'; length: number; mostMemory?: number } & ScryptParameters & Salted)
  | ({ kind: 'yescrypt'; time: number } & ScryptParameters & Salted)
  | Argon2Request
  | { kind: 'aes-ctr'; key: Uint8Array; data: Uint8Array };

interface Salted {
  password: Uint8Array;
  salt: Uint8Array;
}

export interface ScryptParameters {
  logN: number;
  blockSize: number;
  parallelism: number;
}

export interface Argon2Request extends Salted {
  kind: 'argon2';
  /** 0 is Argon2d, 1 Argon2i and 2 Argon2id. */
  type: number;
  version: number;
  memoryCost: number;
  timeCost: number;
  parallelism: number;
  secret: Uint8Array;
  associatedData: Uint8Array;
  length: number;
}

/** See native/core/frames/frames.h. */
export interface FramesRequest {
  kind: 'frames';
  digest: string;
  values: Uint8Array;
  width: number;
  encoding: number;
  frames: Uint8Array;
  rounds: number;
  goal: Uint8Array;
}

export function isMemoryHard({ kind }: Request): boolean {
  return kind === 'argon2' || kind === 'scrypt' || kind === 'yescrypt';
}

export type Pbkdf2 = Extract<Request, { kind: 'pbkdf2' | 'hmac-chain' }>;
