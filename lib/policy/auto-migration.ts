import { randomText } from '../backend/random';
import { runAsync, runSync, type Task, withPassword } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { booleanOf, checkObject, integerOf } from '../core/arguments';
import { hasCode, invalidArgument } from '../core/errors';
import type { Password } from '../core/password';
import { matches, type SchemeReading } from '../formats/common/scheme';
import { desCrypt } from '../formats/des-crypt';
import { hexSha1 } from '../formats/hex';
import { SHA_CRYPT_DEFAULT_ROUNDS } from '../formats/sha-crypt';
import { complete, draftSha512Crypt } from '../formats/writers';
import { Reader } from './reader';
import { report, upgradeFailure } from './report';
import { columnsOf } from './stored';

/** The options of {@link AutoMigration}. */
export interface AutoMigrationOptions {
  /** The length of salts (16 at most), nonces and generated passwords. Default 10. */
  defaultLength?: number;
  /** Leave look-alike characters out of generated passwords. Default true. */
  readability?: boolean | 0 | 1;
  /** Have verify() give a fresh hash rather than true. Default true. */
  migrate?: boolean | 0 | 1;
}

type StoredText = string | null | undefined;

const LOOK_ALIKES = '0Oo1Il|!2Zz5sS$6b9qCcKkUuVvWwXx.,:;~-^\'"`';
const CLASSES = [/[a-z]/, /[A-Z]/, /\d/, /\W/];
const MIGRATED = [
  'des-crypt',
  'hex-sha1',
  'md5-crypt',
  'apr1',
  'ldap',
  'sha256-crypt',
  'sha512-crypt',
];

const reader = new Reader({ legacy: [desCrypt, hexSha1] });

function printableWithout(leftOut: string): string {
  return Array.from({ length: 94 }, (_, i) => String.fromCharCode(33 + i))
    .filter((character) => !leftOut.includes(character))
    .join('');
}

function perlBoolean(value: unknown, name: string): boolean {
  return value === 0 || value === 1 ? value === 1 : booleanOf(value, name);
}

/** Redrawing the whole text keeps every text with all four classes equally likely. */
function mixedText(length: number, alphabet: string): string {
  integerOf(length, 'length', CLASSES.length, 4096);
  for (;;) {
    const text = randomText(length, alphabet);
    if (CLASSES.every((pattern) => pattern.test(text))) return text;
  }
}

function readStored(raw: Password, stored: StoredText): SchemeReading | undefined {
  try {
    return reader.read(stored)?.[0];
  } catch (error) {
    const isSwapped =
      hasCode(error, 'ERR_SALTERN_UNKNOWN_SCHEME') &&
      typeof raw === 'string' &&
      /^\$[156]\$.*\$/.test(raw);
    throw isSwapped
      ? invalidArgument('the arguments look swapped: the password comes first')
      : error;
  }
}

/**
 * Text::Password::AutoMigration: moves old Unix hashes to `$6$`. For new systems, use
 * PasswordPolicy.
 * @example const fresh = await new AutoMigration().verify(attempt, stored); // false, or the hash to store
 */
export class AutoMigration {
  defaultLength: number;
  readability: boolean;
  migrate: boolean;

  constructor(options: AutoMigrationOptions = {}) {
    checkObject(options, 'AutoMigration', ['defaultLength', 'readability', 'migrate']);
    this.defaultLength = integerOf(
      options.defaultLength ?? 10,
      'defaultLength',
      CLASSES.length,
      4096,
    );
    this.readability = perlBoolean(options.readability ?? true, 'readability');
    this.migrate = perlBoolean(options.migrate ?? true, 'migrate');
  }

  /**
   * False for a wrong password. For the right one, the hash to store; or true, with `migrate` off.
   * DES, `$1$`, `$apr1$`, hex SHA-1, LDAP, `$5$` and `$6$` become a fresh `$6$` with no fewer
   * rounds. Any other hash comes back as it is.
   * @param raw The password.
   * @param stored The stored hash.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_MALFORMED_HASH or ERR_SALTERN_UNKNOWN_SCHEME for a value that cannot be
   * read.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  verify(raw: Password, stored: StoredText, options?: AsyncOptions): Promise<string | boolean> {
    return runAsync(
      withPassword(raw, (bytes) => this.#verify(raw, bytes, stored)),
      options,
    );
  }

  /** As {@link verify}, blocking this thread and bypassing the queue. */
  verifySync(raw: Password, stored: StoredText): string | boolean {
    return runSync(withPassword(raw, (bytes) => this.#verify(raw, bytes, stored)));
  }

  /**
   * A `$6$` hash; 100 characters with the default salt length.
   * @param raw The password.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  encrypt(raw: Password, options?: AsyncOptions): Promise<string> {
    return runAsync(
      withPassword(raw, (bytes) => this.#encrypt(bytes)),
      options,
    );
  }

  /** As {@link encrypt}, blocking this thread and bypassing the queue. */
  encryptSync(raw: Password): string {
    return runSync(withPassword(raw, (bytes) => this.#encrypt(bytes)));
  }

  /**
   * Random printable ASCII, with lower case, upper case, a digit and a symbol.
   * @param length Default: `defaultLength`.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   */
  nonce(length = this.defaultLength): string {
    return mixedText(length, printableWithout(''));
  }

  /**
   * A random password and its hash.
   * @param length Default: `defaultLength`.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  async generate(
    length = this.defaultLength,
    options?: AsyncOptions,
  ): Promise<[password: string, hash: string]> {
    const password = this.#password(length);
    return [password, await this.encrypt(password, options)];
  }

  /** As {@link generate}, blocking this thread and bypassing the queue. */
  generateSync(length = this.defaultLength): [password: string, hash: string] {
    const password = this.#password(length);
    return [password, this.encryptSync(password)];
  }

  #password(length: number): string {
    return mixedText(length, printableWithout(this.readability ? LOOK_ALIKES : ''));
  }

  #encrypt(password: Buffer, rounds = SHA_CRYPT_DEFAULT_ROUNDS): Task<string> {
    return complete(draftSha512Crypt(rounds, Math.min(this.defaultLength, 16)), password);
  }

  *#verify(raw: Password, password: Buffer, stored: StoredText): Task<string | boolean> {
    const reading = readStored(raw, stored);
    if (reading === undefined) {
      yield* this.#encrypt(password); // as long as a failed login takes
      return false;
    }
    if (!(yield* matches(reading, password))) return false;
    if (!this.migrate) return true;
    try {
      const rounds = Math.max(
        Number(reading.hasher.parameters?.rounds ?? 0),
        SHA_CRYPT_DEFAULT_ROUNDS,
      );
      if (MIGRATED.includes(reading.scheme.name)) return yield* this.#encrypt(password, rounds);
    } catch (error) {
      if (hasCode(error, 'ERR_SALTERN_ABORTED')) throw error;
      report(upgradeFailure(error));
    }
    return columnsOf(stored).hash;
  }
}
