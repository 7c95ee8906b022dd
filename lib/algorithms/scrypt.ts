// The memory of scrypt and yescrypt, as maxMemory counts it.
import { backend } from '../backend';
import type { ScryptCosts } from '../backend/requests';

/**
 * Settings are chosen by the size of their table, such as exactly 2 GiB, and a job has a few blocks
 * beside that. This much of them is not counted, so that such a setting fits a limit of its size.
 */
const UNCOUNTED_BYTES = 2 ** 16;
const NOTHING = new Uint8Array(0);

export function scryptMemory(kind: 'scrypt' | 'yescrypt', costs: ScryptCosts): number {
  const request = { ...costs, kind, password: NOTHING, salt: NOTHING, length: 32, time: 0 };
  const table = 128 * costs.blockSize * 2 ** costs.logN;
  return Math.max(table, backend.memoryOf(request) - UNCOUNTED_BYTES);
}
