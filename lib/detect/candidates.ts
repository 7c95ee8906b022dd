// One choice of how the password, the salt and the secret become bytes, and the digests made from them.

import {
  DIGEST_BYTES,
  DIGEST_NAMES,
  type DigestName,
  digestOf,
  encodedDigest,
} from '../algorithms/digests';
import { ENCODINGS, type Encoding, framesRequest, packFrames } from '../algorithms/frames';
import { backend } from '../backend';
import type { FramesRequest } from '../backend/requests';
import type { Task } from '../backend/task';
import { type Shape, shapesOf, type Token } from './shapes';

/** Some bytes, and the formula that gives them. */
export interface Piece {
  text: string;
  bytes: Buffer;
}

export interface Ingredients {
  pass: Piece;
  salt: Piece | undefined;
  secret: Piece | undefined;
  /** Fixed text is in UTF-16 as well. */
  isWide: boolean;
}

/** Values of one width, end to end. */
export interface Batch {
  values: Buffer;
  width: number;
  count: number;
  encoding: Encoding;
  formulaAt(index: number): string;
}

export type Use<T> = (value: T) => Task<void>;
/** Gets a batch of inputs, and the shapes of one step to put them through. */
export type UseStep = (batch: Batch, shapes: Shape[]) => Task<void>;

export const USUAL_DIGESTS: DigestName[] = ['sha256', 'md5', 'sha1', 'sha512'];
/** About as many digests make one job. */
const JOB_SIZE = 2 ** 16;
/** A few milliseconds' worth, and what a call costs in the same unit. */
const DIGESTS_BETWEEN_YIELDS = 10_000;
const CALL_DIGESTS = 60;
const BATCH_SIZE = 2 ** 13;
const CACHED_BYTES = 2 ** 25;

const rarity = (digest: DigestName): number =>
  USUAL_DIGESTS.includes(digest)
    ? 0
    : /^sha(?:224|384)$/.test(digest)
      ? 1
      : /^sha3-(?:256|512)$|^md4$/.test(digest)
        ? 3
        : 4;

const RARITIES = new Map(DIGEST_NAMES.map((digest) => [digest, rarity(digest)]));
export const rarityOf = (digest: DigestName): number => RARITIES.get(digest) as number;

export function encodedFormula(formula: string, encoding: Encoding): string {
  return encoding === 'hex' ? formula : `${encoding}(${formula})`;
}

export function reencoded({ values, width, count, formulaAt }: Batch, encoding: Encoding): Batch {
  return {
    values,
    width,
    count,
    encoding,
    formulaAt: (index) => encodedFormula(formulaAt(index), encoding),
  };
}

function merged(batches: Batch[]): Batch {
  function formulaAt(index: number): string {
    let rest = index;
    for (const batch of batches) {
      if (rest < batch.count) return batch.formulaAt(rest);
      rest -= batch.count;
    }
    return '';
  }
  const values = Buffer.concat(batches.map((batch) => batch.values));
  const { width } = batches[0] as Batch;
  return { values, width, count: values.length / width, encoding: 'raw', formulaAt };
}

/** What all the Candidates of one search share. */
export interface Budget {
  tried: number;
  cachedBytes: number;
  /** The digests computed on this thread since the event loop last turned. */
  sinceYield: number;
}

export class Candidates {
  readonly ingredients: Ingredients;
  readonly #separator: string | undefined;
  readonly #budget: Budget;
  readonly #frames = new Map<Shape[], Map<DigestName, Buffer[]>>();
  readonly #shapes: Shape[][][] = [];
  readonly #made = new Map<string, Batch | undefined>();

  constructor(ingredients: Ingredients, budget: Budget, separator?: string) {
    this.ingredients = ingredients;
    this.#budget = budget;
    this.#separator = separator;
  }

