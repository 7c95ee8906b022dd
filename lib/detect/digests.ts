// The search among nested digests.

import { DIGEST_BYTES, DIGEST_NAMES, type DigestName } from '../algorithms/digests';
import type { Task } from '../backend/task';
import { Candidates, rarityOf, type UseStep } from './candidates';
import type { Case, Search } from './cases';
import { COMMON_SEPARATORS } from './shapes';

const MAX_DEPTH = 3;
const MAX_COST = 24;

/** The digests that can give the goal, whole or cut short, with the penalty of each. */
export function lastDigests({ guess }: Case): [DigestName, number][] {
  const { length } = guess.goal;
  if (typeof guess.encoding === 'string') return [];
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
export function trying(
  search: Search,
  each: Case,
  candidates: Candidates,
  digest: DigestName,
): UseStep {
  return (batch, shapes) =>
    candidates.sift(batch, shapes, digest, each.guess.goal, 1, (shape, input) =>
      search.offer(each, candidates.formula(shape, digest, input), DIGEST_BYTES[digest]),
    );
}

export function* searchNested(search: Search): Task<void> {
  // Whoever puts a separator in one step is likely to put the same in the next.
  const benches = search.cases.flatMap((each) =>
    [undefined, ...COMMON_SEPARATORS].map((separator) => ({
      each,
      separator,
      candidates: new Candidates(each.ingredients, search.budget, separator),
    })),
  );
  for (let total = 0; total <= MAX_COST; total++) {
    for (const { each, separator, candidates } of benches) {
      if (each.penalty > total) break;
      for (const [digest, penalty] of lastDigests(each)) {
        for (let depth = separator ? 2 : 1; depth <= MAX_DEPTH; depth++) {
          const left = total - each.penalty - penalty - (depth - 1) - (separator ? 3 : 0);
          if (left >= 0)
            yield* candidates.steps(depth, left, digest, trying(search, each, candidates, digest));
        }
      }
    }
  }
}
