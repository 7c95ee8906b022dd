// What takes the place of a stored hash after a right password.
import type { Task } from '../backend/task';
import {
  dropsMoreThanNormalization,
  looksEscaped,
  normalizationOf,
  normalizationToKeep,
  type Origin,
} from '../formats/common/origins';
import {
  type Algorithm,
  awaitDigest,
  type Derivation,
  derivations,
  matches,
  type Opening,
} from '../formats/common/scheme';
import type { OldReading } from '../formats/envelope-reading';
import type { Settings } from './options';
import type { Reader, Reading, Readings } from './reader';
import { type Assessment, assess, isSound } from './strength';
import type { TypedForms } from './typed-forms';
import { checkKeepable, readingsToRecord, sharesDigest } from './wrappable';
import type { Writer } from './writer';

/** Which text opened a hash, and how. */
export interface Match extends Opening {
  reading: Reading;
  typedForm: Buffer;
}

const oldOf = (reading: Reading): OldReading => reading.old ?? reading;

/** Whether the old system took other texts for this one, in a way that no direct hash can record. */
function mergesWithOthers(reading: Reading, password?: Buffer): boolean {
  const { mergesPasswords = false, origin } = oldOf(reading).hasher;
  return mergesPasswords || dropsMoreThanNormalization(origin, password);
}

/** The readings that a wrapped hash needs in order to open for the same texts as the hash that was read. */
function readingsToKeep(reading: Reading, readings: Readings, digest: Uint8Array): Readings {
  return readings
    .filter((other) => sharesDigest(other, reading) && !other.old?.isFurther)
    .map((other): Reading => {
      const recorded = other.hasher.parameters?.origin as Origin | undefined;
      return other.old ? { ...other, ...other.old, digest, givenOrigin: recorded } : other;
    }) as Readings;
}

/**
 * The text that opened a hash need not be its user's password, and a direct hash of another text
 * would lock that user out. So there are three outcomes:
 *
 * - The old system merged passwords, as `md5(lower($pass))` does. The old digest is wrapped, and
 *   stays so, which keeps every text that opened it.
 * - The text looks like something that was made from the password, such as the password and its
 *   salt, or its escaped form. Nothing is written at this login.
 * - Otherwise it is the password, and gets a direct hash.
 */
export class Upgrader {
  readonly #settings: Settings;
  readonly #reader: Reader;
  readonly #writer: Writer;

  constructor(settings: Settings, reader: Reader, writer: Writer) {
    this.#settings = settings;
    this.#reader = reader;
    this.#writer = writer;
  }

  assess(reading: Reading): Assessment {
    const { sharing, target, isTargetGiven } = this.#settings;
    const own = this.#assessAlone(reading);
    if (sharing === undefined) return own;
    const replacement = (): Algorithm => {
      const best = own.replacement();
      return sharing.draftFor(best) ? best : target;
    };
    if (!sharing.areReading(reading.text)) return { ...own, outdated: true, replacement };
    // Django rewrites any count of iterations but its own, so the two would take turns for ever.
    const { algorithm } = reading.hasher;
    const isDjangos =
      !isTargetGiven &&
      reading.text.startsWith('pbkdf2_sha256$') &&
      algorithm &&
      isSound(algorithm);
    return { ...own, outdated: own.outdated && !isDjangos, replacement };
  }

  #assessAlone({ hasher, isEnvelope }: Reading): Assessment {
    const { target, allowDowngrade, pepperId } = this.#settings;
    const { outdated, weak, replacement } = assess(hasher, target, allowDowngrade);
    const hasCurrentPepper = (isEnvelope ? hasher.parameters?.pepperId : undefined) === pepperId;
    return { outdated: outdated || !hasCurrentPepper, weak: weak && !isEnvelope, replacement };
  }

  /** The most characters that upgrade() can give. */
  longest(readings: Readings): number {
    const lengths = readings.map((reading) => {
      const algorithm = this.assess(reading).replacement();
      const direct = this.#writer.hashLength(algorithm, normalizationOf(reading.hasher.origin));
      if (this.#settings.sharing || !mergesWithOthers(reading)) return direct;
      // A wrapped hash does not show its old digest, whose length takes four digits at most.
      const kept = readingsToKeep(reading, readings, new Uint8Array(1000));
      return Math.max(direct, this.#writer.wrappedLength(kept, algorithm));
    });
    return Math.max(...lengths);
  }

  /** Null if the hash is to stay as it is. */
  *upgrade(match: Match, readings: Readings, [preferred]: TypedForms): Task<string | null> {
    const { reading, typedForm, form } = match;
    const { outdated, replacement } = this.assess(reading);
    const isStale = this.#settings.normalize && typedForm !== preferred;
    if (!outdated && !isStale) return null;

    const others = readings.filter((other) => other !== reading);
    if (mergesWithOthers(reading, typedForm)) return yield* this.#keepWrapped(match, readings);
    for (const other of others) {
      if (mergesWithOthers(other, typedForm) && (yield* matches(other, typedForm)))
        return yield* this.#keepWrapped(match, readings);
    }
    const { origin } = reading.hasher;
    const mayHaveMade = (each: Reading): boolean =>
      oldOf(each).hasher.mayHaveMade?.(typedForm) === true;
    if (
      (!mayHaveMade(reading) && others.some(mayHaveMade)) ||
      looksEscaped(origin, typedForm, form)
    )
      return null;

    const isNormalized = reading.isEnvelope && reading.old === undefined;
    const normalization = isNormalized
      ? normalizationOf(origin)
      : normalizationToKeep(origin, typedForm, form);
    const { sharing } = this.#settings;
    // The other side must go on hashing what it does now. If that is not the password itself, the hash stays.
    const isOfTheirRecipe = reading.isLegacy && sharing?.areReading(reading.text);
    const isChanged = normalization !== undefined || !form.equals(preferred);
    if (sharing && (isChanged || isOfTheirRecipe || sharing.objectionTo(preferred, replacement())))
      return null;
    return yield* this.#writer.hash(replacement(), preferred, normalization);
  }

  *#keepWrapped({ reading, form, index }: Match, readings: Readings): Task<string | null> {
    const { outdated, replacement } = this.assess({
      ...reading,
      hasher: { ...reading.hasher, obsolete: false },
    });
    if (!outdated || this.#settings.sharing) return null;
    const digest = reading.old
      ? yield* awaitDigest(derivations(reading.old.hasher, form)[index] as Derivation)
      : reading.digest;
    const all = readingsToKeep(reading, readings, digest);
    const kept = reading.old ? all : readingsToRecord(all, this.#reader);
    // A scheme that was given for this one call could not be found again.
    if (!kept.every(({ scheme }) => this.#reader.has(scheme))) return null;
    checkKeepable(kept);
    return yield* this.#writer.wrap(kept, replacement());
  }
}
