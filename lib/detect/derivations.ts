// The search among PBKDF2 and scrypt, and the texts that a slow function may get for the password.
import { DIGEST_BYTES, type DigestName } from '../algorithms/digests';
import { ENCODINGS } from '../algorithms/frames';
import type { ScryptParameters } from '../backend/requests';
import type { Task } from '../backend/task';
import { limits } from '../core/limits';
import { CHANGES } from '../formats/recipes/changes';
import {
  Candidates,
  encodedFormula,
  type Piece,
  rarityOf,
  USUAL_DIGESTS,
  type Use,
} from './candidates';
import type { Case, Search } from './cases';
import { lastDigests, trying } from './digests';

const MAX_COST = 14;
const MOST_DISCOUNT = 4;
const PBKDF2_DIGESTS: DigestName[] = [
  'sha256',
  'sha512',
  'sha1',
  'md5',
  'sha384',
  'sha224',
  'sha3-256',
  'sha3-512',
];
/** How far PBKDF2 is run, and the penalty of running it so far. */
const PBKDF2_LENGTHS = [
  [12_000, 0],
  [132_000, 1],
  [660_000, 1],
  [1_500_000, 4],
] as const;
const scryptGuesses = (): [ScryptParameters, number][] =>
  Array.from({ length: 15 }, (_, i) => i + 4).flatMap((logN) =>
    [8, 16, 1, 4, 2, 32].flatMap((blockSize, r) =>
      [1, 2, 3, 4, 5, 8, 10, 16].flatMap((parallelism, p): [ScryptParameters, number][] => {
        const work = logN + Math.log2(blockSize * parallelism);
        // Node's default has no penalty. What is quicker to try comes sooner, even if it is less likely.
        const rarity = (logN < 10 ? 4 : logN < 14 ? 2 : 0) + (r < 2 ? 0 : 3) + Math.min(3 * p, 4);
        const penalty =
          rarity +
          Math.max(-MOST_DISCOUNT, Math.round(work) - 17) +
          (r === 1 && logN !== 14 ? 1 : 0);
        return work <= 21 && logN < 16 * blockSize
          ? [[{ logN, blockSize, parallelism }, penalty]]
          : [];
      }),
    ),
  );

/** Hands out each text of exactly this penalty that may stand in for the password. */
export function* keys(
  candidates: Candidates,
  penalty: number,
  digestPenalty: number,
  use: Use<Piece>,
): Task<void> {
  const { pass } = candidates.ingredients;
  for (const shape of candidates.shapes(true, penalty).filter(({ mode }) => mode === 'digest')) {
    const pieces = [
      candidates.joined(shape.head, 'sha256'),
      pass,
      candidates.joined(shape.tail, 'sha256'),
    ];
    const text = pieces.flatMap((piece) => piece.text || []).join('.');
    yield* use({ text, bytes: Buffer.concat(pieces.map(({ bytes }) => bytes)) });
  }
  for (const digest of [...USUAL_DIGESTS, 'sha384', 'sha224', 'sha3-256', 'sha3-512'] as const) {
    for (const encoding of ENCODINGS) {
      for (const depth of [1, 2]) {
        const left =
          penalty -
          digestPenalty -
          2 * (depth - 1) -
          rarityOf(digest) -
          (encoding === 'hex' ? 0 : 1);
        if (left < 0) continue;
        yield* candidates.digests(
          depth,
          left,
          digest,
          function* ({ values, width, count, formulaAt }) {
            for (let i = 0; i < count; i++) {
              const raw = values.subarray(i * width, (i + 1) * width);
              const bytes = CHANGES[encoding](
                encoding === 'upper' ? CHANGES.hex(raw) : raw,
              ) as Buffer;
              yield* use({ text: encodedFormula(formulaAt(i), encoding), bytes });
            }
          },
        );
      }
    }
  }
}

function saltsOf({ ingredients: { salt, secret }, guess }: Case): [Piece, number][] {
  const both = (a: Piece, b: Piece): Piece => ({
    text: `${a.text}.${b.text}`,
    bytes: Buffer.concat([a.bytes, b.bytes]),
  });
  const own = salt ?? { text: guess.salt ? '$salt' : "''", bytes: Buffer.alloc(0) };
  if (!secret) return [[own, salt ? 0 : 1]];
  return salt
    ? [
        [salt, 0],
        [both(salt, secret), 1],
        [both(secret, salt), 1],
      ]
    : [
        [secret, 0],
        [own, 1],
      ];
}

type Salted = (each: Case, key: Piece, salt: Piece) => Task<void>;

