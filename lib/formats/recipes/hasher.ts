// From a formula and the setting of one stored value to its hasher.
import { runSync, type Task } from '../../backend/task';
import { toLosslessText } from '../../core/encodings';
import { malformed } from '../../core/errors';
import { sumOfDemands } from '../../core/limits';
import { wipe } from '../../core/password';
import { argon2Hasher } from '../argon2';
import { checkDigestLength } from '../common/fields';
import { awaitDigest, derivations, type Hasher, holdsAny, type Scheme } from '../common/scheme';
import { CHANGES } from './changes';
import type { Compiled } from './compiled';
import { IGNORES_PASSWORD, isSlow } from './dependence';
import { evaluate, type Inputs } from './evaluate';
import { type Formula, type HashStep, isHashStep, lengthOf, nodesOf, uses } from './formula';
import { formatNamed, type Step, stepFor } from './hash-steps';
import type { Setting } from './setting';
import { demandsOf } from './work';

const NOTHING = Buffer.alloc(0);

/** Whether each unhex() and unbase64() that is applied straight to this variable can read it. */
export function decodes(formula: Formula, variable: 'salt' | 'secret', bytes: Buffer): boolean {
  return nodesOf(formula).every(
    ({ kind, of }) =>
      (kind !== 'unhex' && kind !== 'unbase64') || of[0]?.kind !== variable || CHANGES[kind](bytes),
  );
}

export function recipeHasher(
  name: string,
  { formula, alternatives, ignoresPassword, traits }: Compiled,
  { stored = '', salts, salt2 }: Setting,
  secret: Buffer,
  digestLength: number,
): Hasher {
  const [salt] = salts;

  function stepOf(step: HashStep, second: Buffer | undefined): Step | undefined {
    if (step.kind === 'crypt') return second && stepFor(toLosslessText(second));
    const hasher = second
      ? argon2Hasher(stored, digestLength, second)
      : (formatNamed(step.format) as Scheme).read(stored, digestLength);
    const write = step.gives === 'bytes' ? String : stepFor(stored, digestLength)?.write;
    return write && { hasher, write };
  }

  function* hash(step: HashStep, password: Buffer, second?: Buffer): Task<Buffer | null> {
    const found = stepOf(step, second);
    const [derivation] = found ? derivations(found.hasher, password) : [];
    if (!found || !derivation) return null;
    const digest = yield* awaitDigest(derivation);
    if (step.gives === 'bytes') return digest;
    const setting = step.gives === 'digest' ? '' : step.kind === 'crypt' ? second : stored;
    return Buffer.from(`${setting}${found.write(digest)}`);
  }

  const inputs = (pass: Buffer, own = salt): Inputs => ({ pass, salt: own, salt2, secret, hash });

  function hasherOf(step: HashStep): Hasher {
    const second = step.of[1] && runSync(evaluate(step.of[1], inputs(NOTHING)));
    const found = second === null ? undefined : stepOf(step, second);
    if (found) return found.hasher;
    throw malformed(name, 'it gives a step of the recipe a setting that is in no known format');
  }

  function leavesUnchanged(pass: Buffer): boolean {
    const value = runSync(evaluate(input, inputs(pass)));
    const isSame = value?.equals(pass) === true;
    wipe(value ?? undefined);
    return isSame;
  }

  function* derive(each: Formula, pass: Buffer, own: Buffer): Task<Buffer> {
    return (yield* evaluate(each, inputs(pass, own))) ?? NOTHING;
  }

  const input = formula.of[0] as Formula;
  if (!isHashStep(formula)) checkDigestLength(name, digestLength, lengthOf(formula));
  if (!alternatives.some((each) => decodes(each, 'salt', salt)))
    throw malformed(name, 'its salt is not in the encoding that the recipe decodes it from');
  const isSalted = alternatives.some((each) => uses(each, 'salt') || uses(each, 'salt2'));
  if (isSalted && salts.some((each) => ignoresPassword({ salt: each, salt2, secret })))
    throw malformed(name, `with its salt, ${IGNORES_PASSWORD}`);

  const last = formula.kind === 'stored' ? hasherOf(formula) : undefined;
  const algorithm = last?.algorithm ?? traits.algorithm;
  const { scheme: _, ...parameters } = algorithm ?? {};
  // Each argument of either() has its own last step, but a stored hash that is within the limits stays so.
  const work = alternatives.flatMap((each) => (last ? each.of : [each]));
  return {
    ...traits,
    parameters,
    demands: sumOfDemands([
      last?.demands,
      ...work.map((each) => demandsOf(each, salt.length, hasherOf)),
    ]),
    algorithm,
    unsalted: last ? last.unsalted === true : salt.length === 0,
    attempts: () => alternatives.length * salts.length,
    leavesUnchanged:
      last && formula.of.length === 1 && !isSlow(input) && alternatives.length === 1
        ? leavesUnchanged
        : undefined,
    mayHaveMade: (text) =>
      holdsAny(text, salt, salt2, secret) ||
      lengthOf(input) === text.length ||
      (isHashStep(input) && text[0] === 0x24),
    derive: (pass) => alternatives.flatMap((each) => salts.map((own) => derive(each, pass, own))),
  };
}