  /** For the step that takes the password, or for a later one. */
  shapes(isFirst: boolean, penalty: number): Shape[] {
    const step = Number(isFirst);
    if (this.#shapes[step] === undefined) {
      const { salt, secret } = this.ingredients;
      const items = [salt && '$salt', secret && '$secret', !isFirst && '$pass'].filter(Boolean);
      this.#shapes[step] = shapesOf(items as Token[], this.#separator);
    }
    return this.#shapes[step][penalty] ?? [];
  }

  /** The tokens side by side. */
  joined(tokens: Token[], digest: DigestName): Piece {
    const pieces = tokens.map((token): Piece => {
      const word = token.slice(1);
      if (token[0] === "'") {
        const text = `'${word.replace('\n', '\\n').replace('\0', '\\0')}'`;
        return this.ingredients.isWide
          ? { text: `utf16le(${text})`, bytes: Buffer.from(word, 'utf16le') }
          : { text, bytes: Buffer.from(word) };
      }
      const piece = this.ingredients[word as 'pass' | 'salt' | 'secret'] as Piece;
      if (token[0] === '$') return piece;
      return {
        text: `${digest}(${piece.text})`,
        bytes: encodedDigest(digestOf(digest, piece.bytes), 'hex'),
      };
    });
    return {
      text: pieces.map(({ text }) => text).join('.'),
      bytes: Buffer.concat(pieces.map(({ bytes }) => bytes)),
    };
  }

  formula({ mode, head, tail, other }: Shape, digest: DigestName, input: string): string {
    const [before, after, second] = [head, tail, other].map(
      (tokens) => this.joined(tokens, digest).text,
    );
    const framed = [before, input, after].filter(Boolean).join('.');
    if (mode === 'digest') return `${digest}(${framed})`;
    return `hmac_${digest}(${mode === 'key' ? `${framed}, ${second || "''"}` : `${second || "''"}, ${framed}`})`;
  }

  /** Hands out every last step of `depth` whose penalty, with that of all before it, is exactly `penalty`. */
  *steps(depth: number, penalty: number, digest: DigestName, use: UseStep): Task<void> {
    if (depth === 1) {
      const { text, bytes } = this.ingredients.pass;
      const batch: Batch = {
        values: bytes,
        width: bytes.length,
        count: 1,
        encoding: 'raw',
        formulaAt: () => text,
      };
      return yield* use(batch, this.shapes(true, penalty));
    }
    for (const inner of DIGEST_NAMES) {
      const left = penalty - (inner === digest ? 0 : 1 + rarityOf(inner));
      for (let innerPenalty = 0; innerPenalty <= left; innerPenalty++)
        yield* this.digests(depth - 1, innerPenalty, inner, (batch) =>
          this.after(batch, left - innerPenalty, use),
        );
    }
  }

  /** Hands out every step of exactly this penalty that can follow these digests. */
  *after(batch: Batch, penalty: number, use: UseStep): Task<void> {
    for (const encoding of ENCODINGS) {
      const shapes = this.shapes(false, penalty - (encoding === 'hex' ? 0 : 1));
      if (shapes.length > 0) yield* use(reencoded(batch, encoding), shapes);
    }
  }

  /** Hands out the results of those steps, some thousands at a time. */
  *digests(depth: number, penalty: number, digest: DigestName, use: Use<Batch>): Task<void> {
    const key = `${depth} ${penalty} ${digest}`;
    if (this.#made.has(key)) {
      const batch = this.#made.get(key);
      return batch ? yield* use(batch) : undefined;
    }
    const width = DIGEST_BYTES[digest];
    let pending: Batch[] = [];
    let size = 0;
    let isWhole = true;
    const candidates = this;
    yield* this.steps(depth, penalty, digest, function* (inputs, all) {
      for (const [batch, shapes, frames] of candidates.#portions(inputs, all, digest, JOB_SIZE)) {
        const request = framesRequest(digest, { ...batch, frames });
        const count = batch.count * shapes.length;
        const formulaAt = (i: number): string =>
          candidates.formula(
            shapes[Math.floor(i / batch.count)] as Shape,
            digest,
            batch.formulaAt(i % batch.count),
          );
        pending.push({
          values: yield* candidates.#run(request, count),
          width,
          count,
          encoding: 'raw',
          formulaAt,
        });
        size += count;
        if (size < BATCH_SIZE) continue;
        yield* use(merged(pending));
        [pending, size, isWhole] = [[], 0, false];
      }
    });
    const batch = size > 0 ? merged(pending) : undefined;
    if (isWhole && this.#budget.cachedBytes < CACHED_BYTES) {
      this.#made.set(key, batch);
      this.#budget.cachedBytes += size * width + 256 * pending.length;
    }
    if (batch) yield* use(batch);
  }

