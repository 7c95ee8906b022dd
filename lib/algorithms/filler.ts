// A filler job, whose only purpose is to take a known time. See Filler in backend/task.ts.
import type { Request } from '../backend/requests';
import type { Algorithm } from './algorithm';
import { argon2Request } from './argon2';

/** What a pepper or a wrapped hash makes of any password. */
const ENVELOPED_BYTES = 44;

/** The work of `hashes` hashes of a password of this length, in the memory of one. */
export function fillerRequest(
  algorithm: Algorithm,
  hashes: number,
  passwordBytes: number,
): Request {
  const times = (work: number): number => Math.min(work * hashes, 2 ** 32 - 1);
  const salt = new Uint8Array(16);
  const password = salt;
  switch (algorithm.scheme) {
    case 'bcrypt':
      return {
        kind: 'bcrypt',
        key: password,
        salt,
        rounds: times(2 ** algorithm.cost),
        flipSafetyBit: 0,
      };
    case 'sha512-crypt': {
      const asLong = new Uint8Array(Math.max(passwordBytes, ENVELOPED_BYTES));
      return {
        kind: 'sha-crypt',
        digest: 'sha512',
        password: asLong,
        salt,
        rounds: times(algorithm.rounds),
      };
    }
    case 'pbkdf2':
      return {
        kind: 'pbkdf2',
        digest: algorithm.digest,
        password,
        salt,
        rounds: times(algorithm.iterations),
        length: 16,
      };
    case 'scrypt':
      return {
        ...algorithm,
        kind: 'scrypt',
        password,
        salt,
        parallelism: times(algorithm.parallelism),
        length: 32,
      };
    case 'argon2':
      return argon2Request(password, {
        ...algorithm,
        type: 'argon2id',
        version: 19,
        salt,
        timeCost: times(algorithm.timeCost),
        length: 32,
      });
  }
}
