import { digestOf } from '../algorithms/digests';
import { backend } from '../backend';
import { TRACE } from '../backend/call';
import { tellOfShed } from '../backend/shedding';
import { type AsyncOptions, abortError, clientOf, signalOf } from '../core/abort';
import { checkFunction, checkObject, isTextOrBytes, kindOf } from '../core/arguments';
import { hasCode, SalternError } from '../core/errors';
import { type Password, passwordBytes, wipe } from '../core/password';
import { PasswordPolicy } from '../policy';
import { report, upgradeFailure } from '../policy/report';
import { Admission, type Pass } from './admission';
import {
  type Credential,
  defaultPasswordOf,
  factsOf,
  type Readable,
  readable,
  readableOnUser,
} from './credential';
import { type LoginTrace, observed } from './events';
import { fingerprintOf, RememberedLogins, type RememberOptions } from './remember';
import { SharedAttempts } from './shared-attempts';

type Found<User> = User | null | undefined | false;

/** The options of {@link Authenticator}. */
export interface AuthenticatorOptions<User> {
  /** Gives the user, or nothing. It only ever gets a string that is not empty and has no NUL. */
  findUser(username: string): Found<User> | PromiseLike<Found<User>>;
  /** Default: `new PasswordPolicy()`. */
  policy?: PasswordPolicy;
  /**
   * Saves a stronger hash, only if the row still holds `old`. If it throws, the login still
   * succeeds. Without it, no upgrade is made.
   */
  onUpgrade?(user: User, newHash: string, old: Credential): unknown;
  /**
   * The user's stored password. Default: `passwordHash`, `password` or `hash`, with any `salt`; or
   * else the fields of {@link DeclaredPassword}. Empty and null fields are passed over.
   */
  passwordOf?(user: User): Credential;
  /**
   * The name that findUser knows a user by. Default: each of username, login, email, name and id.
   */
  usernameOf?(user: User): string;
  /**
   * Hears of a failed onUpgrade, and of a stored value that cannot be found or read. Default:
   * process.emitWarning().
   */
  onError?(error: SalternError, user: User): unknown;
  /** Takes a password that was right a moment ago without hashing it again. Off by default. */
  remember?: RememberOptions | undefined;
}

interface Attempt<User> {
  user: User | null;
  /** As it was typed, if the user was found by one. */
  name: string | undefined;
  password: Password;
  upgrade: boolean;
  options: AsyncOptions | undefined;
  trace: LoginTrace | undefined;
}

/** What is stored for a user. `readable` is undefined if there is no user, or nothing can be read. */
interface Stored {
  credential?: Credential;
  readable?: Readable;
  facts?: unknown[] | undefined;
}

/** Null for a wrong password. Whoever saves the new hash takes it out, so that it is saved once. */
type Verdict = { newHash: string | null } | null;

/** A record whose only field is `hash` is read without the policy's legacy schemes. */
function explained(error: SalternError, { legacy }: Readable): SalternError {
  if (error.code !== 'ERR_SALTERN_UNKNOWN_SCHEME' || legacy?.length !== 0) return error;
  return new SalternError(
    error.code,
    "the user's only field for a password is `hash`, which could be the digest of anything, so it is read only in a format that names itself, and not as a legacy scheme; if it is the password's, say so with passwordOf: (user) => user.hash",
  );
}

/** These are about one user's record. An error page for that name would tell that the user exists. */
function isFaultOfRecord(error: unknown): error is SalternError {
  return hasCode(
    error,
    'ERR_SALTERN_MALFORMED_HASH',
    'ERR_SALTERN_UNKNOWN_SCHEME',
    'ERR_SALTERN_LIMIT_EXCEEDED',
    'ERR_SALTERN_NO_PASSWORD_FIELD',
  );
}

function defaultUsernames(user: object): unknown[] {
  const { username, login, email, name, id } = user as Record<string, unknown>;
  return [username, login, email, name, typeof id === 'number' ? String(id) : id];
}

function isSameCredential(a: Credential, b: Credential): boolean {
  const fingerprint = (credential: Credential): Buffer =>
    digestOf('sha256', Buffer.from(JSON.stringify([credential])));
  return backend.equal(fingerprint(a), fingerprint(b));
}

/** Null for what cannot be a password, such as an array from a query string. */
function ownCopy(password: unknown): Password | null {
  try {
    if (!isTextOrBytes(password)) return null;
    const bytes = passwordBytes(password);
    if (typeof password !== 'string') return bytes;
    wipe(bytes);
    return password;
  } catch (error) {
    if (hasCode(error, 'ERR_SALTERN_PASSWORD_TOO_LONG')) return null;
    throw error;
  }
}

