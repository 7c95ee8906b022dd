import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { hasCode, SalternError } from '../core/errors';
import { checkDemands } from '../core/limits';
import type { Password } from '../core/password';
import { type Algorithm, matches, type Reading } from '../schemes/scheme';
import { Decoy } from './decoy';
import { type PolicyOptions, resolveOptions, type Settings } from './options';
import {
  columnsOf,
  type Legacy,
  Reader,
  type Readings,
  resolveLegacy,
  type Stored,
} from './reader';
import { report, upgradeFailure } from './report';
import { type Spellings, withSpellings } from './spellings';
import { type Assessment, assess } from './strength';
import { Writer } from './writer';

export interface VerifyOptions extends AsyncOptions {
  /** Make a wrong password take as long as the target does, however cheap the stored hash is. */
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
  readonly #options: PolicyOptions;
  readonly #settings: Settings;
  readonly #reader: Reader;
  readonly #writer: Writer;
  readonly #decoy: Decoy;

  constructor(options: PolicyOptions = {}) {
    this.#settings = resolveOptions(options);
    this.#options = { ...options };
    this.#reader = new Reader(this.#settings.legacy, this.#settings.peppers);
    this.#writer = new Writer(this.#settings);
    this.#decoy = new Decoy(this.#settings.target);
  }

  /** What this policy writes, with every parameter filled in. */
  get target(): Readonly<Algorithm> {
    return this.#settings.target;
  }

  /** A policy with these options changed. Any `legacy` schemes are added to those it has. */
  extend(options: PolicyOptions): PasswordPolicy {
    return new PasswordPolicy({
      ...this.#options,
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
  wrap(stored: string, options?: AsyncOptions): Promise<string>;
  wrap(stored: Stored, options?: AsyncOptions): Promise<string | null | undefined>;
  wrap(stored: Stored, options?: AsyncOptions): Promise<string | null | undefined> {
    return runAsync(this.#wrap(stored), options);
  }

  wrapSync(stored: string): string;
  wrapSync(stored: Stored): string | null | undefined;
  wrapSync(stored: Stored): string | null | undefined {
    return runSync(this.#wrap(stored));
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

  /** The characters that a column needs for hash(), with a password of any length. */
  get hashLength(): number {
    return this.#writer.longestHash();
  }

  /** The characters that wrap() would give for this value, without the work. */
  wrappedLength(stored: Stored): number {
    const readings = this.#reader.read(stored);
    return readings && this.#assess(readings[0]).weak
      ? this.#writer.wrappedLength(readings[0])
      : columnsOf(stored).hash.length;
  }

  #assess({ scheme, recipe }: Reading): Assessment {
    const { target, allowDowngrade, pepperId } = this.#settings;
    const { outdated, weak, replacement } = assess(recipe, target, allowDowngrade);
    const isOurs = scheme.name === 'wrapped' || scheme.name === 'peppered';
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
    const readings = this.#reader.read(stored, options?.legacy && resolveLegacy(options.legacy));
    if (readings === null) {
      yield* this.#decoy.run(spellings);
      return null;
    }
    const start = performance.now();
    for (const spelling of spellings) {
      for (const reading of readings) {
        if (!(yield* matches(reading, spelling))) continue;
        const isStale = this.#settings.normalize && spelling !== spellings[0];
        return upgrade
          ? yield* this.#upgrade(reading, spellings[0], isStale)
          : { scheme: reading.scheme.name, newHash: null };
      }
    }
    if (options?.evenTiming && !this.#takesTargetTime(readings))
      yield* this.#decoy.run(spellings, performance.now() - start);
    return null;
  }

  #takesTargetTime([{ recipe }]: Readings): boolean {
    return (
      recipe.algorithm?.scheme === this.target.scheme &&
      !assess({ ...recipe, obsolete: false }, this.target, false).outdated
    );
  }

  *#upgrade(reading: Reading, password: Buffer, isStale: boolean): Task<Verified> {
    const scheme = reading.scheme.name;
    const { outdated, replacement } = this.#assess(reading);
    try {
      return {
        scheme,
        newHash: outdated || isStale ? yield* this.#writer.hash(replacement(), password) : null,
      };
    } catch (cause) {
      if (hasCode(cause, 'ERR_SALTERN_ABORTED')) throw cause;
      const upgradeError = upgradeFailure(cause);
      report(upgradeError, this.#settings.onUpgradeError);
      return { scheme, newHash: null, upgradeError };
    }
  }

  *#wrap(stored: Stored): Task<string | null | undefined> {
    const readings = this.#reader.read(stored);
    if (readings === null || !this.#assess(readings[0]).weak) {
      return typeof stored === 'string' || stored === null || stored === undefined
        ? stored
        : columnsOf(stored).hash;
    }
    // Only a password could tell which is right, and the wrong one would lock the user out.
    if (readings.length > 1) {
      const names = readings.map(({ scheme }) => scheme.name).join(' or ');
      throw new SalternError(
        'ERR_SALTERN_AMBIGUOUS_HASH',
        `the stored value could be ${names}; wrap it with a policy that reads only the right one`,
      );
    }
    checkDemands(readings[0].recipe.demands);
    return yield* this.#writer.wrap(readings[0]);
  }
}
