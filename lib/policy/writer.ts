// Makes the strings that a policy hands out, and tells their lengths beforehand.
import { BCRYPT_KEY_BYTES } from '../algorithms/bcrypt-key';
import type { Task } from '../backend/task';
import { SalternError } from '../core/errors';
import { wipe } from '../core/password';
import { applyNormalization, type Normalization } from '../formats/common/origins';
import type { Algorithm } from '../formats/common/scheme';
import { type Contents, envelopeHeader, outerSecret } from '../formats/envelope';
import { bcryptAs } from '../formats/spellings';
import { complete, type Draft, draftBcryptSha256, draftFor } from '../formats/writers';
import type { Settings } from './options';
import type { Readings } from './reader';
import { MAX_STORED_CHARACTERS } from './stored';

export class Writer {
  readonly #settings: Settings;
  #targetLength: number | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** With a normalization, the hash opens for every text that normalizes to the same. */
  *hash(algorithm: Algorithm, password: Buffer, normalization?: Normalization): Task<string> {
    const { pepperId } = this.#settings;
    if (pepperId !== undefined || normalization !== undefined)
      return yield* this.#envelop(
        algorithm,
        normalization ? applyNormalization(normalization, password) : password,
        {
          pepperId,
          origin: normalization,
        },
      );
    const draft = this.#directDraft(algorithm, password);
    this.checkFits(draft.length);
    return yield* complete(draft, password);
  }

  wrap(readings: Readings, algorithm = this.#settings.target): Task<string> {
    return this.#envelop(algorithm, readings[0].digest, this.#contentsOf(readings));
  }

  /** The longest that hash() gives, whatever the password. */
  hashLength(algorithm: Algorithm, normalization?: Normalization): number {
    const { pepperId, longPasswords, sharing, target } = this.#settings;
    if (sharing) return (sharing.draftFor(algorithm) ?? (sharing.draftFor(target) as Draft)).length;
    const direct = draftFor(algorithm).length;
    const enveloped =
      pepperId !== undefined || normalization !== undefined
        ? envelopeHeader({ pepperId, origin: normalization }).length + direct
        : 0;
    const mayPrehash =
      algorithm.scheme === 'bcrypt' && longPasswords === 'prehash' && pepperId === undefined;
    return Math.max(enveloped, mayPrehash ? draftBcryptSha256(algorithm.cost).length : direct);
  }

  wrappedLength(readings: Readings, algorithm?: Algorithm): number {
    this.#targetLength ??= draftFor(this.#settings.target).length;
    const outerLength = algorithm ? draftFor(algorithm).length : this.#targetLength;
    return envelopeHeader(this.#contentsOf(readings)).length + outerLength;
  }

  #contentsOf(wrapped: Readings): Contents {
    return {
      pepperId: this.#settings.pepperId,
      origin: wrapped.find(({ givenOrigin }) => givenOrigin)?.givenOrigin,
      wrapped,
    };
  }

  checkFits(length: number): void {
    const most = Math.min(this.#settings.maxLength, MAX_STORED_CHARACTERS);
    if (length <= most) return;
    throw new SalternError(
      'ERR_SALTERN_HASH_TOO_LONG',
      `the new hash needs ${length} characters, and maxLength is ${most}; widen the column`,
    );
  }

  #directDraft(algorithm: Algorithm, password: Buffer): Draft {
    const { sharing, version = '2b' } = this.#settings;
    const objection = sharing?.objectionTo(password, algorithm);
    if (objection)
      throw new SalternError(
        'ERR_SALTERN_PASSWORD_TOO_LONG',
        `password ${objection}, so ${sharing?.names.join(' and ')} would cut it short or reject it`,
      );
    if (sharing) return sharing.draftFor(algorithm) as Draft;
    if (
      algorithm.scheme !== 'bcrypt' ||
      (password.length <= BCRYPT_KEY_BYTES && !password.includes(0))
    )
      return bcryptAs(version)(algorithm) ?? draftFor(algorithm);
    if (this.#settings.longPasswords === 'prehash') return draftBcryptSha256(algorithm.cost);
    throw new SalternError(
      'ERR_SALTERN_PASSWORD_TOO_LONG',
      `password is over ${BCRYPT_KEY_BYTES} bytes or holds a NUL, and the policy refuses what bcrypt would cut short`,
    );
  }

  *#envelop(algorithm: Algorithm, input: Uint8Array, contents: Contents): Task<string> {
    const { pepperId, peppers } = this.#settings;
    const header = envelopeHeader(contents);
    const draft = draftFor(algorithm);
    this.checkFits(header.length + draft.length);
    const secret = outerSecret(pepperId === undefined ? undefined : peppers.get(pepperId), input);
    try {
      return header + (yield* complete(draft, secret));
    } finally {
      wipe(secret);
    }
  }
}