/**
 * Logs users in, whatever kind of hash they have, and upgrades it.
 * @example
 * const auth = new Authenticator({ findUser: (name) => users.get(name), onUpgrade: saveHash });
 * const user = await auth.login(username, password); // or null
 */
export class Authenticator<User extends object> {
  readonly policy: PasswordPolicy;
  readonly #options: AuthenticatorOptions<User>;
  readonly #remembered: RememberedLogins | undefined;
  readonly #shared = new SharedAttempts<{ verdict: Verdict; trace: LoginTrace }>();
  readonly #admission: Admission;

  constructor(options: AuthenticatorOptions<User>) {
    checkObject(options, 'Authenticator', [
      'findUser',
      'policy',
      'onUpgrade',
      'passwordOf',
      'usernameOf',
      'onError',
      'remember',
    ]);
    checkFunction(options.findUser, 'findUser');
    for (const name of ['onUpgrade', 'passwordOf', 'usernameOf', 'onError'] as const) {
      if (options[name] !== undefined) checkFunction(options[name], name);
    }
    this.policy = options.policy ?? new PasswordPolicy();
    checkFunction(
      this.policy.verifyAndUpgrade,
      'policy must be a PasswordPolicy: its verifyAndUpgrade',
    );
    this.#options = { ...options };
    this.#remembered = options.remember ? new RememberedLogins(options.remember) : undefined;
    this.#admission = new Admission(this.policy, options.remember || undefined);
  }

