// Reads a formula. docs/recipes.md has the notation.
import { ARGON2_TYPES, type Argon2Input } from '../../algorithms/argon2';
import { DIGEST_BYTES, DIGEST_NAMES, type DigestName } from '../../algorithms/digests';
import { invalidArgument, type SalternError } from '../../core/errors';
import { areLegalScryptParameters } from '../common/derivations';
import { CHANGES, type ChangeName } from './changes';
import { type Formula, isDigest, isHashStep, lengthOf, uses, type Variable } from './formula';
import { formatNamed } from './hash-steps';

const MAX_CHARACTERS = 2000;
const MAX_DEPTH = 16;
const MAX_KEY_BYTES = 1024;
const VARIABLES = ['pass', 'salt', 'salt2', 'secret', 'prev'];
const ALIASES = new Map([
  ['strtoupper', 'upper'],
  ['strtolower', 'lower'],
  ['hex2bin', 'unhex'],
  ['unicode', 'utf16le'],
]);
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', 0: '\0' };

const asText = (formula: Formula): Formula =>
  isDigest(formula) ? { kind: 'hex', of: [formula] } : formula;

/** What a stored value may say of its formula, in the order in which a wrapped hash keeps it. */
export const PARAMETERS = ['rounds', 'N', 'r', 'p', 'length', 'digest'] as const;
export type Parameter = (typeof PARAMETERS)[number];
const MAX_ALTERNATIVES = 3;

/** What is left open in a formula's text. */
export interface Choices {
  /** What a parameter stands for. A number must be at least `least`. */
  parameter(name: Parameter, least: number): number | string;
  /** Which of the arguments of each either() counts. */
  alternative(count: number): number;
}

class Parser {
  readonly #formulaText: string;
  readonly #choices: Choices;
  #at = 0;
  #depth = 0;
  #isInStep = false;

  constructor(formulaText: string, choices: Choices) {
    this.#choices = choices;
    this.#formulaText = formulaText;
  }

  whole(): Formula {
    const formula = this.#joined();
    if (this.#take(/$/y) === undefined) throw this.#error('expected . or the end');
    return formula;
  }

  /** The formula is not quoted, as somebody may have written a secret into it. */
  #error(problem: string, at = this.#at): SalternError {
    return invalidArgument(`recipe, at character ${at + 1}: ${problem}`);
  }

