import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { textOf } from '../core/arguments';
import { hasCode, type SalternError } from '../core/errors';
import { checkDemands } from '../core/limits';
import type { Password } from '../core/password';
import { OPT_IN } from '../formats/table';
import { type Fold, foldOf, foldToKeep } from '../schemes/origins';
import { type Algorithm, matchingForm, type Reading } from '../schemes/scheme';
import { type Legacy, resolveLegacy } from './legacy';
import { optionsOf, type PolicyOptions, resolveOptions, type Settings } from './options';
import { type Claim, type Claims, Reader } from './reader';
import { Refusals } from './refusal';
import { report, upgradeFailure } from './report';
import { type Spellings, withSpellings } from './spellings';
import { columnsOf, type Stored } from './stored';
import { type Assessment, assess, widestKept } from './strength';
import { checkWrappable } from './wrappable';
import { Writer } from './writer';

export interface WrapOptions extends AsyncOptions {
  /** Where several schemes claim a value, the name of the right one. */
  as?: string | undefined;
}

export interface VerifyOptions extends AsyncOptions {
  /** Make a refusal take the same time whatever is stored, short of a hash above the target. */
  evenTiming?: boolean;
  /** Stands in for the policy's own list, for this call. */
  legacy?: Legacy | undefined;
}

export interface Verified {
  /** The scheme under which the password was right. */
  scheme: string;
  /**
   * To be stored in place of the old hash; null if that is good as it is, or the upgrade failed.
   */
  newHash: string | null;
  /** Present if an upgrade was due and failed. */
  upgradeError?: SalternError;
}

export interface Identity {
  scheme: string;
  [parameter: string]: string | number;
}

/** `weak` hashes are wrapped; `outdated` ones can wait for a login; `locked` means no password. */
export type Inspection =
  | { verdict: 'current' | 'outdated' | 'weak'; identity: Identity }
  | { verdict: 'damaged' | 'unknown'; reason: string }
  | { verdict: 'locked' };

/** Which text opened a hash, and how. */
interface Match {
  claim: Claim;
  spelling: Buffer;
  form: Buffer;
}

function identityOf({ scheme, recipe }: Reading): Identity {
  return { scheme: scheme.name, ...recipe.parameters };
}

/**
 * Verifies any stored hash, and writes strong ones.
 * @example
 * const policy = new PasswordPolicy({ legacy: ['hex-md5'] });
 * const result = await policy.verifyAndUpgrade(attempt, user.hash);
 * if (result?.newHash) await save(user, result.newHash);
 */
export class PasswordPolicy {
  readonly #settings: Settings;
  readonly #reader: Reader;
  readonly #writer: Writer;
  readonly #refusals: Refusals;

  constructor(options: PolicyOptions = {}) {
    this.#settings = resolveOptions(options);
    this.#reader = new Reader(this.#settings);
    this.#writer = new Writer(this.#settings);
    this.#refusals = new Refusals(this.#settings.target, this.#reader);
  }

  /** What this policy writes, with every parameter filled in. */
  get target(): Readonly<Algorithm> {
    return this.#settings.target;
  }

