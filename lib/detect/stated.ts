// The search among the parameters that a value states. They are tried before any are guessed.
import { DIGEST_BYTES, type DigestName } from '../algorithms/digests';
import type { ScryptParameters } from '../backend/requests';
import type { Task } from '../backend/task';
import { limits } from '../core/limits';
import { areLegalScryptParameters } from '../formats/common/derivations';
import { Candidates } from './candidates';
import type { Case, Search } from './cases';
import { inputsOf, tryPbkdf2, tryScrypt } from './derivations';
import { lastDigests } from './digests';
import { plainLoops, usualLoops } from './loops';

const MAX_COST = 6;
/** 1 GiB of scrypt's memory, times its passes. */
const MAX_SCRYPT_WORK = 2 ** 23;

/** Small counts are left to the other lines of search, which reach them at once. */
function countsOf({ guess: { stated } }: Case): [rounds: number, penalty: number][] {
  const all = [...stated.numbers].flatMap(([number, penalty]): [number, number][] => [
    [number, penalty],
    [2 ** number, penalty + 3],
  ]);
  return all.filter(([rounds]) => rounds > 64 && rounds <= limits.maxRounds);
}

function scryptParametersOf({ guess: { stated } }: Case): [ScryptParameters, penalty: number][] {
  const numbers = [...stated.numbers];
  const exponents = numbers.flatMap(([number, penalty]): [number, number][] =>
    number < 10 ? [] : [[number > 24 ? Math.log2(number) : number, penalty]],
  );
  const small = (usual: number): Map<number, number> =>
    new Map([[usual, 1], ...numbers.filter(([number]) => number <= 32)]);
  const all = exponents.flatMap(([logN, nPenalty]) =>
    [...small(8)].flatMap(([blockSize, rPenalty]) =>
      [...small(1)].map(([parallelism, pPenalty]): [ScryptParameters, number] => [
        { logN, blockSize, parallelism },
        nPenalty +
          rPenalty +
          pPenalty +
          2 * Number(parallelism >= blockSize) +
          2 * Number(blockSize === logN),
      ]),
    ),
  );
  // Some libraries pack the three into one number: 16 bits, and 8 and 8.
  const packed = numbers.map(([number, penalty]): [ScryptParameters, number] => [
    { logN: number >>> 16, blockSize: (number >> 8) & 255, parallelism: number & 255 },
    penalty + ((number & 0xf0f0) === 0 ? 0 : 4),
  ]);
  return [...packed, ...all].filter(
    ([params]) =>
      areLegalScryptParameters(params) &&
      2 ** params.logN * params.blockSize * params.parallelism <= MAX_SCRYPT_WORK &&
      128 * params.blockSize * 2 ** params.logN <= limits.maxMemory,
  );
}

function digestsOf({ guess: { stated, goal } }: Case): [DigestName, penalty: number][] {
  const usual = (['sha256', 'sha512', 'sha1'] as const).filter(
    (digest) => !stated.digests.includes(digest),
  );
  // One that is of another length may be the name of an inner step.
  const namesLastDigest = stated.digests.some((digest) => DIGEST_BYTES[digest] === goal.length);
  const doubt = (digest: DigestName): number =>
    (DIGEST_BYTES[digest] === goal.length ? 0 : 1) + (namesLastDigest ? 3 : stated.digests.length);
  return [
    ...stated.digests.map((digest): [DigestName, number] => [digest, 0]),
    ...usual.map((digest): [DigestName, number] => [digest, doubt(digest)]),
  ];
}

export function* searchStated(search: Search): Task<void> {
  const cases = search.cases.filter(({ guess }) => guess.stated.numbers.size > 0);
  for (let total = 0; total <= MAX_COST; total++) {
    for (const each of cases.filter(({ penalty }) => penalty <= total)) {
      const inputs = inputsOf({ ...search, cases: [each] });
      // A value that names a digest is hardly scrypt, which has none to choose.
      const doubt = each.guess.stated.digests.length > 0 ? 4 : 0;
      for (const [params, penalty] of scryptParametersOf(each))
        yield* inputs(
          () => total - penalty - doubt,
          (_, key, salt) => tryScrypt(search, each, key, salt, params),
        );
      for (const [rounds, roundsPenalty] of countsOf(each)) {
        for (const [digest, digestPenalty] of digestsOf(each)) {
          const left = total - roundsPenalty - digestPenalty;
          yield* inputs(
            () => left,
            (_, key, salt) => tryPbkdf2(search, each, key, salt, digest, rounds),
          );
          if (
            left < each.penalty ||
            !lastDigests(each).some(([name, penalty]) => name === digest && penalty < 3)
          )
            continue;
          // A loop may not count its first round.
          const candidates = new Candidates(each.ingredients, search.budget);
          if (left === each.penalty)
            yield* plainLoops(search, each, candidates, digest, rounds + 1);
          else
            yield* usualLoops(
              search,
              each,
              candidates,
              digest,
              left - each.penalty - 1,
              rounds + 1,
            );
        }
      }
    }
  }
}
