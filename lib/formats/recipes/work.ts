// What a formula costs, and how strong that makes it.
import type { Demands } from '../../core/limits';
import { pbkdf2Hasher, scryptHasher } from '../common/derivations';
import type { Hasher } from '../common/scheme';
import { type Formula, nodesOf, uses } from './formula';

const NO_SALT = Buffer.alloc(0);

function derivationOf(formula: Formula): Hasher | undefined {
  if (formula.kind === 'scrypt')
    return scryptHasher('scrypt', formula.costs, NO_SALT, formula.length);
  if (formula.kind !== 'pbkdf2') return undefined;
  return pbkdf2Hasher(formula.digest, formula.count, NO_SALT, formula.length);
}

/** The work of steps that run one after another. */
export function sumOfDemands(list: readonly (Demands | undefined)[], times = 1): Required<Demands> {
  const all = (limit: keyof Demands): number[] => list.map((demands) => demands?.[limit] ?? 0);
  const sum = (limit: keyof Demands): number => times * all(limit).reduce((a, b) => a + b, 0);
  return {
    maxCost: Math.max(0, ...all('maxCost')),
    maxMemory: Math.max(0, ...all('maxMemory')),
    maxRounds: sum('maxRounds'),
    maxMemoryWork: sum('maxMemoryWork'),
  };
}

/** A long salt makes each round dearer. */
export function demandsOf(formula: Formula, saltLength: number): Demands {
  const parts = formula.of.map((part) => demandsOf(part, saltLength));
  if (formula.kind !== 'repeat') return sumOfDemands([derivationOf(formula)?.demands, ...parts]);
  const step = formula.of[1];
  const digests = nodesOf(step).filter((node) => 'digest' in node).length;
  const round = { maxRounds: digests * (uses(step, 'salt') ? 1 + (saltLength >> 8) : 1) };
  return sumOfDemands([parts[0], sumOfDemands([parts[1], round], formula.count - 1)]);
}

/** The outermost slow step that every guess must go through, with a salt. */
export function algorithmOf(formula: Formula): Hasher['algorithm'] {
  if (uses(formula, 'salt') && derivationOf(formula)) return derivationOf(formula)?.algorithm;
  const [only, other] = formula.of.filter((part) => uses(part, 'pass'));
  return only && !other ? algorithmOf(only) : undefined;
}
