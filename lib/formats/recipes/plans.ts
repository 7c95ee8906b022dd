// A recipe's formula with its parameters filled in, and what follows from it.
import { hasCode, invalidArgument } from '../../core/errors';
import type { Hasher } from '../common/scheme';
import { mergesPasswords, passwordIgnoredTest } from './dependence';
import { type Formula, lengthOf, uses } from './formula';
import { type Output, outputOf } from './output';
import { type Choices, type Parameter, parseFormula } from './parse';
import { algorithmOf } from './work';

export interface Plan {
  /** Gives the digest to compare, or the password of the outer hash. */
  formula: Formula;
  /** The same for each argument of either(), beginning with `formula`. */
  alternatives: Formula[];
  /** Undefined where the last step is bcrypt or Argon2. */
  output: Output | undefined;
  ignoresPassword: ReturnType<typeof passwordIgnoredTest>;
  traits: Pick<Hasher, 'algorithm' | 'mergesPasswords' | 'obsolete'>;
}

/** How many sets of parameters are remembered. */
const MAX_PLANS = 64;
const SAMPLE_VALUES: Partial<Record<Parameter, number | string>> = { length: 32, digest: 'sha256' };

function planOf(source: string, parameter: Choices['parameter']): Plan {
  const wholes: Formula[] = [];
  for (let count = 1; wholes.length < count; ) {
    const alternative = (offered: number): number => {
      count = Math.max(count, offered);
      return wholes.length;
    };
    wholes.push(parseFormula(source, { parameter, alternative }));
  }
  const outputs = wholes.map((whole) =>
    whole.kind === 'bcrypt' || whole.kind === 'argon2' ? undefined : outputOf(whole),
  );
  const alternatives = wholes.map((whole, i) => outputs[i]?.formula ?? whole);
  const formula = alternatives[0] as Formula;
  if (outputs[0] && alternatives.some((each) => lengthOf(each) !== lengthOf(formula)))
    throw invalidArgument('recipe: the arguments of either() must lead to digests of one length');
  if (formula.kind === 'argon2' && formula.of[1] && uses(formula.of[1], 'pass'))
    throw invalidArgument("recipe: argon2()'s secret cannot hold $pass");
  const tests = alternatives.map(passwordIgnoredTest);
  const merges = alternatives.some(mergesPasswords);
  return {
    formula,
    alternatives,
    output: outputs[0],
    ignoresPassword: (others) => tests.some((test) => test(others)),
    traits: { algorithm: algorithmOf(formula), mergesPasswords: merges, obsolete: !merges },
  };
}

export class Plans {
  /** Those that the formula uses. */
  readonly parameters: Parameter[] = [];
  /** With some legal value for each. */
  readonly sample: Plan;
  readonly #source: string;
  readonly #known = new Map<string, Plan>();

  constructor(source: string) {
    this.#source = source;
    this.sample = planOf(source, (name, least) => {
      if (!this.parameters.includes(name)) this.parameters.push(name);
      return SAMPLE_VALUES[name] ?? least;
    });
  }

  /** Undefined if the values are not legal. */
  for(names: readonly Parameter[], values: string[]): Plan | undefined {
    if (this.parameters.length === 0) return this.sample;
    const key = values.join();
    try {
      const plan =
        this.#known.get(key) ??
        planOf(this.#source, (name) => values[names.indexOf(name)] as string);
      if (this.#known.size >= MAX_PLANS) this.#known.clear();
      this.#known.set(key, plan);
      return plan;
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_INVALID_ARGUMENT')) return undefined;
      throw error;
    }
  }
}