/** Gives the function that hands out every key and salt of exactly one penalty. */
export function inputsOf(
  search: Search,
): (penalty: (each: Case) => number, use: Salted) => Task<void> {
  const benches = search.cases
    .filter(({ guess }) => typeof guess.encoding !== 'string')
    .map((each) => ({
      each,
      unsalted: new Candidates({ ...each.ingredients, salt: undefined }, search.budget),
      salted: each.ingredients.salt && new Candidates(each.ingredients, search.budget),
    }));
  return function* (penalty, use) {
    for (const { each, unsalted, salted } of benches) {
      for (const [salt, saltPenalty] of saltsOf(each)) {
        const left = penalty(each) - each.penalty - saltPenalty;
        if (left >= 0) yield* keys(unsalted, left, 2, (key) => use(each, key, salt));
        if (salted && left >= 3)
          yield* keys(salted, left - 1, 2, function* (key) {
            if (/\$salt\b/.test(key.text)) yield* use(each, key, salt);
          });
        if (salted && left === 3) yield* keys(salted, 1, 2, (key) => use(each, key, salt));
      }
    }
  };
}

/** Tries a derived key as the input of one more digest. */
function* digestOfKey(search: Search, each: Case, text: string, values: Buffer): Task<void> {
  const candidates = new Candidates(each.ingredients, search.budget);
  const batch = {
    values,
    width: values.length,
    count: 1,
    encoding: 'raw',
    formulaAt: () => text,
  } as const;
  for (const [digest] of lastDigests(each).filter(([, penalty]) => penalty === 0)) {
    for (let penalty = 0; penalty <= 2; penalty++)
      yield* candidates.after(batch, penalty, trying(search, each, candidates, digest));
  }
}

/** Compares after every round, up to `most`. */
export function* tryPbkdf2(
  search: Search,
  each: Case,
  key: Piece,
  salt: Piece,
  digest: DigestName,
  most: number,
): Task<void> {
  const { goal } = each.guess;
  const found = (yield {
    kind: 'pbkdf2-rounds',
    digest,
    password: key.bytes,
    salt: salt.bytes,
    rounds: Math.min(most, limits.maxRounds),
    goal: goal.subarray(0, 16),
  }).readUInt32LE();
  search.budget.tried++;
  if (found > 0)
    yield* search.offer(each, pbkdf2Formula(digest, key, salt, found, goal.length), goal.length);
}

function pbkdf2Formula(
  digest: DigestName,
  key: Piece,
  salt: Piece,
  rounds: number,
  length: number,
): string {
  return `pbkdf2_${digest}(${key.text}, ${salt.text}, ${rounds}, ${length})`;
}

export function* searchPbkdf2(search: Search): Task<void> {
  const inputs = inputsOf(search);
  for (let total = 0; total <= MAX_COST; total++) {
    for (const [most, lengthPenalty] of PBKDF2_LENGTHS) {
      for (const [position, digest] of PBKDF2_DIGESTS.entries()) {
        const penalty = ({ guess }: Case): number =>
          total -
          lengthPenalty -
          (position < 3 ? 0 : 2) -
          (most > 132_000 && DIGEST_BYTES[digest] !== guess.goal.length ? 2 : 0);
        yield* inputs(penalty, function* (each, key, salt) {
          yield* tryPbkdf2(search, each, key, salt, digest, most);
          if (most > 12_000 || total > 1) return;
          for (const rounds of [1000, 10_000]) {
            const bytes = yield {
              kind: 'pbkdf2',
              digest,
              password: key.bytes,
              salt: salt.bytes,
              rounds,
              length: 64,
            };
            for (const length of [20, 32, 64])
              yield* digestOfKey(
                search,
                each,
                pbkdf2Formula(digest, key, salt, rounds, length),
                bytes.subarray(0, length),
              );
          }
        });
      }
    }
  }
}

/** With `mayBeHashed`, the key is also tried as the input of one more digest. */
export function* tryScrypt(
  search: Search,
  each: Case,
  key: Piece,
  salt: Piece,
  params: ScryptParameters,
  mayBeHashed = false,
): Task<void> {
  const { goal } = each.guess;
  const formula = (length: number): string =>
    `scrypt(${key.text}, ${salt.text}, ${2 ** params.logN}, ${params.blockSize}, ${params.parallelism}, ${length})`;
  const bytes = yield {
    kind: 'scrypt',
    password: key.bytes,
    salt: salt.bytes,
    ...params,
    length: 64,
  };
  search.budget.tried++;
  const compared = Math.min(goal.length, 64);
  if (bytes.subarray(0, compared).equals(goal.subarray(0, compared)))
    yield* search.offer(each, formula(goal.length), goal.length);
  for (const length of mayBeHashed ? [32, 64] : [])
    yield* digestOfKey(search, each, formula(length), bytes.subarray(0, length));
}

export function* searchScrypt(search: Search): Task<void> {
  const inputs = inputsOf(search);
  const guesses = scryptGuesses();
  for (let total = -MOST_DISCOUNT; total <= MAX_COST; total++) {
    for (const [params, penalty] of guesses) {
      if (penalty > total || 128 * params.blockSize * 2 ** params.logN > limits.maxMemory) continue;
      yield* inputs(
        () => total - penalty,
        (each, key, salt) =>
          tryScrypt(search, each, key, salt, params, total <= 1 && penalty === 0),
      );
    }
  }
}
