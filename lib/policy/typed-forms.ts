import type { Task } from '../backend/task';
import { utf8TextOf } from '../core/encodings';
import { passwordBytes, surrogateBytes, wipe } from '../core/password';

/** The byte strings that a password may have been hashed as. The first is the one to write. */
export type TypedForms = [Buffer, ...Buffer[]];

export function* withTypedForms<T>(
  password: unknown,
  normalize: boolean,
  use: (typedForms: TypedForms) => Task<T>,
): Task<T> {
  const typed = passwordBytes(password);
  const typedForms: TypedForms = [typed];
  if (normalize && utf8TextOf(typed)) {
    const text = typed.toString();
    const composed = text.normalize('NFC');
    if (composed !== text) typedForms.unshift(Buffer.from(composed));
  }
  const fromBcryptjs = surrogateBytes(password);
  if (fromBcryptjs !== undefined) typedForms.push(fromBcryptjs);
  try {
    return yield* use(typedForms);
  } finally {
    wipe(...typedForms);
  }
}