  #take(pattern: RegExp): string | undefined {
    while (/\s/.test(this.#formulaText[this.#at] ?? '')) this.#at++;
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#formulaText)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #joined(): Formula {
    const parts = [this.#term()];
    while (this.#take(/\./y)) parts.push(this.#term());
    return parts.length === 1 ? (parts[0] as Formula) : { kind: 'join', of: parts.map(asText) };
  }

  #term(): Formula {
    const quoted = this.#take(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy);
    if (quoted) {
      const text = quoted
        .slice(1, -1)
        .replace(/\\(.)/gs, (_, next: string) => ESCAPES[next] ?? next);
      return { kind: 'text', bytes: Buffer.from(text), of: [] };
    }
    const start = this.#at;
    const variable = this.#take(/\$(?!digest)\w*/y)?.slice(1);
    if (variable !== undefined) {
      if (!VARIABLES.includes(variable) || (variable === 'prev' && !this.#isInStep))
        throw this.#error("expected $pass, $salt, $secret or, in repeat()'s step, $prev", start);
      return { kind: variable as Variable, of: [] };
    }
    if (/['"]/.test(this.#formulaText[start] ?? '')) throw this.#error('this quote never closes');
    const name = this.#take(/(?:(?:hmac_|pbkdf2_)?\$digest|[a-z][\w-]*)\s*\(/iy);
    if (name === undefined)
      throw this.#error('expected a function, $pass, $salt, $secret or text in quotes');
    if (++this.#depth > MAX_DEPTH)
      throw this.#error(`functions nest over ${MAX_DEPTH} deep`, start);
    const filled = name.replace('$digest', () => String(this.#choices.parameter('digest', 0)));
    const call = this.#call(filled.slice(0, -1).trim().toLowerCase(), start);
    if (!this.#take(/\)/y))
      throw this.#error(`expected ) to close the call at character ${start + 1}`);
    this.#depth--;
    return call;
  }

  #text(): Formula {
    return asText(this.#joined());
  }

  #comma(what: string): this {
    if (!this.#take(/,/y)) throw this.#error(`expected a comma, and then ${what}`);
    return this;
  }

  #number(what: string, least: number, most: number): number {
    const text = this.#take(/(?:2\^)?(?:\d+|\$(?:rounds|N|r|p|length)\b(?:\s*[+-]\s*1\b)?)/y) ?? '';
    const [, isPower, name, sign, digits] = /^(2\^)?(?:\$(\w+)\s*([+-])?|(\d+))/.exec(text) ?? [];
    const offset = sign ? Number(`${sign}1`) : 0;
    const leastExponent = Math.ceil(Math.log2(least + 1));
    const given = name
      ? Number(
          this.#choices.parameter(
            name as Parameter,
            isPower ? leastExponent : Math.max(1, least - offset),
          ),
        )
      : Number(digits);
    const number = (isPower ? 2 ** given : given) + offset;
    if (number >= least && number <= most) return number;
    throw this.#error(`${what} must be a number from ${least} to ${most}`, this.#at - text.length);
  }

  #next(what: string, least: number, most: number): number {
    return this.#comma(what).#number(what, least, most);
  }

  #count(): number {
    return this.#number('the count', 1, 2 ** 32 - 1);
  }

  #call(given: string, start: number): Formula {
    const name = ALIASES.get(given) ?? given;
    if (Object.hasOwn(CHANGES, name)) {
      const takesBytes = /^(?:raw|hex|base64|base64url|unbinary)$/.test(name);
      return { kind: name as ChangeName, of: [takesBytes ? this.#joined() : this.#text()] };
    }
    switch (name) {
      case 'substr':
        return {
          kind: name,
          of: [this.#text()],
          start: this.#next('the start', 0, 4096),
          length: this.#next('the length', 1, 4096),
        };
      case 'if_longer': {
        const tested = this.#text();
        const length = this.#next('the length', 0, 4096);
        return { kind: name, length, of: [tested, this.#comma('what stands in for it').#text()] };
      }
      case 'either': {
        const all = [this.#joined()];
        while (all.length < MAX_ALTERNATIVES && this.#take(/,/y)) all.push(this.#joined());
        return all[this.#choices.alternative(all.length)] ?? (all.at(-1) as Formula);
      }
      case 'repeat':
        return this.#repeat(start);
      case 'crypt':
        return {
          kind: name,
          gives: 'string',
          of: [this.#text(), this.#comma('the setting').#text()],
        };
      case 'digest_of': {
        const step = this.#joined();
        if (isHashStep(step)) return { ...step, gives: 'digest' };
        throw this.#error('digest_of() takes crypt(), or a format such as bcrypt()', start);
      }
      default: {
        const type = ARGON2_TYPES.find((each) => each === name);
        if (type) return this.#argon2(type, start);
        const format = formatNamed(name)?.name;
        return format ? this.#stored(format, start) : this.#hashing(name, start);
      }
    }
  }

  #stored(format: string, start: number): Formula {
    const password = this.#text();
    if (!/^(?:argon2|scrypt)$/.test(format) || !this.#take(/,/y))
      return { kind: 'stored', format, gives: 'string', of: [password] };
    const of: [Formula, Formula] = [password, this.#text()];
    return format === 'scrypt'
      ? this.#scrypt(of, start)
      : { kind: 'stored', format, gives: 'string', of };
  }

  #argon2(type: Argon2Input['type'], start: number): Formula {
    const of: [Formula, Formula] = [this.#text(), this.#comma('the salt').#text()];
    const params = {
      memoryCost: this.#next('the memory in KiB', 8, 2 ** 32 - 1),
      timeCost: this.#next('the passes', 1, 2 ** 32 - 1),
      parallelism: this.#next('the lanes', 1, 255),
    };
    if (params.memoryCost < 8 * params.parallelism)
      throw this.#error('Argon2 needs 8 KiB for each lane', start);
    return { kind: 'argon2', type, of, params, length: this.#next('the length', 4, MAX_KEY_BYTES) };
  }

  #hashing(name: string, start: number): Formula {
    const [, kind, given = '', isRaw] =
      /^(?:(hmac|pbkdf2)[_-](?:hmac[_-])?)?(.*?)(_bin|_raw)?$/.exec(name) ?? [];
    const squeeze = (text: string): string => text.replace(/[-_]/g, '');
    const digest = DIGEST_NAMES.find((each) => squeeze(each) === squeeze(given));
    if (digest === undefined)
      throw this.#error(
        `there is no such function; the digests are ${DIGEST_NAMES.join(', ')}`,
        start,
      );
    const formula = this.#digest(kind, digest);
    return isRaw ? { kind: 'raw', of: [formula] } : formula;
  }

  #digest(kind: string | undefined, digest: DigestName): Formula {
    const first = this.#text();
    if (kind === undefined) return { kind: 'digest', digest, of: [first] };
    if (kind === 'hmac') return { kind, digest, of: [first, this.#comma('the message').#text()] };
    return {
      kind: 'pbkdf2',
      digest,
      of: [first, this.#comma('the salt').#text()],
      count: this.#comma('the count').#count(),
      length: this.#take(/,/y)
        ? this.#number('the length', 1, MAX_KEY_BYTES)
        : DIGEST_BYTES[digest],
    };
  }

  #scrypt(of: [Formula, Formula], start: number): Formula {
    const params = {
      logN: Math.log2(this.#next('N', 2, 2 ** 31)),
      blockSize: this.#next('r', 1, 2 ** 24),
      parallelism: this.#next('p', 1, 2 ** 24),
    };
    if (!areLegalScryptParameters(params))
      throw this.#error('N, r and p are not legal for scrypt', start);
    return { kind: 'scrypt', of, params, length: this.#next('the length', 1, MAX_KEY_BYTES) };
  }

  #repeat(start: number): Formula {
    if (this.#isInStep) throw this.#error("repeat() cannot be part of another's step", start);
    const count = this.#count();
    const first = this.#comma('the first round').#joined();
    let step: Formula | undefined;
    if (this.#take(/,/y)) {
      this.#isInStep = true;
      step = this.#joined();
      this.#isInStep = false;
    } else if (first.kind === 'digest') {
      step = { ...first, of: [asText({ kind: 'prev', of: [] })] };
    }
    const fits = step && uses(step, 'prev') && lengthOf(step) === lengthOf(first);
    if (!step || !fits || !isDigest(first) || !isDigest(step))
      throw this.#error(
        'repeat() takes a count, a digest, and a digest of $prev that is as long',
        start,
      );
    return { kind: 'repeat', count, of: [first, step] };
  }
}

export function parseFormula(formulaText: string, choices: Choices): Formula {
  if (formulaText.length > MAX_CHARACTERS)
    throw invalidArgument(`recipe is longer than ${MAX_CHARACTERS} characters`);
  return new Parser(formulaText, choices).whole();
}
