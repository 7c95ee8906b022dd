// The search among hashes in a known format, of something other than the password itself.
import type { Task } from '../backend/task';
import { toLosslessText } from '../core/encodings';
import { argon2Hasher } from '../formats/argon2';
import {
  awaitDigest,
  derivations,
  matches,
  readWith,
  type Scheme,
  type SchemeReading,
} from '../formats/common/scheme';
import { CHANGES } from '../formats/recipes/changes';
import { formatNamed, type Step, stepFor } from '../formats/recipes/hash-steps';
import { Candidates, type Piece } from './candidates';
import type { Case, Search } from './cases';
import { keys } from './derivations';
import { CRYPT_DIGEST } from './layouts';

const MAX_COST = 14;
/** The penalty of the guess that a hash was made of another in the same format. */
const TWICE = 2;

/** What comes before the salt in the settings that give a digest of so many characters, and their penalties. */
const PREFIXES: Record<number, [string, number][]> = {
  22: [
    ['$1$', 0],
    ['$apr1$', 2],
  ],
  31: [
    ['$2y$10$', 0],
    ['$2y$12$', 2],
    ['$2y$08$', 2],
    ['$2y$11$', 3],
  ],
  43: [
    ['$5$', 0],
    ['$5$rounds=10000$', 2],
  ],
  86: [
    ['$6$', 0],
    ['$6$rounds=10000$', 2],
  ],
};

function* digestText({ hasher, write }: Step, key: Buffer): Task<string> {
  const [derivation] = derivations(hasher, key);
  return derivation ? write(yield* awaitDigest(derivation)) : '';
}

function readingOf({ guess: { encoding, goal } }: Case): SchemeReading | null {
  const format = typeof encoding === 'string' && formatNamed(encoding);
  return format ? readWith(format as Scheme, goal.toString()) : null;
}

/** The stored value is a whole hash, and so gives its own parameters. */
export function* searchStoredFormat(search: Search): Task<void> {
  const benches = search.cases.flatMap((each) => {
    const reading = readingOf(each);
    if (reading === null) return [];
    return { each, reading, candidates: new Candidates(each.ingredients, search.budget) };
  });
  for (let total = 0; total <= MAX_COST; total++) {
    for (const { each, reading, candidates } of benches) {
      const { goal } = each.guess;
      const { setting, digest } = reading;
      const name = reading.scheme.name.replaceAll('-', '_');
      const { pass, secret } = each.ingredients;
      const penalty = total - each.penalty;
      function* attempt({ text, bytes }: Piece): Task<void> {
        search.budget.tried++;
        if (yield* matches(reading, bytes))
          yield* search.offer(each, `${name}(${text})`, goal.length);
      }

      if (name === 'argon2' && secret && penalty === 0) {
        const hasher = argon2Hasher(setting, digest.length, secret.bytes);
        if (yield* matches({ digest, hasher }, pass.bytes))
          yield* search.offer(each, `argon2(${pass.text}, ${secret.text})`, goal.length);
      }
      const inner = penalty === TWICE && stepFor(setting, digest.length);
      if (inner) {
        const text = yield* digestText(inner, pass.bytes);
        yield* attempt({ text: `${name}(${pass.text})`, bytes: Buffer.from(setting + text) });
        yield* attempt({ text: `digest_of(${name}(${pass.text}))`, bytes: Buffer.from(text) });
      }
      if (penalty < 0) continue;
      yield* keys(candidates, penalty, 1, function* (key) {
        // PHP, which alone writes $2y$, ends the key at a NUL. So do some others.
        const ended = { text: `cstring(${key.text})`, bytes: CHANGES.cstring(key.bytes) };
        const isRaw = name === 'bcrypt' && key.text.startsWith('raw(');
        const forms = !isRaw ? [key] : goal.includes('$2y$') ? [ended, key] : [key, ended];
        for (const form of key.bytes.includes(0) ? forms : forms.slice(0, 1)) yield* attempt(form);
      });
    }
  }
}

/** The settings that crypt(3) may have got, with the salt or the secret for its salt. */
function settingsOf({ guess, ingredients: { salt, secret } }: Case): [Piece, number][] {
  const isBcrypt = guess.goal.length === 31;
  return (PREFIXES[guess.goal.length] ?? []).flatMap(([prefix, penalty]) =>
    [salt, secret].flatMap((piece): [Piece, number][] => {
      if (piece === undefined) return [];
      // It reads no more of a salt than this.
      const most = isBcrypt ? 22 : guess.goal.length === 22 ? 8 : 16;
      const text = piece.bytes.length > most ? `substr(${piece.text}, 0, ${most})` : piece.text;
      const end = isBcrypt ? '' : '$';
      const bytes = Buffer.concat([
        Buffer.from(prefix),
        piece.bytes.subarray(0, most),
        Buffer.from(end),
      ]);
      return [[{ text: `'${prefix}'.${text}${end && `.'${end}'`}`, bytes }, penalty]];
    }),
  );
}

/** The stored value is only the digest that crypt(3) puts after its setting. */
export function* searchCryptDigests(search: Search): Task<void> {
  const benches = search.cases
    .filter(({ guess }) => guess.encoding === CRYPT_DIGEST)
    .flatMap((each) =>
      settingsOf(each).flatMap(([setting, penalty]) => {
        const step = stepFor(toLosslessText(setting.bytes), each.guess.goal.length);
        const candidates = new Candidates(each.ingredients, search.budget);
        return step ? { each, setting, step, candidates, penalty: penalty + each.penalty } : [];
      }),
    );
  for (let total = 0; total <= MAX_COST; total++) {
    for (const { each, setting, step, candidates, penalty } of benches) {
      if (penalty > total) continue;
      yield* keys(candidates, total - penalty, 1, function* (key) {
        const { goal } = each.guess;
        search.budget.tried++;
        if ((yield* digestText(step, key.bytes)) === goal.toString())
          yield* search.offer(each, `digest_of(crypt(${key.text}, ${setting.text}))`, goal.length);
      });
    }
  }
}
