import type { Task } from '../backend/task';
import { utf8TextOf } from '../core/encodings';
import { passwordBytes, surrogateBytes, wipe } from '../core/password';

/** The byte strings that a password may have been hashed as. The first is the one to write. */
export type Spellings = [Buffer, ...Buffer[]];

export function* withSpellings<T>(
  password: unknown,
  normalize: boolean,
  use: (spellings: Spellings) => Task<T>,
): Task<T> {
  const typed = passwordBytes(password);
  const spellings: Spellings = [typed];
  if (normalize && utf8TextOf(typed)) {
    const text = typed.toString();
    const composed = text.normalize('NFC');
    if (composed !== text) spellings.unshift(Buffer.from(composed));
  }
  const fromBcryptjs = surrogateBytes(password);
  if (fromBcryptjs !== undefined) spellings.push(fromBcryptjs);
  try {
    return yield* use(spellings);
  } finally {
    wipe(...spellings);
  }
}
