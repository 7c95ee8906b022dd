// Argon2 itself: from node:crypto where it exists (Node 24.7), else from the argon2 package.
import crypto from 'node:crypto';
import { promisify } from 'node:util';
import { asyncOnly, type Offload, type Task } from '../backend/task';
import { messageOf, SalternError } from '../core/errors';

const TYPES = ['argon2d', 'argon2i', 'argon2id'] as const;

export interface Argon2Input {
  type: (typeof TYPES)[number];
  version: number;
  memoryCost: number;
  timeCost: number;
  parallelism: number;
  salt: Buffer;
  associatedData: Buffer;
  hashLength: number;
}

interface BuiltIn {
  argon2(type: string, parameters: object, done: (error: Error | null, key: Buffer) => void): void;
  argon2Sync(type: string, parameters: object): Buffer;
}

interface Argon2Package {
  hash(password: Buffer, options: object): Promise<Buffer>;
}

function fromNode(password: Buffer, input: Argon2Input): Offload | undefined {
  const { argon2, argon2Sync } = crypto as Partial<BuiltIn>;
  // It has only version 1.3, and needs OpenSSL 3.2; a build on another library has mere stubs.
  const [major = 0, minor = 0] = (process.versions.openssl ?? '').split('.').map(Number);
  if (!argon2 || !argon2Sync || input.version !== 19 || major * 100 + minor < 302) return undefined;
  const parameters = {
    message: password,
    nonce: input.salt,
    associatedData: input.associatedData,
    memory: input.memoryCost,
    passes: input.timeCost,
    parallelism: input.parallelism,
    tagLength: input.hashLength,
  };
  return {
    kind: 'offload',
    sync: () => argon2Sync(input.type, parameters),
    async: () => promisify(argon2)(input.type, parameters),
  };
}

function fromPackage(password: Buffer, input: Argon2Input): Offload {
  let argon2: Argon2Package;
  try {
    argon2 = require('argon2');
  } catch (cause) {
    const alternative = input.version === 19 ? 'Node 24.7 or later, or ' : '';
    throw new SalternError(
      'ERR_SALTERN_MISSING_DEPENDENCY',
      `this Argon2 hash needs ${alternative}the argon2 package: npm install argon2`,
      { cause },
    );
  }
  return {
    kind: 'offload',
    sync() {
      throw asyncOnly('the argon2 package');
    },
    async: () => argon2.hash(password, { ...input, type: TYPES.indexOf(input.type), raw: true }),
  };
}

export function* argon2Digest(password: Buffer, input: Argon2Input): Task<Buffer> {
  try {
    return yield fromNode(password, input) ?? fromPackage(password, input);
  } catch (error) {
    if (error instanceof SalternError) throw error;
    // The parameters have been checked, which leaves memory and threads.
    throw new SalternError(
      'ERR_SALTERN_OUT_OF_MEMORY',
      `Argon2 could not run: ${messageOf(error)}`,
      { cause: error },
    );
  }
}
