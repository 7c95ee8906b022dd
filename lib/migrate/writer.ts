// Makes the strings that a policy hands out.

import { BCRYPT_KEY_BYTES } from '../algorithms/bcrypt-key';
import type { Task } from '../backend/task';
import { SalternError } from '../core/errors';
import { wipe } from '../core/password';
import { envelopeHeader, outerSecret } from '../formats/envelope';
import { complete, type Draft, draftBcryptSha256, draftFor } from '../formats/writers';
import type { Algorithm, Reading } from '../schemes/scheme';
import type { Settings } from './options';
import { MAX_STORED_CHARACTERS } from './reader';

export class Writer {
  readonly #settings: Settings;
  #targetLength: number | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  *hash(algorithm: Algorithm, password: Buffer): Task<string> {
    if (this.#settings.pepperId !== undefined) return yield* this.#envelop(algorithm, password);
    const draft = this.#directDraft(algorithm, password);
    this.#checkFits(draft.length);
    return yield* complete(draft, password);
  }

  wrap(old: Reading): Task<string> {
    return this.#envelop(this.#settings.target, old.digest, old);
  }

  longestHash(): number {
    const { target, pepperId, longPasswords } = this.#settings;
    if (pepperId !== undefined) return envelopeHeader(pepperId).length + draftFor(target).length;
    return (
      target.scheme === 'bcrypt' && longPasswords === 'prehash'
        ? draftBcryptSha256(target.cost)
        : draftFor(target)
    ).length;
  }

  wrappedLength(old: Reading): number {
    this.#targetLength ??= draftFor(this.#settings.target).length;
    return envelopeHeader(this.#settings.pepperId, old).length + this.#targetLength;
  }

  #checkFits(length: number): void {
    const most = Math.min(this.#settings.maxLength, MAX_STORED_CHARACTERS);
    if (length <= most) return;
    throw new SalternError(
      'ERR_SALTERN_HASH_TOO_LONG',
      `the new hash needs ${length} characters, and maxLength is ${most}; widen the column`,
    );
  }

  #directDraft(algorithm: Algorithm, password: Buffer): Draft {
    if (
      algorithm.scheme !== 'bcrypt' ||
      (password.length <= BCRYPT_KEY_BYTES && !password.includes(0))
    )
      return draftFor(algorithm);
    if (this.#settings.longPasswords === 'prehash') return draftBcryptSha256(algorithm.cost);
    throw new SalternError(
      'ERR_SALTERN_PASSWORD_TOO_LONG',
      `password is over ${BCRYPT_KEY_BYTES} bytes or holds a NUL, and the policy refuses what bcrypt would cut short`,
    );
  }

  *#envelop(algorithm: Algorithm, input: Uint8Array, old?: Reading): Task<string> {
    const { pepperId, peppers } = this.#settings;
    const header = envelopeHeader(pepperId, old);
    const draft = draftFor(algorithm);
    this.#checkFits(header.length + draft.length);
    const secret = outerSecret(pepperId === undefined ? undefined : peppers.get(pepperId), input);
    try {
      return header + (yield* complete(draft, secret));
    } finally {
      wipe(secret);
    }
  }
}
