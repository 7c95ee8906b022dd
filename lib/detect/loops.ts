// The search among loops of one digest. A count is not guessed: each loop runs once, and is compared
// after every round.
import { DIGEST_BYTES, type DigestName } from '../algorithms/digests';
import { ENCODINGS } from '../algorithms/frames';
import type { Task } from '../backend/task';
import { limits } from '../core/limits';
import { Candidates, encodedFormula, reencoded, type UseStep } from './candidates';
import type { Case, Search } from './cases';
import { lastDigests } from './digests';
import { COMMON_SEPARATORS, type Shape, type Token } from './shapes';

const MAX_COST = 24;
/** How far a loop is run, and the penalty of running it so far. */
const LENGTHS = [
  [130, 0],
  [5100, 2],
  [21_000, 4],
  [132_000, 6],
  [1_050_000, 8],
] as const;
const PLAIN_LENGTHS = [
  [132_000, 0],
  [1_050_000, 2],
] as const;
const BARE: Shape = { mode: 'digest', head: [], tail: [], other: [] };

/** Runs each shape as a loop's step after each first digest, and offers what gives the goal. */
function looping(
  search: Search,
  each: Case,
  candidates: Candidates,
  digest: DigestName,
  rounds: number,
): UseStep {
  const most = Math.min(rounds, limits.maxRounds);
  return (batch, shapes) =>
    candidates.sift(batch, shapes, digest, each.guess.goal, most, (shape, input, round) => {
      const first = batch.encoding === 'hex' ? input : input.slice(batch.encoding.length + 1, -1);
      const step = candidates.formula(shape, digest, encodedFormula('$prev', batch.encoding));
      const formula =
        round === 1
          ? candidates.formula(shape, digest, input)
          : `repeat(${round + 1}, ${first}, ${step})`;
      return search.offer(each, formula, DIGEST_BYTES[digest]);
    });
}

/** The longest loops are the plainest: the salt beside the password, and then only the last digest. */
export function* plainLoops(
  search: Search,
  each: Case,
  candidates: Candidates,
  digest: DigestName,
  rounds: number,
): Task<void> {
  const { salt, secret } = each.ingredients;
  const shapes = candidates.shapes(true, Number(!!salt) + Number(!!secret));
  for (const shape of shapes.filter(
    ({ mode, head, tail }) =>
      mode === 'digest' && [...head, ...tail].every((token) => token[0] === '$'),
  )) {
    const first = yield* candidates.first(shape, digest);
    for (const encoding of ['raw', 'hex'] as const)
      yield* looping(search, each, candidates, digest, rounds)(reencoded(first, encoding), [BARE]);
  }
}

/** Most loops do again what their first round did, or hash the last digest with its whole text. */
export function* usualLoops(
  search: Search,
  each: Case,
  candidates: Candidates,
  digest: DigestName,
  penalty: number,
  rounds: number,
): Task<void> {
  const run = looping(search, each, candidates, digest, rounds);
  for (const encoding of ENCODINGS) {
    for (const shape of candidates.shapes(
      true,
      penalty - (encoding === 'hex' || encoding === 'raw' ? 0 : 1),
    )) {
      const text: Token[] = [...shape.head, '$pass', ...shape.tail];
      const steps = [
        shape,
        { ...shape, head: [], tail: [] },
        { ...shape, head: [], tail: text },
        { ...shape, head: text, tail: [] },
      ];
      yield* run(reencoded(yield* candidates.first(shape, digest), encoding), steps);
    }
  }
}

/** Any first digest, nested up to twice, and any step after it. */
function* otherLoops(
  candidates: Candidates,
  digest: DigestName,
  penalty: number,
  run: UseStep,
): Task<void> {
  for (const depth of [1, 2]) {
    const left = penalty - 2 - depth;
    for (let firstPenalty = 0; firstPenalty <= left; firstPenalty++)
      yield* candidates.digests(depth, firstPenalty, digest, (batch) =>
        candidates.after(batch, left - firstPenalty, run),
      );
  }
}

export function* searchRepeated(search: Search): Task<void> {
  const benches = search.cases.map((each) => ({
    each,
    candidates: new Candidates(each.ingredients, search.budget),
  }));
  for (let total = 0; total <= MAX_COST; total++) {
    for (const [rounds, lengthPenalty] of LENGTHS) {
      for (const { each, candidates } of benches) {
        if (each.penalty + lengthPenalty > total) break;
        for (const [digest, penalty] of lastDigests(each)) {
          const left = total - each.penalty - penalty - lengthPenalty;
          yield* usualLoops(search, each, candidates, digest, left, rounds);
          yield* otherLoops(
            candidates,
            digest,
            left,
            looping(search, each, candidates, digest, rounds),
          );
        }
      }
    }
  }
}

export function* searchPlainLoops(search: Search): Task<void> {
  for (let total = 0; total <= MAX_COST; total++) {
    for (const [rounds, lengthPenalty] of PLAIN_LENGTHS) {
      for (const each of search.cases) {
        for (const [digest, penalty] of each.penalty > total ? [] : lastDigests(each)) {
          if (each.penalty + penalty + lengthPenalty !== total) continue;
          yield* plainLoops(
            search,
            each,
            new Candidates(each.ingredients, search.budget),
            digest,
            rounds,
          );
        }
      }
    }
  }
}

/** Loops that begin with the site's secret in the place of a last digest, and take the password each round. */
export function* searchSeeded(search: Search): Task<void> {
  const seeded = search.cases.filter(({ ingredients }) => ingredients.secret);
  for (let total = 0; total <= MAX_COST / 2; total++) {
    for (const each of seeded.filter(({ penalty }) => penalty <= total)) {
      for (const [digest, penalty] of lastDigests(each)) {
        for (const separator of [undefined, ...COMMON_SEPARATORS]) {
          const candidates = new Candidates(each.ingredients, search.budget, separator);
          const left = total - each.penalty - penalty - Number(separator !== undefined);
          for (const shape of candidates.shapes(false, left + 2)) {
            if (![...shape.head, ...shape.tail, ...shape.other].includes('$pass')) continue;
            const first = yield* candidates.first(shape, digest, each.ingredients.secret);
            yield* looping(search, each, candidates, digest, 130)(reencoded(first, 'hex'), [shape]);
          }
        }
      }
    }
  }
}
