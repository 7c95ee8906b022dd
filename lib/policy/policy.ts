import { traceOf } from '../backend/call';
import { runAsync, runSync, type Task } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { textOf } from '../core/arguments';
import { hasCode, invalidArgument, SalternError } from '../core/errors';
import { checkDemands } from '../core/limits';
import type { Password } from '../core/password';
import { mayNeedSaltColumn } from '../formats/common/salt-column';
import { type Algorithm, open, type Scheme, type SchemeReading } from '../formats/common/scheme';
import type { BcryptVersion } from '../formats/spellings';
import { OPT_IN } from '../formats/table';
import { FailedLogins } from './failed-logins';
import { type Legacy, resolveLegacy } from './legacy';
import { optionsOf, type PolicyOptions, resolveOptions, type Settings } from './options';
import { Reader, type Reading, type Readings } from './reader';
import { report, upgradeFailure } from './report';
import { cannotWrap, type OtherSystem } from './sharing';
import { columnsOf, type Stored } from './stored';
import { type Assessment, widestKept } from './strength';
import { type TypedForms, withTypedForms } from './typed-forms';
import { type Match, Upgrader } from './upgrade';
import { checkHasNoRivals, checkWrappable, isNamedBy, readingsToRecord } from './wrappable';
import { Writer } from './writer';

/** The options of {@link PasswordPolicy.wrap}. */
export interface WrapOptions extends AsyncOptions {
  /** Where several schemes can read a value, the name of the one to try first. */
  as?: string | undefined;
}

/** The options of {@link PasswordPolicy.verify}. */
export interface VerifyOptions extends AsyncOptions {
  /** Make a failed login take the same time whatever is stored, short of a hash above the target. */
  evenTiming?: boolean;
  /** Stands in for the policy's own list, for this call. */
  legacy?: Legacy | undefined;
}

/** The outcome of a right password. */
export interface Verified {
  /** The scheme under which the password was right. */
  scheme: string;
  /**
   * To be stored in place of the old hash; null if that is good as it is, if the queue had no room for
   * the upgrade, or if that failed.
   */
  newHash: string | null;
  /** Present if an upgrade was due and failed. */
  upgradeError?: SalternError;
}

/** A hash's scheme and parameters, such as `cost`. It has no salt or digest. */
export interface Identity {
  scheme: string;
  [parameter: string]: string | number;
}

/** `weak` hashes are wrapped; `outdated` ones can wait for a login; `locked` means no password. */
export type Inspection =
  | { verdict: 'current' | 'outdated' | 'weak'; identity: Identity }
  | { verdict: 'damaged' | 'unknown'; reason: string }
  | { verdict: 'locked' };

/** The hashes that a policy writes without an envelope, and that a recipe may read as well. */
const DIRECT = /^\$(?:2b|argon2id|scrypt|pbkdf2[-\w]*|6|bcrypt-sha256)\$/;