  /**
   * Gives the user, or null. An unknown user, a locked one, and one with a damaged or cheap hash
   * all take the same work. An array, an object or an over-long value in place of the password
   * fails at once.
   * @param who A name, or a user. A JSON body can look like a user, so findUser must confirm its
   * name and stored password.
   * @param password The password: text, taken as UTF-8, or bytes.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the login, where that can be foreseen
   * before findUser runs.
   * @throws Any other fault of the server, such as a missing pepper.
   */
  login(who: string | User, password: Password, options?: AsyncOptions): Promise<User | null> {
    const find = (): Promise<User | null> =>
      kindOf(who) === 'an object' ? this.#confirm(who as User) : this.#find(who);
    const name = typeof who === 'string' ? who : undefined;
    return this.#attempt(find, {
      name,
      password,
      upgrade: this.#options.onUpgrade !== undefined,
      options,
    });
  }

  /**
   * For a user that the application has loaded itself. It neither looks up nor upgrades.
   * @param user It is taken on trust.
   * @param password The password: text, taken as UTF-8, or bytes.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  async checkPassword(
    user: User | null | undefined,
    password: Password,
    options?: AsyncOptions,
  ): Promise<boolean> {
    const given = kindOf(user) === 'an object' ? (user as User) : null;
    return (
      (await this.#attempt(given, { name: undefined, password, upgrade: false, options })) !== null
    );
  }

  #attempt(
    who: User | null | (() => Promise<User | null>),
    given: Omit<Attempt<User>, 'user' | 'trace'>,
  ): Promise<User | null> {
    return observed(async (trace) => {
      const password = ownCopy(given.password);
      if (password === null) return null;
      let pass: Pass | undefined;
      let verdict: Verdict = null;
      try {
        if (typeof who === 'function')
          pass = this.#admission.enter(given.name, password, given.options);
        const user = typeof who === 'function' ? await who() : who;
        pass?.arrive();
        if (trace) trace.foundAt = performance.now();
        const attempt = { ...given, user, password, trace };
        const stored = this.#storedFor(user);
        verdict = this.#remembered
          ? await this.#checkOrRecall(attempt, stored, this.#remembered)
          : await this.#check(attempt, stored);
        pass?.end(verdict !== null);
        pass = undefined;
        if (verdict?.newHash) await this.#save(attempt, stored, verdict);
        return verdict && user;
      } finally {
        pass?.end(false);
        if (typeof password !== 'string') wipe(password);
      }
    });
  }

  #passwordOf(user: User): Credential {
    return this.#options.passwordOf ? this.#options.passwordOf(user) : defaultPasswordOf(user);
  }

  async #find(name: unknown): Promise<User | null> {
    // Databases refuse a NUL, or end the name at it.
    if (typeof name !== 'string' || name === '' || name.includes('\0')) return null;
    return (await this.#options.findUser(name)) || null;
  }

  async #confirm(given: User): Promise<User | null> {
    let credential: Credential;
    let names: unknown[];
    try {
      credential = this.#passwordOf(given);
      names = this.#options.usernameOf
        ? [this.#options.usernameOf(given)]
        : defaultUsernames(given);
    } catch {
      return null; // not shaped like a user
    }
    for (const name of credential ? new Set(names) : []) {
      const user = await this.#find(name);
      if (user !== null && isSameCredential(this.#passwordOf(user), credential)) return user;
    }
    return null;
  }

  #tell(error: SalternError, user: User): void {
    const { onError } = this.#options;
    report(error, onError && (() => onError(error, user)));
  }

  #storedFor(user: User | null): Stored {
    if (user === null) return {};
    const credential = this.#passwordOf(user);
    try {
      const found = this.#options.passwordOf
        ? readable(credential)
        : readableOnUser(credential, user);
      return { credential, readable: found, facts: this.#remembered && factsOf(found) };
    } catch (error) {
      if (!isFaultOfRecord(error)) throw error;
      this.#tell(error, user);
      return {};
    }
  }

  async #checkOrRecall(
    attempt: Attempt<User>,
    stored: Stored,
    remembered: RememberedLogins,
  ): Promise<Verdict> {
    const { name, password, upgrade, options, trace } = attempt;
    const signal = signalOf(options);
    const client = clientOf(options);
    if (signal?.aborted) throw abortError(signal);
    // An unknown name takes the same steps, and its attempts are shared in the same way. Otherwise,
    // sending one attempt many times at once would show whether the user exists.
    const fingerprint = fingerprintOf(password, [upgrade, stored.facts]);
    const entry = remembered.find(fingerprint);
    if (entry) {
      if (trace) Object.assign(trace, { scheme: entry.scheme, isRemembered: true });
      return { newHash: null };
    }

    const check = async (
      signal: AbortSignal | undefined,
    ): Promise<{ verdict: Verdict; trace: LoginTrace }> => {
      const own: LoginTrace = { waitMs: 0, scheme: null };
      // The check may outlive this caller, who wipes its copy when it leaves.
      const copy = ownCopy(password) as Password;
      try {
        const verdict = await this.#check(
          { ...attempt, password: copy, options: { client, signal }, trace: own },
          stored,
        );
        if (verdict) remembered.add(fingerprint, own.scheme);
        return { verdict, trace: own };
      } finally {
        if (typeof copy !== 'string') wipe(copy);
        if (trace) Object.assign(trace, own);
      }
    };
    // Without a name, all unknown users would look equal. And on the edge, where there is no queue, one
    // request must never wait for another, which may be stopped at any moment.
    if (name === undefined || backend.queue === undefined) return (await check(signal)).verdict;
    // Only within one client, or a quiet one would get a busy one's turn.
    const key = JSON.stringify([fingerprint, name, client]);
    const outcome = await this.#shared.join(key, signal, check).catch((error) => {
      if (hasCode(error, 'ERR_SALTERN_QUEUE_FULL')) tellOfShed(error, signal);
      throw error;
    });
    if (trace) Object.assign(trace, { scheme: outcome.trace.scheme, waitMs: outcome.trace.waitMs });
    return outcome.verdict;
  }

  async #check(
    { user, password, upgrade, options, trace }: Attempt<User>,
    { readable }: Stored,
  ): Promise<Verdict> {
    const settings = { ...options, evenTiming: true, ...(trace && { [TRACE]: trace }) };
    const fail = (): Promise<null> => this.policy.verify(password, null, settings).then(() => null);
    if (user === null || readable === undefined) return fail();
    try {
      const { stored, legacy } = readable;
      if (upgrade)
        return await this.policy.verifyAndUpgrade(password, stored, { ...settings, legacy });
      const isRight = await this.policy.verify(password, stored, { ...settings, legacy });
      return isRight ? { newHash: null } : null;
    } catch (error) {
      if (!isFaultOfRecord(error)) throw error;
      this.#tell(explained(error, readable), user);
      return fail();
    }
  }

  async #save(
    { user, trace }: Attempt<User>,
    { credential }: Stored,
    verdict: NonNullable<Verdict>,
  ): Promise<void> {
    const newHash = verdict.newHash as string;
    verdict.newHash = null;
    try {
      await this.#options.onUpgrade?.(user as User, newHash, credential);
      if (trace) trace.isUpgraded = true;
    } catch (cause) {
      this.#tell(upgradeFailure(cause), user as User);
    }
  }
}