  /** The digest of one input in one shape. */
  *first(shape: Shape, digest: DigestName, { text, bytes } = this.ingredients.pass): Task<Batch> {
    const frames = this.#pack(shape, digest);
    const values = yield* this.#run(framesRequest(digest, { values: bytes, frames }), 1);
    return {
      values,
      width: values.length,
      count: 1,
      encoding: 'raw',
      formulaAt: () => this.formula(shape, digest, text),
    };
  }

  #pack({ mode, head, tail, other }: Shape, digest: DigestName): Buffer {
    const bytes = (tokens: Token[]): Buffer => this.joined(tokens, digest).bytes;
    return packFrames([{ mode, head: bytes(head), tail: bytes(tail), other: bytes(other) }]);
  }

  /** Tells `use` of any input, shape and round up to `rounds` that gives a digest which begins as the goal. */
  *sift(
    inputs: Batch,
    all: Shape[],
    digest: DigestName,
    goal: Buffer,
    rounds: number,
    use: (shape: Shape, input: string, round: number) => Task<void>,
  ): Task<void> {
    for (const [batch, shapes, frames] of this.#portions(inputs, all, digest, JOB_SIZE / rounds)) {
      const { values, width, encoding } = batch;
      const request = framesRequest(digest, { values, width, encoding, frames, rounds, goal });
      const position = yield* this.#run(request, batch.count * shapes.length * rounds);
      this.#budget.tried += batch.count * shapes.length;
      const round = position.readUInt32LE(8);
      if (round > 0)
        yield* use(
          shapes[position.readUInt32LE(0)] as Shape,
          batch.formulaAt(position.readUInt32LE(4)),
          round,
        );
    }
  }

  /** A small job is quicker here than on another thread, but the event loop must still turn. */
  *#run(request: FramesRequest, digests: number): Task<Buffer> {
    this.#budget.sinceYield += digests + CALL_DIGESTS;
    if (this.#budget.sinceYield < DIGESTS_BETWEEN_YIELDS) return backend.runSync(request);
    this.#budget.sinceYield = 0;
    return yield request;
  }

  *#portions(
    batch: Batch,
    shapes: Shape[],
    digest: DigestName,
    size: number,
  ): Generator<[Batch, Shape[], Buffer]> {
    if (shapes.length === 0) return;
    const byDigest = this.#frames.get(shapes) ?? new Map<DigestName, Buffer[]>();
    const frames = byDigest.get(digest) ?? shapes.map((shape) => this.#pack(shape, digest));
    this.#frames.set(shapes, byDigest.set(digest, frames));

    if (batch.count * shapes.length <= size) {
      yield [batch, shapes, Buffer.concat(frames)];
      return;
    }
    const shapesAtOnce = Math.min(shapes.length, Math.ceil(size), 128);
    const valuesAtOnce = Math.ceil(size / shapesAtOnce);
    for (let first = 0; first < shapes.length; first += shapesAtOnce) {
      const some = Buffer.concat(frames.slice(first, first + shapesAtOnce));
      for (let at = 0; at < batch.count; at += valuesAtOnce) {
        const count = Math.min(valuesAtOnce, batch.count - at);
        const values = batch.values.subarray(at * batch.width, (at + count) * batch.width);
        const portion = {
          ...batch,
          values,
          count,
          formulaAt: (i: number) => batch.formulaAt(at + i),
        };
        yield [portion, shapes.slice(first, first + shapesAtOnce), some];
      }
    }
  }
}