  /** A policy with these options changed. Any `legacy` schemes are added to those it has. */
  extend(options: PolicyOptions): PasswordPolicy {
    return new PasswordPolicy({
      ...optionsOf(this.#settings),
      ...options,
      legacy: [...this.#settings.legacy, ...resolveLegacy(options.legacy ?? [])],
    });
  }

  hash(password: Password, options?: AsyncOptions): Promise<string> {
    return runAsync(this.#hash(password), options);
  }

  hashSync(password: Password): string {
    return runSync(this.#hash(password));
  }

  /** With no password on record, gives false after as much work as the target takes. */
  async verify(password: Password, stored: Stored, options?: VerifyOptions): Promise<boolean> {
    return (await runAsync(this.#verify(password, stored, false, options), options)) !== null;
  }

  verifySync(password: Password, stored: Stored, options?: VerifyOptions): boolean {
    return runSync(this.#verify(password, stored, false, options)) !== null;
  }

  /** Null for a wrong password. */
  verifyAndUpgrade(
    password: Password,
    stored: Stored,
    options?: VerifyOptions,
  ): Promise<Verified | null> {
    return runAsync(this.#verify(password, stored, true, options), options);
  }

  verifyAndUpgradeSync(
    password: Password,
    stored: Stored,
    options?: VerifyOptions,
  ): Verified | null {
    return runSync(this.#verify(password, stored, true, options));
  }

  /**
   * Makes a weak hash strong without its password. Any other value that it can read comes back as
   * it is.
   */
  wrap(stored: string, options?: WrapOptions): Promise<string>;
  wrap(stored: Stored, options?: WrapOptions): Promise<string | null | undefined>;
  wrap(stored: Stored, options?: WrapOptions): Promise<string | null | undefined> {
    return runAsync(this.#wrap(stored, options), options);
  }

  wrapSync(stored: string, options?: WrapOptions): string;
  wrapSync(stored: Stored, options?: WrapOptions): string | null | undefined;
  wrapSync(stored: Stored, options?: WrapOptions): string | null | undefined {
    return runSync(this.#wrap(stored, options));
  }

  /** Null for what is no readable hash; inspect() says why. */
  identify(stored: Stored): Identity | null {
    try {
      const readings = this.#reader.read(stored);
      return readings && identityOf(readings[0]);
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH', 'ERR_SALTERN_UNKNOWN_SCHEME')) return null;
      throw error;
    }
  }

  /** Throws, as verify() does, for a damaged or unknown value. */
  needsUpgrade(stored: Stored): boolean {
    const readings = this.#reader.read(stored);
    return readings !== null && this.#assess(readings[0]).outdated;
  }

  /** A verdict on any stored value. A hash beyond the limits counts as damaged. */
  inspect(stored: Stored): Inspection {
    try {
      const readings = this.#reader.read(stored);
      if (readings === null) return { verdict: 'locked' };
      const [reading] = readings;
      checkDemands(reading.recipe.demands);
      const { weak, outdated } = this.#assess(reading);
      return {
        verdict: weak ? 'weak' : outdated ? 'outdated' : 'current',
        identity: identityOf(reading),
      };
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_UNKNOWN_SCHEME'))
        return { verdict: 'unknown', reason: error.message };
      if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH', 'ERR_SALTERN_LIMIT_EXCEEDED'))
        return { verdict: 'damaged', reason: error.message };
      throw error;
    }
  }

  /**
   * The characters that a column needs for whatever hash() or a login writes. upgradedLength() is
   * exact for one value, and covers one that a policy with another target has wrapped.
   */
  get hashLength(): number {
    const { target, allowDowngrade, peppers, normalize, origin, legacy } = this.#settings;
    // These have a hash rewritten even if its algorithm is stronger than the target's.
    const rewrites =
      peppers.size > 0 ||
      normalize ||
      origin !== undefined ||
      legacy.some((scheme) => !OPT_IN.includes(scheme));
    const kept = allowDowngrade ? [] : widestKept(target, rewrites);
    return Math.max(
      ...[target, ...kept].map((algorithm) => this.#writer.hashLength(algorithm, 'trim-nfc')),
    );
  }

  /** The most characters that a login, or a new password, can put in place of this value. */
  upgradedLength(stored: Stored): number {
    const lengths = (this.#reader.read(stored) ?? []).map((claim) =>
      this.#writer.hashLength(this.#assess(claim).replacement(), foldOf(claim.recipe.origin)),
    );
    return Math.max(this.#writer.hashLength(this.target), ...lengths);
  }

  /** The characters that wrap() would give for this value, without the work. */
  wrappedLength(stored: Stored): number {
    const readings = this.#reader.read(stored);
    return readings && this.#assess(readings[0]).weak
      ? this.#writer.wrappedLength(readings)
      : columnsOf(stored).hash.length;
  }

  /** Throws what wrap() would for this value, or gives the length of its result, without the work. */
  checkWrap(stored: Stored, options?: WrapOptions): number {
    const claims = this.#toWrap(stored, options);
    if (claims === null) return columnsOf(stored).hash.length;
    const length = this.#writer.wrappedLength(claims);
    this.#writer.checkFits(length);
    return length;
  }

  #assess({ scheme, recipe }: Reading): Assessment {
    const { target, allowDowngrade, pepperId } = this.#settings;
    const { outdated, weak, replacement } = assess(recipe, target, allowDowngrade);
    const isOurs = this.#reader.isEnvelope(scheme);
    const hasCurrentPepper = (isOurs ? recipe.parameters?.pepperId : undefined) === pepperId;
    return { outdated: outdated || !hasCurrentPepper, weak: weak && !isOurs, replacement };
  }

  #hash(password: Password): Task<string> {
    return withSpellings(password, this.#settings.normalize, ([bytes]) =>
      this.#writer.hash(this.target, bytes),
    );
  }

  #verify(
    password: Password,
    stored: Stored,
    upgrade: boolean,
    options?: VerifyOptions,
  ): Task<Verified | null> {
    return withSpellings(password, this.#settings.normalize, (spellings) =>
      this.#check(spellings, stored, upgrade, options),
    );
  }

  *#check(
    spellings: Spellings,
    stored: Stored,
    upgrade: boolean,
    options?: VerifyOptions,
  ): Task<Verified | null> {
    const claims = this.#reader.read(stored, options?.legacy && resolveLegacy(options.legacy));
    const refusals = this.#refusals;
    const hashes = options?.evenTiming ? refusals.hashesFor(spellings) : spellings.length;
    if (claims === null) {
      yield refusals.request(hashes, spellings);
      return null;
    }

    const isPadded = options?.evenTiming && !refusals.isTakenBy(claims, hashes);
    if (isPadded) yield { kind: 'hold', request: refusals.request(hashes, spellings) };
    const match = yield* this.#match(claims, spellings);
    if (isPadded) yield { kind: match ? 'leave' : 'outlast' };
    if (match === undefined) return null;

    const { claim, spelling, form } = match;
    if (!upgrade) return { scheme: claim.scheme.name, newHash: null };
    const isStale = this.#settings.normalize && spelling !== spellings[0];
    const { origin, parameters } = claim.recipe;
    const isFolded = this.#reader.isEnvelope(claim.scheme) && parameters?.wraps === undefined;
    const fold = isFolded ? foldOf(origin) : foldToKeep(origin, spelling, form);
    return yield* this.#upgrade(claim, spellings[0], isStale, fold);
  }

  *#match(claims: Claims, spellings: Spellings): Task<Match | undefined> {
    let slowMisses = 0;
    for (const spelling of spellings) {
      for (const claim of claims) {
        const form = yield* matchingForm(claim, spelling, () => {
          if (claim.recipe.algorithm && !this.#assess(claim).weak) slowMisses++;
        });
        if (form !== undefined) return { claim, spelling, form };
      }
    }
    this.#refusals.learn(slowMisses, spellings);
    return undefined;
  }

  *#upgrade(reading: Reading, password: Buffer, isStale: boolean, fold?: Fold): Task<Verified> {
    const scheme = reading.scheme.name;
    const { outdated, replacement } = this.#assess(reading);
    try {
      return {
        scheme,
        newHash:
          outdated || isStale ? yield* this.#writer.hash(replacement(), password, fold) : null,
      };
    } catch (cause) {
      if (hasCode(cause, 'ERR_SALTERN_ABORTED')) throw cause;
      const upgradeError = upgradeFailure(cause);
      report(upgradeError, this.#settings.onUpgradeError);
      return { scheme, newHash: null, upgradeError };
    }
  }

  /** The readings to wrap, or null if the value needs none. */
  #toWrap(stored: Stored, options: WrapOptions | undefined): Claims | null {
    const wanted = options?.as === undefined ? undefined : textOf(options.as, 'as');
    const all = this.#reader.read(stored);
    const chosen = all?.find(({ scheme }) => scheme.name === wanted);
    const claims: Claims | null = chosen ? [chosen] : all;
    if (claims === null || !this.#assess(claims[0]).weak) return null;
    checkWrappable(claims, columnsOf(stored).salt);
    return claims;
  }

  *#wrap(stored: Stored, options: WrapOptions | undefined): Task<string | null | undefined> {
    const claims = this.#toWrap(stored, options);
    if (claims === null) {
      return typeof stored === 'string' || stored === null || stored === undefined
        ? stored
        : columnsOf(stored).hash;
    }
    return yield* this.#writer.wrap(claims);
  }
}
