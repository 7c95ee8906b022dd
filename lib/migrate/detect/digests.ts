// The search among fast digests: nested, and repeated.

import { DIGEST_BYTES, DIGEST_NAMES, type DigestName } from '../../algorithms/digests';
import { SPELLINGS } from '../../algorithms/frames';
import type { Task } from '../../backend/task';
import type { Case, Search } from './cases';
import { COMMON_SEPARATORS, type Token } from './shapes';
import { rarityOf, respelled, spell, type UseStep, Workbench } from './workbench';

const MAX_DEPTH = 3;
const MAX_COST = 24;
/** How far a chain is run, and the cost of running it so far. */
const CHAIN_LENGTHS = [
  [130, 0],
  [5100, 2],
  [21_000, 4],
  [132_000, 6],
  [1_050_000, 8],
] as const;

/** The digests that can give the goal, whole or cut short, with the cost of each. */
export function lastDigests({ division }: Case): [DigestName, number][] {
  const { length } = division.goal;
  if (division.encoding === 'bcrypt' || division.encoding === 'argon2') return [];
  return DIGEST_NAMES.filter((digest) => DIGEST_BYTES[digest] >= length).map((digest) => [
    digest,
    DIGEST_BYTES[digest] > length
      ? 3 + 2 * rarityOf(digest)
      : /^sha\d{3}$/.test(digest)
        ? 0
        : rarityOf(digest),
  ]);
}

/** Puts inputs through last steps, and offers what gives the goal. */
export function trying(search: Search, each: Case, bench: Workbench, digest: DigestName): UseStep {
  return (batch, shapes) =>
    bench.sift(batch, shapes, digest, each.division.goal, 1, (shape, input) =>
      search.offer(each, bench.formula(shape, digest, input), DIGEST_BYTES[digest]),
    );
}

export function* searchNested(search: Search): Task<void> {
  // Whoever puts a separator in one step is likely to put the same in the next.
  const benches = search.cases.flatMap((each) =>
    [undefined, ...COMMON_SEPARATORS].map((separator) => ({
      each,
      separator,
      bench: new Workbench(each.ingredients, search.budget, separator),
    })),
  );
  for (let total = 0; total <= MAX_COST; total++) {
    for (const { each, separator, bench } of benches) {
      if (each.cost > total) break;
      for (const [digest, cost] of lastDigests(each)) {
        for (let depth = separator ? 2 : 1; depth <= MAX_DEPTH; depth++) {
          const left = total - each.cost - cost - (depth - 1) - (separator ? 3 : 0);
          if (left >= 0)
            yield* bench.steps(depth, left, digest, trying(search, each, bench, digest));
        }
      }
    }
  }
}

function* chains(
  search: Search,
  each: Case,
  bench: Workbench,
  digest: DigestName,
  cost: number,
  rounds: number,
): Task<void> {
  const run: UseStep = (batch, shapes) =>
    bench.sift(batch, shapes, digest, each.division.goal, rounds, (shape, input, round) => {
      const first = batch.spelling === 'hex' ? input : input.slice(batch.spelling.length + 1, -1);
      const step = bench.formula(shape, digest, spell('$prev', batch.spelling));
      const formula =
        round === 1
          ? bench.formula(shape, digest, input)
          : `repeat(${round + 1}, ${first}, ${step})`;
      return search.offer(each, formula, DIGEST_BYTES[digest]);
    });
  // Most loops do again what their first round did, or hash the last digest with its whole text.
  for (const spelling of SPELLINGS) {
    for (const shape of bench.shapes(
      true,
      cost - (spelling === 'hex' || spelling === 'raw' ? 0 : 1),
    )) {
      const text: Token[] = [...shape.head, '$pass', ...shape.tail];
      const steps = [
        shape,
        { ...shape, head: [], tail: [] },
        { ...shape, head: [], tail: text },
        { ...shape, head: text, tail: [] },
      ];
      yield* run(respelled(yield* bench.first(shape, digest), spelling), steps);
    }
  }
  for (const [depth, left] of [
    [1, cost - 3],
    [2, cost - 4],
  ] as const) {
    for (let firstCost = 0; firstCost <= left; firstCost++)
      yield* bench.digests(depth, firstCost, digest, (batch) =>
        bench.after(batch, left - firstCost, run),
      );
  }
}

/** A count is not guessed: each chain runs once, and is compared after every round. */
export function* searchRepeated(search: Search): Task<void> {
  const benches = search.cases.map((each) => ({
    each,
    bench: new Workbench(each.ingredients, search.budget),
  }));
  for (let total = 0; total <= MAX_COST; total++) {
    for (const [rounds, lengthCost] of CHAIN_LENGTHS) {
      for (const { each, bench } of benches) {
        if (each.cost + lengthCost > total) break;
        for (const [digest, cost] of lastDigests(each))
          yield* chains(search, each, bench, digest, total - each.cost - cost - lengthCost, rounds);
      }
    }
  }
}
