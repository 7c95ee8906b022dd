// What takes the place of a stored hash after a right password.
import type { Task } from '../backend/task';
import {
  dropsMoreThanFold,
  foldOf,
  foldToKeep,
  looksEscaped,
  type Origin,
} from '../formats/common/origins';
import {
  type Derivation,
  derivations,
  matches,
  type Opening,
  settle,
} from '../formats/common/scheme';
import type { OldReading } from '../formats/envelope';
import type { Settings } from './options';
import type { Claim, Claims, Reader } from './reader';
import type { Spellings } from './spellings';
import { type Assessment, assess } from './strength';
import { checkKeepable, sharesDigest } from './wrappable';
import type { Writer } from './writer';

/** Which text opened a hash, and how. */
export interface Match extends Opening {
  claim: Claim;
  spelling: Buffer;
}

const oldOf = (claim: Claim): OldReading => claim.old ?? claim;

/** Whether the old system took other texts for this one, in a way that no direct hash can record. */
function mergesWithOthers(claim: Claim, password?: Buffer): boolean {
  const { mergesPasswords = false, origin } = oldOf(claim).recipe;
  return mergesPasswords || dropsMoreThanFold(origin, password);
}

/** The readings that a wrapped hash needs in order to open for the same texts as `claim`'s hash. */
function readingsToKeep(claim: Claim, claims: Claims, digest: Uint8Array): Claims {
  return claims
    .filter((other) => sharesDigest(other, claim))
    .map((other): Claim => {
      const recorded = other.recipe.parameters?.origin as Origin | undefined;
      return other.old ? { ...other, ...other.old, digest, givenOrigin: recorded } : other;
    }) as Claims;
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

  assess({ recipe, isEnvelope }: Pick<Claim, 'recipe' | 'isEnvelope'>): Assessment {
    const { target, allowDowngrade, pepperId } = this.#settings;
    const { outdated, weak, replacement } = assess(recipe, target, allowDowngrade);
    const hasCurrentPepper = (isEnvelope ? recipe.parameters?.pepperId : undefined) === pepperId;
    return { outdated: outdated || !hasCurrentPepper, weak: weak && !isEnvelope, replacement };
  }

  /** The most characters that upgrade() can give. */
  longest(claims: Claims): number {
    const lengths = claims.map((claim) => {
      const algorithm = this.assess(claim).replacement();
      const direct = this.#writer.hashLength(algorithm, foldOf(claim.recipe.origin));
      if (!mergesWithOthers(claim)) return direct;
      // A wrapped hash does not show its old digest, whose length takes four digits at most.
      const kept = readingsToKeep(claim, claims, new Uint8Array(1000));
      return Math.max(direct, this.#writer.wrappedLength(kept, algorithm));
    });
    return Math.max(...lengths);
  }

  /** Null if the hash is to stay as it is. */
  *upgrade(match: Match, claims: Claims, [preferred]: Spellings): Task<string | null> {
    const { claim, spelling, form } = match;
    const { outdated, replacement } = this.assess(claim);
    const isStale = this.#settings.normalize && spelling !== preferred;
    if (!outdated && !isStale) return null;

    const others = claims.filter((other) => other !== claim);
    if (mergesWithOthers(claim, spelling)) return yield* this.#keepWrapped(match, claims);
    for (const other of others) {
      if (mergesWithOthers(other, spelling) && (yield* matches(other, spelling)))
        return yield* this.#keepWrapped(match, claims);
    }
    const { origin } = claim.recipe;
    const mayHaveMade = (each: Claim): boolean =>
      oldOf(each).recipe.mayHaveMade?.(spelling) === true;
    if ((!mayHaveMade(claim) && others.some(mayHaveMade)) || looksEscaped(origin, spelling, form))
      return null;

    const isFolded = claim.isEnvelope && claim.old === undefined;
    const fold = isFolded ? foldOf(origin) : foldToKeep(origin, spelling, form);
    return yield* this.#writer.hash(replacement(), preferred, fold);
  }

  *#keepWrapped({ claim, form, index }: Match, claims: Claims): Task<string | null> {
    const { outdated, replacement } = this.assess({
      ...claim,
      recipe: { ...claim.recipe, obsolete: false },
    });
    if (!outdated) return null;
    const digest = claim.old
      ? yield* settle(derivations(claim.old.recipe, form)[index] as Derivation)
      : claim.digest;
    const kept = readingsToKeep(claim, claims, digest);
    // A scheme that was given for this one call could not be found again.
    if (!kept.every(({ scheme }) => this.#reader.has(scheme))) return null;
    checkKeepable(kept);
    return yield* this.#writer.wrap(kept, replacement());
  }
}
