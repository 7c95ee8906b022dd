// Each division of the stored value, with each way of turning the inputs into bytes.
import type { Task } from '../../backend/task';
import { utf8TextOf } from '../../core/encodings';
import { CHANGES, type ChangeName } from '../../schemes/recipes/changes';
import type { Division } from './divisions';
import type { Budget, Ingredients, Piece } from './workbench';

export interface Case {
  cost: number;
  division: Division;
  ingredients: Ingredients;
}

/** What each line of search is given. */
export interface Search {
  cases: Case[];
  budget: Budget;
  /** Hears of a formula whose `length` bytes begin as the goal does. */
  offer(found: Case, formula: string, length: number): Task<void>;
}

type Form = Piece & { cost: number };

/** The value as it is, and after each change that gives other bytes. */
function formsOf(piece: Piece, changes: Partial<Record<ChangeName, number>>): Form[] {
  const forms = [{ ...piece, cost: 0 }];
  for (const [name, cost] of Object.entries(changes)) {
    const bytes = CHANGES[name as ChangeName](piece.bytes);
    if (bytes && !forms.some((form) => form.bytes.equals(bytes)))
      forms.push({ text: `${name}(${piece.text})`, bytes, cost });
  }
  return forms;
}

/** A secret that is no text is written as hex, so that a recipe stays plain JSON. */
export function secretText(secret: Buffer): { text: string; value: string } {
  const value = utf8TextOf(secret);
  return value === undefined
    ? { text: 'unhex($secret)', value: secret.toString('hex') }
    : { text: '$secret', value };
}

export function casesOf(
  divisions: Division[],
  password: Buffer,
  secret: Buffer | undefined,
): Case[] {
  const passwords = formsOf(
    { text: '$pass', bytes: password },
    { latin1: 1, binary: 1, utf16le: 1, nfc: 2, nfkc: 2, trim: 1, lower: 5, upper: 5, utf16be: 6 },
  );
  const secrets = secret
    ? formsOf(
        { text: secretText(secret).text, bytes: secret },
        { unhex: 1, unbase64: 3, utf16le: 1 },
      )
    : [undefined];
  const cases = divisions.flatMap((division) => {
    const bytes = division.salt;
    const isHex = bytes && CHANGES.unhex(bytes) !== null;
    const isPadded = bytes?.at(-1) === 0x3d;
    const salts = bytes?.length
      ? formsOf(
          { text: '$salt', bytes },
          { unhex: 0, unbase64: isHex ? 4 : isPadded ? 0 : 1, utf16le: 1, trim: 0, latin1: 1 },
        )
      : [undefined];
    return passwords.flatMap((pass) =>
      salts.flatMap((salt) =>
        secrets.flatMap((key) => {
          const [isPassWide, ...others] = [pass, salt, key].map((form) =>
            form?.text.startsWith('utf16le'),
          );
          const isWide = others.includes(true);
          if (isWide && !isPassWide) return [];
          const cost = division.cost + pass.cost + (salt?.cost ?? 0) + (key?.cost ?? 0);
          return { cost, division, ingredients: { pass, salt, secret: key, isWide } };
        }),
      ),
    );
  });
  return cases.sort((a, b) => a.cost - b.cost);
}
