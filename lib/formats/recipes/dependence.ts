// How a formula's result depends on the password.
import { BCRYPT_KEY_BYTES } from '../../algorithms/bcrypt-key';
import { runSync } from '../../backend/task';
import { evaluate, type Inputs } from './evaluate';
import { type Formula, isDigest, nodesOf } from './formula';

/** Steps that may throw a part of their input away. */
const CUTTING = ['substr', 'cstring', 'if_longer', 'bcrypt'];
/** Steps that give one result for passwords which a person might type for each other. */
const MERGING = ['trim', 'lower', 'unicode_lower', 'upper', 'nfc', 'nfkc', 'substr', 'unhex'];
/** A short pair and a long one. They differ in every byte, and are valid hex and base64. */
const PROBES = [8, 100].map((length) => ['1', '2'].map((digit) => Buffer.alloc(length, digit)));

/** The same steps, at almost no cost. */
function lightened(formula: Formula): Formula {
  const light = { ...formula, of: formula.of.map(lightened) } as Formula;
  if (light.kind === 'scrypt') light.costs = { logN: 1, blockSize: 1, parallelism: 1 };
  if ('count' in light) light.count = Math.min(light.count, 2);
  return light;
}

/**
 * Gives a test of whether different passwords hash alike with a given salt and secret, as they do
 * when a secret fills all that bcrypt reads. Any password would then log in.
 */
export function passwordIgnoredTest(formula: Formula): (others: Omit<Inputs, 'pass'>) => boolean {
  if (!nodesOf(formula).some(({ kind }) => CUTTING.includes(kind))) return () => false;
  const light = lightened(formula);
  const kept = formula.kind === 'bcrypt' ? BCRYPT_KEY_BYTES : undefined;
  return (others) =>
    PROBES.some((pair) => {
      const [a, b] = pair.map((pass) => runSync(evaluate(light, { ...others, pass })));
      return a && b && a.subarray(0, kept).equals(b.subarray(0, kept));
    });
}

function holdsUnhashedPassword(formula: Formula): boolean {
  return formula.kind === 'pass' || (!isDigest(formula) && formula.of.some(holdsUnhashedPassword));
}

export function mergesPasswords(formula: Formula): boolean {
  return nodesOf(formula).some(
    (node) => MERGING.includes(node.kind) && holdsUnhashedPassword(node),
  );
}

export function isSlow(formula: Formula): boolean {
  return nodesOf(formula).some((node) => 'count' in node || 'costs' in node);
}

export const IGNORES_PASSWORD =
  'the result does not depend on the password, so any password would match; bcrypt reads only 72 bytes';
