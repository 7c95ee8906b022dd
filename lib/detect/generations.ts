// One formula for all the accounts; or, where there is none, one for each generation of hashes.
import type { Task } from '../backend/task';
import { checkFunction, checkObject, integerOf, sizedBytesOf } from '../core/arguments';
import { columnsOf } from '../policy/stored';
import { Detection } from './search';
import type { ColumnGuess, DetectOptions, Found } from './types';

/** Later generations are in the same column of hashes, and in the same one of salts once that is known. */
function sharesColumns(guess: ColumnGuess, chosen: ColumnGuess, usesColumn: boolean): boolean {
  if (usesColumn) return guess === chosen;
  return guess.values.every(
    (stored, i) => columnsOf(stored).hash === columnsOf(chosen.values[i]).hash,
  );
}

function joinGenerations(parts: { found: Found; accounts: number[] }[], index: number): Found {
  const heading = `No one formula fits all the accounts, so there is one for each of ${parts.length} generations. Keep them all in the policy.`;
  const lines = parts.map(({ found, accounts }) => {
    const label = accounts.length > 1 ? 'Accounts' : 'Account';
    return `${label} ${accounts.map((i) => i + 1).join(', ')}: ${found.description.split('\n')[0]}`;
  });
  const open = [...new Set(parts.flatMap(({ found }) => found.open))];
  const entries = parts.flatMap(({ found }) => found.legacy);
  // Two recipes may differ only in their origin, which is no part of their names.
  const legacy = entries.map((entry, i) =>
    typeof entry === 'object' &&
    'recipe' in entry &&
    entries.slice(0, i).some((other) => (other as typeof entry).name === entry.name)
      ? { ...entry, name: `${entry.name}-${i + 1}` }
      : entry,
  );
  return {
    description: [heading, ...lines, ...open].join('\n'),
    legacy,
    open,
    index,
    usesColumn: parts.some(({ found }) => found.usesColumn),
    opens: parts.flatMap(({ accounts }) => accounts.map(() => true)),
  };
}

/** Null unless every account is opened. The guesses are in order, the likeliest first. */
export function* searchAccounts(
  passwords: Buffer[],
  guesses: ColumnGuess[],
  given: DetectOptions | null | undefined,
): Task<Found | null> {
  const options = given ?? {};
  checkObject(options, 'options', ['secret', 'seconds', 'onProgress', 'signal', 'client']);
  if (options.onProgress !== undefined) checkFunction(options.onProgress, 'onProgress');
  const seconds = integerOf(options.seconds ?? 25, 'seconds', 1, 86_400);
  const secret =
    options.secret === undefined ? undefined : sizedBytesOf(options.secret, 'secret', 1, 4096);

  const parts: { found: Found; accounts: number[] }[] = [];
  let [left, candidates] = [[...passwords.keys()], guesses];
  let chosen = guesses[0] as ColumnGuess;
  while (left.length > 0) {
    const accounts = left;
    const found = yield* new Detection(
      accounts.map((i) => passwords[i] as Buffer),
      candidates.map((guess) => ({ ...guess, values: accounts.map((i) => guess.values[i]) })),
      secret,
    ).run(seconds, options.onProgress);
    if (found === null) return null;
    chosen = candidates[found.index] as ColumnGuess;
    candidates = candidates.filter((guess) => sharesColumns(guess, chosen, found.usesColumn));
    parts.push({ found, accounts: accounts.filter((_, i) => found.opens[i]) });
    left = accounts.filter((_, i) => !found.opens[i]);
  }
  return parts.length === 1
    ? (parts[0]?.found as Found)
    : joinGenerations(parts, guesses.indexOf(chosen));
}
