// Each guess at the layout of the stored value, with each way of turning the inputs into bytes.
import type { Task } from '../backend/task';
import { utf8TextOf } from '../core/encodings';
import { hashedForms, type SystemName } from '../formats/common/origins';
import { CHANGES, type ChangeName } from '../formats/recipes/changes';
import type { Budget, Ingredients, Piece } from './candidates';
import type { LayoutGuess } from './layouts';

export interface Case {
  penalty: number;
  guess: LayoutGuess;
  ingredients: Ingredients;
  /** The system that changed the password to `ingredients.pass`. */
  origin?: SystemName | undefined;
  /** Which guess at a table's columns it is from. */
  columnGuess?: number;
}

/** What each line of search is given. */
export interface Search {
  cases: Case[];
  budget: Budget;
  /** Hears of a formula whose `length` bytes begin as the goal does. */
  offer(found: Case, formula: string, length: number): Task<void>;
}

type Form = Piece & { penalty: number; origin?: SystemName };

export const ESCAPING_ORIGINS: SystemName[] = ['wordpress', 'phpbb', 'opencart', 'invision'];

/** The password as each of those systems would have changed it, where that is not among `known`. */
function withEscapedForms(known: Form[], password: Buffer): Form[] {
  const forms = [...known];
  for (const origin of ESCAPING_ORIGINS) {
    for (const bytes of hashedForms(origin, password))
      if (!forms.some((form) => form.bytes.equals(bytes)))
        forms.push({ text: '$pass', bytes, penalty: 1, origin });
  }
  return forms;
}

/** The value as it is, and after each change that gives other bytes. */
function formsOf(piece: Piece, changes: Partial<Record<ChangeName, number>>): Form[] {
  const forms = [{ ...piece, penalty: 0 }];
  for (const [name, penalty] of Object.entries(changes)) {
    const bytes = CHANGES[name as ChangeName](piece.bytes);
    if (bytes && !forms.some((form) => form.bytes.equals(bytes)))
      forms.push({ text: `${name}(${piece.text})`, bytes, penalty });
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

/** .NET fills an HMAC's key by repeating a shorter salt. */
function repeated({ text, bytes, penalty }: Form): Form[] {
  const count = 64 / bytes.length;
  return Number.isInteger(count) && count > 1 && count <= 8
    ? [
        {
          text: Array(count).fill(text).join('.'),
          bytes: Buffer.alloc(64, bytes),
          penalty: penalty + 2,
        },
      ]
    : [];
}

function saltFormsOf(bytes: Buffer, { isCut }: LayoutGuess): Form[] {
  const isHex = CHANGES.unhex(bytes) !== null;
  const isPadded = bytes.at(-1) === 0x3d;
  const forms = formsOf(
    { text: '$salt', bytes },
    {
      unhex: 0,
      unbase64: isHex ? 4 : isPadded ? 0 : 1,
      utf16le: 1,
      trim: 0,
      binary: 0,
      ...(!isCut && { lower: isPadded ? 5 : 2, unicode_lower: 2, upper: 5 }),
    },
  );
  const decoded =
    forms.find(({ text }) => text.startsWith('un') && !text.startsWith('unicode')) ??
    (forms[0] as Form);
  // Bytes that are encoded together often begin with a version, or with two lengths.
  const afterHeader = (isCut ? [1, 8] : [])
    .filter(
      (skipped) =>
        [16, 32].includes(decoded.bytes.length - skipped) && decoded.bytes.readUInt8() < 4,
    )
    .map((skipped) => ({
      text: `substr(${decoded.text}, ${skipped}, ${decoded.bytes.length - skipped})`,
      bytes: decoded.bytes.subarray(skipped),
      penalty: -1,
    }));
  return [...forms, ...repeated(decoded), ...afterHeader];
}

export function casesOf(
  guesses: LayoutGuess[],
  password: Buffer,
  secret: Buffer | undefined,
): Case[] {
  const changed = formsOf(
    { text: '$pass', bytes: password },
    // `binary` is Latin-1 wherever that has the character, and so accepts all that `latin1` does.
    {
      binary: 1,
      utf16le: 1,
      nfc: 2,
      nfkc: 2,
      trim: 1,
      unbinary: 4,
      lower: 5,
      upper: 5,
      utf16be: 6,
    },
  );
  const passwords = withEscapedForms(changed, password);
  const secrets = secret
    ? formsOf(
        { text: secretText(secret).text, bytes: secret },
        { unhex: 1, unbase64: 3, utf16le: 1 },
      )
    : [undefined];
  const cases = guesses.flatMap((guess) => {
    const salts = guess.salt?.length ? saltFormsOf(guess.salt, guess) : [undefined];
    // A second salt goes where a secret would.
    const keys = guess.salt2
      ? formsOf({ text: '$salt2', bytes: guess.salt2 }, { unhex: 1, unbase64: 1 })
      : secrets;
    return passwords.flatMap((pass) =>
      salts.flatMap((salt) =>
        keys.flatMap((key) => {
          const [isPassWide, ...others] = [pass, salt, key].map((form) =>
            form?.text.startsWith('utf16le'),
          );
          const isWide = others.includes(true);
          if (isWide && !isPassWide) return [];
          const penalty = guess.penalty + pass.penalty + (salt?.penalty ?? 0) + (key?.penalty ?? 0);
          const ingredients = { pass, salt, secret: key, isWide };
          return { penalty, guess, ingredients, origin: pass.origin };
        }),
      ),
    );
  });
  return cases.sort((a, b) => a.penalty - b.penalty);
}
