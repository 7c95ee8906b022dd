// How a formula's result depends on the password.
import { BCRYPT_KEY_BYTES } from '../../algorithms/bcrypt-key';
import { stretch } from '../../algorithms/digests';
import { runSync, type Task } from '../../backend/task';
import { evaluate, type Inputs } from './evaluate';
import { type Formula, type HashStep, isDigest, isHashStep, nodesOf } from './formula';

/** Steps that may throw a part of their input away. */
const CUTTING = ['substr', 'cstring', 'if_longer', 'stored', 'crypt'];
/** Steps that give one result for passwords which a person might type for each other. */
const MERGING = ['trim', 'lower', 'unicode_lower', 'upper', 'nfc', 'nfkc', 'substr', 'unhex'];
/** A short pair and a long one. They differ in every byte, and are valid hex and base64. */
const PROBES = [8, 100].map((length) => ['1', '2'].map((digit) => Buffer.alloc(length, digit)));

/** The same steps, at almost no cost. */
function lightened(formula: Formula): Formula {
  const light = { ...formula, of: formula.of.map(lightened) } as Formula;
  if (light.kind === 'scrypt') light.params = { logN: 1, blockSize: 1, parallelism: 1 };
  if (light.kind === 'argon2') light.params = { memoryCost: 8, timeCost: 1, parallelism: 1 };
  if ('count' in light) light.count = Math.min(light.count, 2);
  return light;
}

/** Stands in for a password hash, and reads as much of its input as that does. */
function* lightHash(step: HashStep, password: Buffer, second?: Buffer): Task<Buffer> {
  const setting = step.kind === 'crypt' ? String(second) : '';
  const isBcrypt = step.kind === 'stored' ? /bcrypt$/.test(step.format) : /\$2\w?\$/.test(setting);
  const read = isBcrypt ? password.subarray(0, BCRYPT_KEY_BYTES) : password;
  const digest = (yield* stretch('sha512', [read], [], 0)).toString('base64');
  return Buffer.from(step.gives === 'string' ? setting + digest : digest);
}

/** The inputs that are known before a password is. */
export type Given = Omit<Inputs, 'pass' | 'hash'>;

/**
 * Gives a test of whether different passwords hash alike with a given salt and secret, as they do
 * when a secret fills all that bcrypt reads. Any password would then log in.
 */
export function passwordIgnoredTest(formula: Formula): (given: Given) => boolean {
  if (!nodesOf(formula).some(({ kind }) => CUTTING.includes(kind))) return () => false;
  const light = lightened(formula);
  return (given) =>
    PROBES.some((pair) => {
      const [a, b] = pair.map((pass) =>
        runSync(evaluate(light, { ...given, pass, hash: lightHash })),
      );
      return a && b && a.equals(b);
    });
}

function holdsUnhashedPassword(formula: Formula): boolean {
  if (isDigest(formula) || isHashStep(formula)) return false;
  return formula.kind === 'pass' || formula.of.some(holdsUnhashedPassword);
}

export function mergesPasswords(formula: Formula): boolean {
  return nodesOf(formula).some(
    (node) => MERGING.includes(node.kind) && holdsUnhashedPassword(node),
  );
}

export function isSlow(formula: Formula): boolean {
  return nodesOf(formula).some((node) => 'count' in node || 'params' in node || isHashStep(node));
}

export const IGNORES_PASSWORD =
  'the result does not depend on the password, so any password would match; bcrypt reads only 72 bytes';
