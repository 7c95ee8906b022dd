import { type DigestName, digestNameOf } from '../algorithms/digests';
import { randomBytes } from '../backend/random';
import { runSync, withPassword } from '../backend/task';
import { bytesOf, checkObject, integerOf, textOf } from '../core/arguments';
import { fromHex, trimStored } from '../core/encodings';
import { invalidArgument, SalternError } from '../core/errors';
import { type Password, passwordBytes, wipe } from '../core/password';
import { matches, readWith } from '../formats/common/scheme';
import { formatSalted, LDAP_DIGESTS, ldap } from '../formats/ldap';

/** The options of {@link SaltedHash}. */
export interface SaltedHashOptions {
  /** MD5, SHA-1 (the default), SHA-224, SHA-256, SHA-384 or SHA-512. */
  algorithm?: string;
  /** Bytes, text, or bytes written as `HEX{…}`. Default: random. */
  salt?: string | Uint8Array;
  /** The bytes in a random salt. Default 4. */
  saltLength?: number;
}

const MAX_SALT_BYTES = 1024;

function saltOf(salt: string | Uint8Array): Buffer {
  const hex = typeof salt === 'string' ? /^HEX\{(.*)\}$/is.exec(salt)?.[1] : undefined;
  const bytes = hex === undefined ? bytesOf(salt, 'salt') : fromHex(hex);
  if (bytes === null)
    throw invalidArgument('salt is spelled HEX{…} but does not hold whole bytes of hex');
  if (bytes.length < 1 || bytes.length > MAX_SALT_BYTES)
    throw invalidArgument(`salt must be 1 to ${MAX_SALT_BYTES} bytes long`);
  return bytes;
}

/**
 * Crypt::SaltedHash. One fast digest: for existing data, not for new.
 * @example new SaltedHash({ algorithm: 'SHA-256' }).add('correct horse').generate(); // '{SSHA256}…'
 */
export class SaltedHash {
  readonly #digest: DigestName;
  readonly #salt: Buffer;
  #data: Buffer[] = [];

  constructor(options: SaltedHashOptions = {}) {
    checkObject(options, 'SaltedHash', ['algorithm', 'salt', 'saltLength']);
    const { algorithm = 'SHA-1', salt, saltLength = 4 } = options;
    this.#digest = digestNameOf(algorithm, 'algorithm', LDAP_DIGESTS);
    integerOf(saltLength, 'saltLength', 1, MAX_SALT_BYTES);
    this.#salt = salt === undefined ? randomBytes(saltLength) : saltOf(salt);
  }

  /**
   * The salt's length is inferred; with `saltLength`, a value with any other gives false.
   * @param stored The stored hash.
   * @param password The password: text, taken as UTF-8, or bytes.
   * @param saltLength In bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_MALFORMED_HASH for a damaged value.
   */
  static validate(stored: string, password: Password, saltLength?: number): boolean {
    if (saltLength !== undefined) integerOf(saltLength, 'saltLength', 0, MAX_SALT_BYTES);
    const reading = typeof stored === 'string' ? readWith(ldap, trimStored(stored)) : null;
    if (reading === null) {
      if (typeof password === 'string' && /^\s*\{S?(?:MD5|SHA\d*)\}/i.test(password)) {
        throw invalidArgument('the arguments look swapped: the stored value comes first');
      }
      textOf(stored, 'stored');
      throw new SalternError(
        'ERR_SALTERN_UNKNOWN_SCHEME',
        'stored does not begin with a tag such as {SSHA} or {SSHA512}',
      );
    }
    const isRight = runSync(withPassword(password, (bytes) => matches(reading, bytes)));
    return (
      isRight && (saltLength === undefined || saltLength === reading.hasher.parameters?.saltLength)
    );
  }

  /** As the static method, which Perl also lets an instance call. Its own salt plays no part. */
  validate(stored: string, password: Password, saltLength?: number): boolean {
    return SaltedHash.validate(stored, password, saltLength);
  }

  /** A copy of the salt. */
  get saltBytes(): Buffer {
    return Buffer.from(this.#salt);
  }

  /** Written as `HEX{…}`, as in Perl. */
  get saltHex(): string {
    return `HEX{${this.#salt.toString('hex')}}`;
  }

  /** Appends to the data. */
  add(...data: Password[]): this {
    this.#data.push(...data.map(passwordBytes));
    return this;
  }

  /** Wipes the data, and keeps the salt. */
  clear(): this {
    for (const piece of this.#data) wipe(piece);
    this.#data = [];
    return this;
  }

  /** The hash of the data so far. More may be added afterwards. */
  generate(): string {
    return formatSalted(this.#digest, this.#data, this.#salt);
  }
}
