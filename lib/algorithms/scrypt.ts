// The memory of scrypt and yescrypt, as maxMemory counts it.
import { backend } from '../backend';
import type { ScryptParameters } from '../backend/requests';

/**
 * Settings are chosen by the size of their table, such as exactly 2 GiB, and a job has a few blocks
 * beside that. This much of them is not counted, so that such a setting fits a limit of its size.
 */
const UNCOUNTED_BYTES = 2 ** 16;
const NOTHING = new Uint8Array(0);

export function scryptMemory(kind: 'scrypt' | 'yescrypt', params: ScryptParameters): number {
  const request = { ...params, kind, password: NOTHING, salt: NOTHING, length: 32, time: 0 };
  const table = 128 * params.blockSize * 2 ** params.logN;
  return Math.max(table, backend.memoryOf(request) - UNCOUNTED_BYTES);
}
