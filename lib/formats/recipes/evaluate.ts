// Computes a formula.
import { argon2Request } from '../../algorithms/argon2';
import { hmacChain, stretch } from '../../algorithms/digests';
import {
  type Encoding,
  type Frame,
  framesRequest,
  MAX_FRAME_PART,
  packFrames,
} from '../../algorithms/frames';
import { runSync, type Task } from '../../backend/task';
import { wipe } from '../../core/password';
import { CHANGES } from './changes';
import { type Formula, type HashStep, uses } from './formula';

export interface Inputs {
  pass: Buffer;
  salt: Buffer;
  salt2: Buffer;
  secret: Buffer;
  /** Gets the step's arguments. Null if its format cannot take them. */
  hash(step: HashStep, password: Buffer, second: Buffer | undefined): Task<Buffer | null>;
}

/** Thrown by a step that cannot take its input. */
class Unencodable extends Error {}

function checked(result: Buffer | null): Buffer {
  if (result === null) throw new Unencodable();
  return result;
}

function encodingOfPrev(formula: Formula): Encoding | undefined {
  const [inner] = formula.of;
  if (inner === undefined) return undefined;
  if (formula.kind === 'upper') return encodingOfPrev(inner) === 'hex' ? 'upper' : undefined;
  const isEncoding = ['raw', 'hex', 'base64'].includes(formula.kind);
  return isEncoding && inner.kind === 'prev' ? (formula.kind as Encoding) : undefined;
}

class Evaluation {
  readonly #inputs: Inputs;
  /** Whatever was made from the password, to be wiped. */
  readonly made: Buffer[] = [];
  #prev: Buffer = Buffer.alloc(0);

  constructor(inputs: Inputs) {
    this.#inputs = inputs;
  }

  /** Always a buffer of its own. */
  *value(formula: Formula): Task<Buffer> {
    const bytes = yield* this.#compute(formula);
    this.made.push(bytes);
    return bytes;
  }

  *#compute(formula: Formula): Task<Buffer> {
    if (formula.kind === 'repeat') return yield* this.#repeat(formula.count, ...formula.of);
    const parts: Buffer[] = [];
    for (const part of formula.of) parts.push(yield* this.value(part));
    const [first, second] = parts as [Buffer, Buffer];
    switch (formula.kind) {
      case 'text':
        return Buffer.from(formula.bytes);
      case 'prev':
        return Buffer.from(this.#prev);
      case 'pass':
      case 'salt':
      case 'salt2':
      case 'secret':
        return Buffer.from(this.#inputs[formula.kind]);
      case 'join':
        return Buffer.concat(parts);
      case 'substr':
        return first.subarray(formula.start, formula.start + formula.length);
      case 'if_longer':
        return first.length > formula.length ? second : first;
      case 'digest':
        return runSync(stretch(formula.digest, [first], [], 0));
      case 'hmac':
        return runSync(hmacChain(formula.digest, first, second, 1));
      case 'pbkdf2': {
        const { kind, digest, length, count: rounds } = formula;
        return yield { kind, digest, password: first, salt: second, rounds, length };
      }
      case 'scrypt':
        return yield {
          kind: 'scrypt',
          password: first,
          salt: second,
          ...formula.params,
          length: formula.length,
        };
      case 'argon2': {
        const { type, params, length } = formula;
        const salt = checked(second.length >= 8 ? second : null);
        return yield argon2Request(first, { type, version: 19, ...params, salt, length });
      }
      case 'crypt':
      case 'stored':
        return checked(yield* this.#inputs.hash(formula, first, second));
      default:
        return checked(CHANGES[formula.kind](first));
    }
  }

  /** Where a step is the last digest set into fixed text, all the rounds are one job. */
  *#frameOf(step: Formula): Task<{ frame: Frame; encoding: Encoding } | undefined> {
    const [framed, twice] = step.of.filter((part) => uses(part, 'prev'));
    if ((step.kind !== 'digest' && step.kind !== 'hmac') || !framed || twice) return undefined;
    const parts = framed.kind === 'join' ? framed.of : [framed];
    const at = parts.findIndex((part) => uses(part, 'prev'));
    const encoding = encodingOfPrev(parts[at] as Formula);
    if (!encoding || parts.findLastIndex((part) => uses(part, 'prev')) !== at) return undefined;
    const pieces = {
      head: yield* this.value({ kind: 'join', of: parts.slice(0, at) }),
      tail: yield* this.value({ kind: 'join', of: parts.slice(at + 1) }),
      other: yield* this.value({ kind: 'join', of: step.of.filter((part) => part !== framed) }),
    };
    if (Object.values(pieces).some(({ length }) => length > MAX_FRAME_PART)) return undefined;
    const mode = step.kind === 'digest' ? 'digest' : framed === step.of[0] ? 'key' : 'message';
    return { frame: { mode, ...pieces }, encoding };
  }

  *#repeat(count: number, first: Formula, step: Formula): Task<Buffer> {
    let digest = yield* this.value(first);
    const framing = yield* this.#frameOf(step);
    if (framing && count > 1 && 'digest' in step) {
      const frames = packFrames([framing.frame]);
      this.made.push(frames);
      return yield framesRequest(step.digest, {
        ...framing,
        values: digest,
        frames,
        rounds: count - 1,
      });
    }
    const kept = this.made.length;
    for (let round = 1; round < count; round++) {
      this.#prev = digest;
      const next = Buffer.from(yield* this.value(step));
      wipe(digest, ...this.made.splice(kept));
      digest = next;
      // Any job lets the event loop turn.
      if (round % 64 === 0) yield* stretch('md5', [], [], 0);
    }
    return digest;
  }
}

/** Null if a step cannot take its input. */
export function* evaluate(formula: Formula, inputs: Inputs): Task<Buffer | null> {
  const evaluation = new Evaluation(inputs);
  try {
    return Buffer.from(yield* evaluation.value(formula));
  } catch (error) {
    if (error instanceof Unencodable) return null;
    throw error;
  } finally {
    for (const bytes of evaluation.made) wipe(bytes);
  }
}
