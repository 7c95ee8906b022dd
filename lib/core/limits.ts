import { SalternError } from './errors';
import { shared } from './shared';

/** Bounds on the work that one password or stored hash may ask for. */
export interface Limits {
  /** The highest bcrypt cost. Default 20. */
  maxCost: number;
  /** The most rounds of any loop of digests; for PBKDF2, times its blocks. Default 10,000,000. */
  maxRounds: number;
  /**
   * The most bytes for scrypt, yescrypt or Argon2. The first two may have 64 KiB more. Default 2
   * GiB.
   */
  maxMemory: number;
  /** The most bytes of memory times passes over it, for scrypt or Argon2. Default 16 GiB. */
  maxMemoryWork: number;
  /** The longest password, outside the bcrypt drop-ins. Default 4,096 bytes. */
  maxPasswordBytes: number;
}

export const limits: Limits = shared('limits', () => ({
  maxCost: 20,
  maxRounds: 10_000_000,
  maxMemory: 2 ** 31,
  maxMemoryWork: 2 ** 34,
  maxPasswordBytes: 4096,
}));

export interface DropInSettings {
  /**
   * What the bcrypt drop-ins' `hash` does with a password of over 72 bytes. Default 'truncate', as their
   * packages do. `compare` accepts the hashes of truncated passwords either way.
   */
  longPasswords: 'truncate' | 'refuse';
}

export const dropIns = shared<DropInSettings>('drop-ins', () => ({ longPasswords: 'truncate' }));

/** What a hash asks for, under the name of the limit that bounds it. */
export type Demands = Partial<Omit<Limits, 'maxPasswordBytes'>>;

const DEMANDED: [keyof Demands, string][] = [
  ['maxCost', 'cost'],
  ['maxRounds', 'round count'],
  ['maxMemory', 'memory in bytes'],
  ['maxMemoryWork', 'memory times passes'],
];

export function checkDemands(demands: Demands = {}): void {
  for (const [limit, noun] of DEMANDED) {
    const wanted = demands[limit] ?? 0;
    if (wanted <= limits[limit]) continue;
    throw new SalternError(
      'ERR_SALTERN_LIMIT_EXCEEDED',
      `${noun} ${Math.ceil(wanted)} is above ${limit} (${limits[limit]}); if it is meant, raise that with configure() from saltern/runtime`,
    );
  }
}

/** The work of steps that run one after another. Two bcrypt hashes are the work of one at the next cost. */
export function sumOfDemands(list: readonly (Demands | undefined)[], times = 1): Required<Demands> {
  const all = (limit: keyof Demands): number[] => list.map((demands) => demands?.[limit] ?? 0);
  const sum = (numbers: number[]): number => times * numbers.reduce((a, b) => a + b, 0);
  const bcryptRounds = sum(all('maxCost').map((cost) => cost && 2 ** cost));
  return {
    maxCost: bcryptRounds && Math.log2(bcryptRounds),
    maxMemory: Math.max(0, ...all('maxMemory')),
    maxRounds: sum(all('maxRounds')),
    maxMemoryWork: sum(all('maxMemoryWork')),
  };
}