function identityOf({ scheme, hasher }: SchemeReading): Identity {
  return { scheme: scheme.name, ...hasher.parameters };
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
  readonly #failedLogins: FailedLogins;
  readonly #upgrader: Upgrader;

  /**
   * Checks the options.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for an unknown option, or for those that cannot go
   * together.
   */
  constructor(options: PolicyOptions = {}) {
    this.#settings = resolveOptions(options);
    this.#reader = new Reader(this.#settings);
    this.#writer = new Writer(this.#settings);
    this.#failedLogins = new FailedLogins(this.#settings, this.#reader);
    this.#upgrader = new Upgrader(this.#settings, this.#reader, this.#writer);
  }

  /** What this policy writes, with every parameter filled in. */
  get target(): Readonly<Algorithm & { version?: BcryptVersion }> {
    const { target, version } = this.#settings;
    return version ? { ...target, version } : target;
  }

  /** The other systems that read the table. */
  get sharedWith(): readonly OtherSystem[] {
    return [...(this.#settings.sharing?.names ?? [])];
  }

  /** Whether a listed scheme may need a salt from another column. */
  get takesSalt(): boolean {
    return this.#settings.legacy.some(
      (scheme) => !OPT_IN.includes(scheme) && mayNeedSaltColumn(scheme),
    );
  }

  /**
   * A policy with these options changed. Any `legacy` schemes are added to those it has.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   */
  extend(options: PolicyOptions): PasswordPolicy {
    return new PasswordPolicy({
      ...optionsOf(this.#settings),
      ...options,
      legacy: [...this.#settings.legacy, ...resolveLegacy(options.legacy ?? [])],
    });
  }

  /**
   * Makes a hash at the target, with a random salt.
   * @param password The password: text, taken as UTF-8, or bytes.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_PASSWORD_TOO_LONG if long passwords are to be refused.
   * @throws ERR_SALTERN_HASH_TOO_LONG if the result would not fit the column.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  hash(password: Password, options?: AsyncOptions): Promise<string> {
    return runAsync(this.#hash(password), options);
  }

  /** As {@link hash}, blocking this thread and bypassing the queue. */
  hashSync(password: Password): string {
    return runSync(this.#hash(password));
  }

  /**
   * Tells whether the password is right. With no password on record, it gives false after as much
   * work as the target takes.
   * @param password The password: text, taken as UTF-8, or bytes.
   * @param stored The stored hash.
   * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be
   * read.
   * @throws ERR_SALTERN_UNKNOWN_PEPPER if the hash names a pepper that the policy lacks.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  async verify(password: Password, stored: Stored, options?: VerifyOptions): Promise<boolean> {
    return (await runAsync(this.#verify(password, stored, false, options), options)) !== null;
  }

  /** As {@link verify}, blocking this thread and bypassing the queue. */
  verifySync(password: Password, stored: Stored, options?: VerifyOptions): boolean {
    return runSync(this.#verify(password, stored, false, options)) !== null;
  }

  /**
   * As {@link verify}, giving null for a wrong password. Save any `newHash` only if the row still
   * holds the old one.
   * @param password The password: text, taken as UTF-8, or bytes.
   * @param stored The stored hash.
   * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be
   * read.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  verifyAndUpgrade(
    password: Password,
    stored: Stored,
    options?: VerifyOptions,
  ): Promise<Verified | null> {
    return runAsync(this.#verify(password, stored, true, options), options);
  }

  /** As {@link verifyAndUpgrade}, blocking this thread and bypassing the queue. */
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
   * @param stored The stored hash.
   * @throws ERR_SALTERN_AMBIGUOUS_HASH for a salt that no scheme uses or that holds the digest, and
   * for a value that two listed schemes read, unless `as` names one.
   * @throws ERR_SALTERN_INVALID_ARGUMENT while the table is shared.
   * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be
   * read.
   * @throws ERR_SALTERN_HASH_TOO_LONG if the result would not fit the column.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  wrap(stored: string, options?: WrapOptions): Promise<string>;
  wrap(stored: Stored, options?: WrapOptions): Promise<string | null | undefined>;
  wrap(stored: Stored, options?: WrapOptions): Promise<string | null | undefined> {
    return runAsync(this.#wrap(stored, options), options);
  }

  /** As {@link wrap}, blocking this thread and bypassing the queue. */
  wrapSync(stored: string, options?: WrapOptions): string;
  wrapSync(stored: Stored, options?: WrapOptions): string | null | undefined;
  wrapSync(stored: Stored, options?: WrapOptions): string | null | undefined {
    return runSync(this.#wrap(stored, options));
  }

  /**
   * A hash's scheme and parameters. Null for what is no readable hash; inspect() says why.
   * @param stored The stored hash.
   */
  identify(stored: Stored): Identity | null {
    try {
      const readings = this.#read(stored);
      return readings && identityOf(readings[0]);
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_MALFORMED_HASH', 'ERR_SALTERN_UNKNOWN_SCHEME')) return null;
      throw error;
    }
  }

  /**
   * Tells whether a login would replace this hash.
   * @param stored The stored hash.
   * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be
   * read.
   */
  needsUpgrade(stored: Stored): boolean {
    const readings = this.#read(stored);
    return readings !== null && this.#assess(readings[0]).outdated;
  }

  /**
   * A verdict on any stored value. A hash beyond the limits counts as damaged.
   * @param stored The stored hash.
   */
  inspect(stored: Stored): Inspection {
    try {
      const readings = this.#read(stored);
      if (readings === null) return { verdict: 'locked' };
      const [reading] = readings;
      checkDemands(reading.hasher.demands);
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
      this.#settings.sharing !== undefined ||
      peppers.size > 0 ||
      normalize ||
      origin !== undefined ||
      legacy.some((scheme) => !OPT_IN.includes(scheme));
    const kept = allowDowngrade ? [] : widestKept(target, rewrites);
    return Math.max(
      ...[target, ...kept].map((algorithm) => this.#writer.hashLength(algorithm, 'trim-nfc')),
    );
  }

  /**
   * The most characters that a login, or a new password, can put in place of this value.
   * @param stored The stored hash.
   */
  upgradedLength(stored: Stored): number {
    const readings = this.#read(stored, this.#settings.legacy);
    return Math.max(
      this.#writer.hashLength(this.target),
      readings ? this.#upgrader.longest(readings) : 0,
    );
  }

  /**
   * The characters that wrap() would give for this value, without the work.
   * @param stored The stored hash.
   */
  wrappedLength(stored: Stored): number {
    const readings = this.#read(stored);
    return readings && this.#assess(readings[0]).weak
      ? this.#writer.wrappedLength(readingsToRecord(readings, this.#reader))
      : columnsOf(stored).hash.length;
  }

  /**
   * Throws what wrap() would for this value, or gives the length of its result, without the work.
   * @param stored The stored hash.
   */
  checkWrap(stored: Stored, options?: WrapOptions): number {
    const readings = this.#toWrap(stored, options);
    if (readings === null) return columnsOf(stored).hash.length;
    const length = this.#writer.wrappedLength(readings);
    this.#writer.checkFits(length);
    return length;
  }

  /**
   * A recipe such as `bcrypt(sha256($pass))` can read what this policy writes, and nothing in the
   * value tells the two apart. A value that could be this policy's own work is taken for that
   * first, so that it is called current, is never wrapped, and logs in with one hash.
   *
   * A login gives the list of schemes that it reads by. Only then is a wrapped hash read in every way.
   */
  #read(stored: Stored, legacy?: readonly Scheme[]): Readings | null {
    const readings = this.#reader.read(stored, legacy, legacy === undefined);
    const last = readings?.at(-1);
    if (!readings || !last || last === readings[0] || last.isLegacy) return readings;
    const { version, sharing } = this.#settings;
    const isOwn = DIRECT.test(last.setting) || last.setting.startsWith(`$${version}$`);
    if (!isOwn && !sharing?.areReading(last.text)) return readings;
    return this.#assess(last).outdated ? readings : [last, ...readings.slice(0, -1)];
  }

  /** If the arguments are the wrong way round, the reader's error would be about a password. */
  #readForLogin(password: Buffer, stored: Stored, legacy: readonly Scheme[]): Readings | null {
    try {
      return this.#read(stored, legacy);
    } catch (error) {
      const isAboutValue = hasCode(
        error,
        'ERR_SALTERN_UNKNOWN_SCHEME',
        'ERR_SALTERN_MALFORMED_HASH',
      );
      if (!isAboutValue || !this.#looksLikeHash(password)) throw error;
      throw new SalternError(
        error.code,
        'the arguments look swapped: the password comes first and the stored hash second, but the first is a hash and the second is none',
      );
    }
  }

  #looksLikeHash(password: Buffer): boolean {
    try {
      return this.#read(password) !== null;
    } catch {
      return false; // an application's scheme may throw anything, and quote the password in it
    }
  }

  #assess(reading: Reading): Assessment {
    return this.#upgrader.assess(reading);
  }

  #hash(password: Password): Task<string> {
    return withTypedForms(password, this.#settings.normalize, ([bytes]) =>
      this.#writer.hash(this.target, bytes),
    );
  }

  #verify(
    password: Password,
    stored: Stored,
    upgrade: boolean,
    options?: VerifyOptions,
  ): Task<Verified | null> {
    return withTypedForms(password, this.#settings.normalize, (typedForms) =>
      this.#check(typedForms, stored, upgrade, options),
    );
  }

  *#check(
    typedForms: TypedForms,
    stored: Stored,
    upgrade: boolean,
    options?: VerifyOptions,
  ): Task<Verified | null> {
    const legacy = options?.legacy ? resolveLegacy(options.legacy) : this.#settings.legacy;
    const readings = this.#readForLogin(typedForms[0], stored, legacy);
    const failedLogins = this.#failedLogins;
    const hashes = options?.evenTiming ? failedLogins.hashesFor(typedForms) : typedForms.length;
    if (readings === null) {
      yield failedLogins.request(hashes, typedForms);
      return null;
    }

    const trace = traceOf(options);
    if (trace) trace.scheme = readings[0].scheme.name;
    const isFilled = options?.evenTiming && !failedLogins.isTakenBy(readings, hashes);
    if (isFilled) yield { kind: 'start-filler', request: failedLogins.request(hashes, typedForms) };
    const match = yield* this.#match(readings, typedForms);
    if (isFilled) yield { kind: match ? 'cancel-filler' : 'finish-filler' };
    if (match === undefined) return null;

    const scheme = match.reading.scheme.name;
    if (trace) trace.scheme = scheme;
    try {
      const newHash = upgrade ? yield* this.#upgrader.upgrade(match, readings, typedForms) : null;
      return { scheme, newHash };
    } catch (cause) {
      if (hasCode(cause, 'ERR_SALTERN_ABORTED')) throw cause;
      const upgradeError = upgradeFailure(cause);
      // A busy server is no fault to report. A later login upgrades the hash.
      if (!hasCode(cause, 'ERR_SALTERN_QUEUE_FULL'))
        report(upgradeError, this.#settings.onUpgradeError);
      return { scheme, newHash: null, upgradeError };
    }
  }

  *#match(readings: Readings, typedForms: TypedForms): Task<Match | undefined> {
    let slowMisses = 0;
    for (const typedForm of typedForms) {
      for (const reading of readings) {
        const opening = yield* open(reading, typedForm, () => {
          if (reading.hasher.algorithm && !this.#assess(reading).weak) slowMisses++;
        });
        if (opening) return { reading, typedForm, ...opening };
      }
    }
    this.#failedLogins.learn(slowMisses, typedForms);
    return undefined;
  }

  /** The readings to wrap, or null if the value needs none. */
  #toWrap(stored: Stored, options: WrapOptions | undefined): Readings | null {
    if (this.#settings.sharing) throw invalidArgument(cannotWrap(this.sharedWith));
    const wanted = options?.as === undefined ? undefined : textOf(options.as, 'as');
    const all = this.#read(stored);
    if (all === null) return null;
    const readings = readingsToRecord(all, this.#reader, wanted);
    if (!this.#assess(readings[0]).weak) return null;
    if (!isNamedBy(readings[0], wanted)) checkHasNoRivals(all);
    checkWrappable(readings, columnsOf(stored).salt);
    return readings;
  }

  *#wrap(stored: Stored, options: WrapOptions | undefined): Task<string | null | undefined> {
    const readings = this.#toWrap(stored, options);
    if (readings === null) {
      return typeof stored === 'string' || stored === null || stored === undefined
        ? stored
        : columnsOf(stored).hash;
    }
    return yield* this.#writer.wrap(readings);
  }
}
