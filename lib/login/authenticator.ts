import { digestOf } from '../algorithms/digests';
import { backend } from '../backend';
import type { AsyncOptions } from '../core/abort';
import { checkFunction, checkObject, isTextOrBytes, kindOf } from '../core/arguments';
import { hasCode, type SalternError } from '../core/errors';
import { type Password, passwordBytes, wipe } from '../core/password';
import { PasswordPolicy } from '../migrate';
import { report, upgradeFailure } from '../migrate/report';
import { type Credential, defaultPasswordOf, readable, readableOnUser } from './credential';

type Found<User> = User | null | undefined | false;

export interface AuthenticatorOptions<User> {
  /** Only ever given a string that is not empty. */
  findUser(username: string): Found<User> | PromiseLike<Found<User>>;
  /** Default: `new PasswordPolicy()`. */
  policy?: PasswordPolicy;
  /** Saves a stronger hash, best only if the row still holds `old`. Without it, none is made. */
  onUpgrade?(user: User, newHash: string, old: Credential): unknown;
  /** The user's stored password. Default: `passwordHash`, `password` or `hash`, with any `salt`; or the kinds it declares. */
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

  constructor(options: AuthenticatorOptions<User>) {
    checkObject(options, 'Authenticator', [
      'findUser',
      'policy',
      'onUpgrade',
      'passwordOf',
      'usernameOf',
      'onError',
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
  }

  /**
   * Gives the user, or null. A user object counts only if findUser confirms it, name and stored
   * password both: otherwise a JSON body could pass off a user of its own making as a name.
   */
  async login(
    who: string | User,
    password: Password,
    options?: AsyncOptions,
  ): Promise<User | null> {
    const copy = ownCopy(password);
    if (copy === null) return null;
    try {
      const user =
        kindOf(who) === 'an object' ? await this.#confirm(who as User) : await this.#find(who);
      return (await this.#check(user, copy, this.#options.onUpgrade !== undefined, options))
        ? user
        : null;
    } finally {
      if (typeof copy !== 'string') wipe(copy);
    }
  }

  /** For a user that the application has loaded itself. It neither looks up nor upgrades. */
  async checkPassword(
    user: User | null | undefined,
    password: Password,
    options?: AsyncOptions,
  ): Promise<boolean> {
    const copy = ownCopy(password);
    try {
      return (
        copy !== null &&
        (await this.#check(
          kindOf(user) === 'an object' ? (user as User) : null,
          copy,
          false,
          options,
        ))
      );
    } finally {
      if (typeof copy !== 'string') wipe(copy ?? undefined);
    }
  }

  #passwordOf(user: User): Credential {
    return this.#options.passwordOf ? this.#options.passwordOf(user) : defaultPasswordOf(user);
  }

  async #find(name: unknown): Promise<User | null> {
    // Databases refuse a NUL, or end the name at it.
    if (typeof name !== 'string' || name === '' || name.includes('\0')) return null;
    return (await this.#options.findUser(name)) || null;
  }

  async #confirm(claimed: User): Promise<User | null> {
    let credential: Credential;
    let names: unknown[];
    try {
      credential = this.#passwordOf(claimed);
      names = this.#options.usernameOf
        ? [this.#options.usernameOf(claimed)]
        : defaultUsernames(claimed);
    } catch {
      return null; // not shaped like a user
    }
    for (const name of credential ? new Set(names) : []) {
      const user = await this.#find(name);
      if (user !== null && isSameCredential(this.#passwordOf(user), credential)) return user;
    }
    return null;
  }

  async #check(
    user: User | null,
    password: Password,
    upgrade: boolean,
    options?: AsyncOptions,
  ): Promise<boolean> {
    const refuse = (): Promise<boolean> =>
      this.policy.verify(password, null, { ...options, evenTiming: true });
    if (user === null) return refuse();
    const { onUpgrade, onError } = this.#options;
    const tell = (error: SalternError): void =>
      report(error, onError && (() => onError(error, user)));
    const credential = this.#passwordOf(user);

    let newHash: string | null;
    try {
      const { stored, legacy } = this.#options.passwordOf
        ? readable(credential)
        : readableOnUser(credential, user);
      const settings = { ...options, legacy, evenTiming: true };
      if (!upgrade) return await this.policy.verify(password, stored, settings);
      const result = await this.policy.verifyAndUpgrade(password, stored, settings);
      if (result === null) return false;
      newHash = result.newHash;
    } catch (error) {
      // An error page for one name and not for others would tell that the user exists.
      if (
        !hasCode(
          error,
          'ERR_SALTERN_MALFORMED_HASH',
          'ERR_SALTERN_UNKNOWN_SCHEME',
          'ERR_SALTERN_LIMIT_EXCEEDED',
          'ERR_SALTERN_NO_PASSWORD_FIELD',
        )
      )
        throw error;
      tell(error);
      return refuse();
    }

    try {
      if (newHash !== null) await onUpgrade?.(user, newHash, credential);
    } catch (cause) {
      tell(upgradeFailure(cause));
    }
    return true;
  }
}
