// Whether a stored hash is weaker than the target, and what should replace it.
import { limits } from '../core/limits';
import type { Algorithm, Hasher } from '../formats/common/scheme';

/** How well each resists cracking hardware. A hash moves up this order, and not down it. */
const RANK: Record<Algorithm['scheme'], number> = {
  'sha512-crypt': 0,
  pbkdf2: 1,
  bcrypt: 2,
  scrypt: 3,
  argon2: 3,
};
const PBKDF2_MINIMUM = { sha1: 1_400_000, sha256: 600_000, sha512: 220_000 };
/**
 * An eighth of today's minimum admits the defaults of a few years ago, such as scrypt's N = 2^14.
 */
const SOUND = 1 / 8;
/** The least memory that OWASP advises, however many passes make up for it. */
const LEAST_MEMORY_KIB: Partial<Record<Algorithm['scheme'], number>> = {
  scrypt: 8192,
  argon2: 7168,
};
/** Passes do not make up for memory without end: what fits a graphics card's cache is cheap there. */
const MOST_PASSES_COUNTED = 16;
/** Wrapping a hash of the target's own rank or above must make it this many times more expensive. */
const WORTH_WRAPPING = 16;

/** Work, where 1 is the least that OWASP advises for that algorithm. */
function strength(algorithm: Algorithm): number {
  switch (algorithm.scheme) {
    case 'bcrypt':
      return 2 ** (algorithm.cost - 10);
    case 'sha512-crypt':
      return algorithm.rounds / (2 * PBKDF2_MINIMUM.sha512); // an HMAC is two blocks
    case 'pbkdf2':
      return algorithm.iterations / PBKDF2_MINIMUM[algorithm.digest];
    case 'scrypt':
      return (2 ** algorithm.logN * algorithm.blockSize * algorithm.parallelism) / 2 ** 20;
    case 'argon2':
      return (algorithm.memoryCost * algorithm.timeCost) / (19_456 * 2);
  }
}

function memoryKiB(algorithm: Algorithm): number {
  if (algorithm.scheme === 'scrypt') return (2 ** algorithm.logN * algorithm.blockSize) / 8;
  return algorithm.scheme === 'argon2' ? algorithm.memoryCost : 0;
}

/** The strength by which it is compared with other algorithms. */
function resistance(algorithm: Algorithm): number {
  return strength(algorithm) / Math.max(1, passesOf(algorithm) / MOST_PASSES_COUNTED);
}

function passesOf(algorithm: Algorithm): number {
  if (algorithm.scheme === 'scrypt') return algorithm.parallelism;
  return algorithm.scheme === 'argon2' ? algorithm.timeCost : 0;
}

export function isSameAlgorithm(own: Algorithm | undefined, target: Algorithm): boolean {
  return Object.entries(target).every(([name, value]) => own?.[name as keyof Algorithm] === value);
}

/**
 * The least that has both the memory and the work of each of two hashes of one algorithm: the one
 * with more memory, with as many passes as that takes.
 */
function noLowerThan(own: Algorithm, target: Algorithm): Algorithm {
  const byMemory = memoryKiB(own) - memoryKiB(target);
  const [base, other] =
    (byMemory || strength(own) - strength(target)) > 0 ? [own, target] : [target, own];
  const work = (algorithm: Algorithm): number => memoryKiB(algorithm) * passesOf(algorithm);
  const passes = Math.ceil(Math.max(work(base), work(other)) / memoryKiB(base));
  if (base.scheme === 'argon2') return { ...base, timeCost: passes };
  return base.scheme === 'scrypt' ? { ...base, parallelism: passes } : base;
}

/** Of each algorithm that a new hash may keep from an old one, the parameters with the most digits. */
export function widestKept(target: Algorithm, keepsOtherAlgorithms: boolean): Algorithm[] {
  const { maxRounds, maxMemory, maxMemoryWork } = limits;
  const widest: Algorithm[] = [
    { scheme: 'sha512-crypt', rounds: Math.min(Math.max(maxRounds, 1000), 999_999_999) },
    { scheme: 'pbkdf2', digest: 'sha512', iterations: maxRounds },
    { scheme: 'bcrypt', cost: 31 },
    { scheme: 'scrypt', logN: 10, blockSize: 1000, parallelism: 10_000 },
    {
      scheme: 'argon2',
      memoryCost: Math.max(2 ** 11, Math.ceil(maxMemory / 1024)),
      timeCost: Math.min(2 ** 31, Math.ceil(maxMemoryWork / 2 ** 18)),
      parallelism: 255,
    },
  ];
  return widest.filter(
    ({ scheme }) =>
      scheme === target.scheme || (keepsOtherAlgorithms && RANK[scheme] >= RANK[target.scheme]),
  );
}

export function isSound(own: Algorithm): boolean {
  return resistance(own) >= SOUND && memoryKiB(own) >= SOUND * (LEAST_MEMORY_KIB[own.scheme] ?? 0);
}

export interface Assessment {
  /** It should be replaced at the next login. */
  outdated: boolean;
  /** It should not wait for that: wrap() takes it. */
  weak: boolean;
  /** What to write in its place, for this or any other reason. */
  replacement(): Algorithm;
}

export function assess(
  { algorithm: own, obsolete = false, superseded = false, unsalted = false }: Hasher,
  target: Algorithm,
  allowDowngrade: boolean,
): Assessment {
  if (own === undefined) return { outdated: true, weak: true, replacement: () => target };

  const rankGain = RANK[target.scheme] - RANK[own.scheme];
  const gain = resistance(target) / resistance(own);
  const weak =
    unsalted ||
    (rankGain > 0
      ? !isSound(own) || own.scheme === 'sha512-crypt'
      : !isSound(own) && gain >= WORTH_WRAPPING);
  const isDue = obsolete || unsalted;
  if (allowDowngrade)
    return {
      outdated: isDue || superseded || !isSameAlgorithm(own, target),
      weak,
      replacement: () => target,
    };

  if (own.scheme === target.scheme) {
    const isBelow = strength(own) < strength(target) || memoryKiB(own) < memoryKiB(target);
    return {
      outdated: isDue || superseded || isBelow,
      weak,
      replacement: () => noLowerThan(own, target),
    };
  }
  const moves = rankGain > 0 || (gain > 1 && (rankGain === 0 || !isSound(own)));
  return { outdated: isDue || moves, weak, replacement: () => (moves ? target : own) };
}
