// A recipe's formula with its parameters filled in, and what follows from it.
import { hasCode, invalidArgument } from '../../core/errors';
import type { Hasher } from '../common/scheme';
import { isSlow, mergesPasswords, passwordIgnoredTest } from './dependence';
import { type Formula, isHashStep, lengthOf, nodesOf, uses } from './formula';
import { type Output, outputOf } from './output';
import { type Choices, type Parameter, parseFormula } from './parse';
import { algorithmOf } from './work';

export interface Compiled {
  /** Gives the digest to compare. */
  formula: Formula;
  /** The same for each argument of either(), beginning with `formula`. */
  alternatives: Formula[];
  /** Undefined where the stored value is a whole hash in the format of the last step. */
  output: Output | undefined;
  ignoresPassword: ReturnType<typeof passwordIgnoredTest>;
  traits: Pick<Hasher, 'algorithm' | 'mergesPasswords' | 'obsolete'>;
}

/** How many sets of parameters are remembered. */
const MOST_KEPT = 64;
const SAMPLE_VALUES: Partial<Record<Parameter, number | string>> = { length: 32, digest: 'sha256' };

/** The format that the stored value is in, if the last step says so. */
export function storedFormatOf(formula: Formula): string | undefined {
  return formula.kind === 'stored' && formula.gives !== 'digest' ? formula.format : undefined;
}

/** Every step's work must be known from the stored value alone, before any is done. */
function checkHashSteps(formula: Formula, storedFormat: string | undefined): void {
  if (storedFormatOf(formula) !== storedFormat)
    throw invalidArgument('recipe: the arguments of either() must end in one format');
  for (const step of nodesOf(formula).filter(isHashStep)) {
    if (step.kind === 'stored' && step.format !== storedFormat)
      throw invalidArgument(
        `recipe: ${step.format}() takes its salt from the stored value, so it must come outermost; inside another format, use crypt(x, setting)`,
      );
    const [, second] = step.of;
    if (second && (uses(second, 'pass') || uses(second, 'prev') || isSlow(second)))
      throw invalidArgument(
        `recipe: ${step.kind === 'crypt' ? "crypt()'s setting" : "argon2()'s secret"} cannot hold $pass or a slow step`,
      );
  }
}

function compile(formulaText: string, parameter: Choices['parameter']): Compiled {
  const wholes: Formula[] = [];
  for (let count = 1; wholes.length < count; ) {
    const alternative = (offered: number): number => {
      count = Math.max(count, offered);
      return wholes.length;
    };
    wholes.push(parseFormula(formulaText, { parameter, alternative }));
  }
  const storedFormat = storedFormatOf(wholes[0] as Formula);
  for (const whole of wholes) checkHashSteps(whole, storedFormat);
  const outputs = wholes.map((whole) => (storedFormat ? undefined : outputOf(whole)));
  const alternatives = wholes.map(
    (whole, i) => outputs[i]?.formula ?? ({ ...whole, gives: 'bytes' } as Formula),
  );
  const formula = alternatives[0] as Formula;
  if (outputs[0] && alternatives.some((each) => !Object.is(lengthOf(each), lengthOf(formula))))
    throw invalidArgument('recipe: the arguments of either() must lead to digests of one length');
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

export class Compilations {
  /** Those that the formula uses. */
  readonly parameters: Parameter[] = [];
  /** Some legal value for each. */
  readonly sampleValues = new Map<Parameter, number | string>();
  readonly sample: Compiled;
  readonly #formulaText: string;
  readonly #known = new Map<string, Compiled>();

  constructor(formulaText: string) {
    this.#formulaText = formulaText;
    this.sample = compile(formulaText, (name, least) => {
      if (!this.parameters.includes(name)) this.parameters.push(name);
      const value = SAMPLE_VALUES[name] ?? least;
      this.sampleValues.set(name, value);
      return value;
    });
  }

  /** Undefined if the values are not legal. */
  for(names: readonly Parameter[], values: string[]): Compiled | undefined {
    if (this.parameters.length === 0) return this.sample;
    const key = values.join();
    try {
      const compiled =
        this.#known.get(key) ??
        compile(this.#formulaText, (name) => values[names.indexOf(name)] as string);
      if (this.#known.size >= MOST_KEPT) this.#known.clear();
      this.#known.set(key, compiled);
      return compiled;
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_INVALID_ARGUMENT')) return undefined;
      throw error;
    }
  }
}
