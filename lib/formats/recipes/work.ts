// What a formula costs, and how strong that makes it.
import { argon2Demands } from '../../algorithms/argon2';
import { type Demands, sumOfDemands } from '../../core/limits';
import { pbkdf2Hasher, scryptHasher } from '../common/derivations';
import type { Hasher } from '../common/scheme';
import { type Formula, type HashStep, isHashStep, nodesOf, uses } from './formula';

const NO_SALT = Buffer.alloc(0);

function derivationOf(formula: Formula): Pick<Hasher, 'demands' | 'algorithm'> | undefined {
  if (formula.kind === 'argon2')
    return {
      demands: argon2Demands(formula.params),
      algorithm: { scheme: 'argon2', ...formula.params },
    };
  if (formula.kind === 'scrypt')
    return scryptHasher('scrypt', formula.params, NO_SALT, formula.length);
  if (formula.kind !== 'pbkdf2') return undefined;
  return pbkdf2Hasher(formula.digest, formula.count, NO_SALT, formula.length);
}

/** A long salt makes each round more expensive. */
export function demandsOf(
  formula: Formula,
  saltLength: number,
  hasherOf: (step: HashStep) => Hasher,
): Demands {
  const parts = formula.of.map((part) => demandsOf(part, saltLength, hasherOf));
  const own = isHashStep(formula) ? hasherOf(formula) : derivationOf(formula);
  if (formula.kind !== 'repeat') return sumOfDemands([own?.demands, ...parts]);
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
