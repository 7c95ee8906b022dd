/**
 * The ciphers of Crypt::Eksblowfish. With a 64-bit block they are for existing data, not for new.
 * @module saltern/blowfish
 */

import { bcryptRequest } from '../algorithms/bcrypt-key';
import { runAsync, runSync, type Task, wiping } from '../backend/task';
import type { AsyncOptions } from '../core/abort';
import { checkObject, integerOf, sizedBytesOf } from '../core/arguments';
import { BCRYPT64, fromAlphabet, toAlphabet } from '../core/encodings';
import { invalidArgument } from '../core/errors';
import { checkDemands } from '../core/limits';
import { type Password, passwordBytes, wipe } from '../core/password';
import { BlowfishCipher, BOX_WORDS, P_WORDS } from './cipher';

export { SalternError } from '../core/errors';
export { BlowfishCipher } from './cipher';

type Bytes = Uint8Array | string;

function checkedCost(cost: number): number {
  checkDemands({ maxCost: integerOf(cost, 'cost', 0, 31) });
  return cost;
}

function* eksSchedule(cost: number, salt: Bytes, key: Bytes): Task<Buffer> {
  const request = {
    kind: 'subkeys',
    rounds: 2 ** checkedCost(cost),
    salt: sizedBytesOf(salt, 'salt', 16),
    key: sizedBytesOf(key, 'key', 1, 72),
  } as const;
  return yield* wiping(request, request.key);
}

// Blowfish's schedule is the first step of Eksblowfish's, with a salt of zeros.
function plainSchedule(key: Buffer): Buffer {
  return runSync(wiping({ kind: 'subkeys', rounds: 0, salt: Buffer.alloc(16), key }, key));
}

/**
 * Blowfish, with a key of 4 to 56 bytes.
 * @example new Blowfish(key).encrypt(block);
 */
export class Blowfish extends BlowfishCipher {
  /**
   * @param key 4 to 56 bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   */
  constructor(key: Bytes) {
    super(plainSchedule(sizedBytesOf(key, 'key', 4, 56)));
  }
}

/**
 * Blowfish with a key of 1 to 72 bytes.
 * @example new UklBlowfish(key).encrypt(block);
 */
export class UklBlowfish extends BlowfishCipher {
  /**
   * @param key 1 to 72 bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   */
  constructor(key: Bytes) {
    super(plainSchedule(sizedBytesOf(key, 'key', 1, 72)));
  }
}

/**
 * Blowfish with the expensive key schedule: cost 0 to 31, a salt of 16 bytes, a key of 1 to 72.
 * @example const cipher = await Eksblowfish.create(8, salt, key);
 */
export class Eksblowfish extends BlowfishCipher {
  /**
   * Blocks this thread while it makes the schedule.
   * @param cost 0 to 31.
   * @param salt 16 bytes.
   * @param key 1 to 72 bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   */
  constructor(cost: number, salt: Bytes, key: Bytes) {
    super(runSync(eksSchedule(cost, salt, key)));
  }

  /**
   * Makes the key schedule on another thread.
   * @param cost 0 to 31.
   * @param salt 16 bytes.
   * @param key 1 to 72 bytes.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  static async create(
    cost: number,
    salt: Bytes,
    key: Bytes,
    options?: AsyncOptions,
  ): Promise<Eksblowfish> {
    const subkeys = await runAsync(eksSchedule(cost, salt, key), options);
    // An Eksblowfish, made without running the constructor above.
    return Reflect.construct(BlowfishCipher, [subkeys], Eksblowfish);
  }

  /** As {@link create}, blocking this thread and bypassing the queue. */
  static createSync(cost: number, salt: Bytes, key: Bytes): Eksblowfish {
    return new Eksblowfish(cost, salt, key);
  }
}

/**
 * Eksblowfish ciphers that share a cost and a salt.
 * @example const cipher = await new EksblowfishFamily(8, salt).create(key);
 */
export class EksblowfishFamily {
  readonly blockSize = 8;
  readonly keySize = 0;
  readonly cost: number;
  readonly #salt: Buffer;

  /**
   * @param cost 0 to 31.
   * @param salt 16 bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   */
  constructor(cost: number, salt: Bytes) {
    this.cost = integerOf(cost, 'cost', 0, 31);
    this.#salt = sizedBytesOf(salt, 'salt', 16);
  }

  /** A copy of the salt. */
  get salt(): Buffer {
    return Buffer.from(this.#salt);
  }

  /**
   * The family's cipher for this key.
   * @param key 1 to 72 bytes.
   * @param options `signal` and `client`.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
   * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
   */
  create(key: Bytes, options?: AsyncOptions): Promise<Eksblowfish> {
    return Eksblowfish.create(this.cost, this.#salt, key, options);
  }

  /** As {@link create}, blocking this thread and bypassing the queue. */
  createSync(key: Bytes): Eksblowfish {
    return new Eksblowfish(this.cost, this.#salt, key);
  }
}

function subkeyBytes(pArray: ArrayLike<number>, sBoxes: ArrayLike<ArrayLike<number>>): Buffer {
  if (pArray?.length !== P_WORDS) throw invalidArgument(`pArray must hold ${P_WORDS} words`);
  const boxes = sBoxes?.length === 4 ? Array.from(sBoxes) : [];
  if (boxes.length !== 4 || boxes.some((box) => box?.length !== BOX_WORDS)) {
    throw invalidArgument(`sBoxes must hold 4 boxes of ${BOX_WORDS} words`);
  }
  const words = [pArray, ...boxes].flatMap((part) => Array.from(part));
  const bytes = Buffer.alloc(4 * words.length);
  for (const [i, word] of words.entries())
    bytes.writeUInt32BE(integerOf(word, 'each subkey', 0, 2 ** 32 - 1), 4 * i);
  return bytes;
}

/**
 * Blowfish with given subkeys.
 * @example new SubkeyedBlowfish(cipher.pArray, cipher.sBoxes);
 */
export class SubkeyedBlowfish extends BlowfishCipher {
  /**
   * @param pArray 18 words.
   * @param sBoxes Four boxes of 256 words.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   */
  constructor(pArray: ArrayLike<number>, sBoxes: ArrayLike<ArrayLike<number>>) {
    super(subkeyBytes(pArray, sBoxes));
  }

  /** The cipher whose subkeys are the digits of pi, where every key schedule starts. */
  static initial(): SubkeyedBlowfish {
    return Reflect.construct(BlowfishCipher, [null], SubkeyedBlowfish);
  }
}

/** The parameters of {@link bcryptHash}. */
export interface BcryptSettings {
  /** 0 to 31. */
  cost: number;
  /** 16 bytes. */
  salt: Bytes;
  /** Whether a NUL ends the key, as in `$2a$` and later. Default false, as in Perl. */
  keyNul?: boolean;
}

function* rawBcrypt(settings: BcryptSettings, password: Password): Task<Buffer> {
  checkObject(settings, 'settings', ['cost', 'salt', 'keyNul']);
  const setting = {
    minor: settings.keyNul ? 'b' : '',
    cost: checkedCost(settings.cost),
    salt: sizedBytesOf(settings.salt, 'salt', 16),
  } as const;
  const bytes = passwordBytes(password);
  const request = bcryptRequest(bytes, setting, 'plain');
  wipe(bytes);
  return (yield* wiping(request, request.key)).subarray(0, 23);
}

/**
 * The 23 bytes of a bcrypt digest.
 * @param password The password: text, taken as UTF-8, or bytes.
 * @param options `signal` and `client`.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @throws ERR_SALTERN_LIMIT_EXCEEDED for work above the limits of `configure()`.
 * @throws ERR_SALTERN_QUEUE_FULL if the queue rejects the call.
 * @example await bcryptHash({ cost: 8, salt, keyNul: true }, 'correct horse');
 */
export function bcryptHash(
  settings: BcryptSettings,
  password: Password,
  options?: AsyncOptions,
): Promise<Buffer> {
  return runAsync(rawBcrypt(settings, password), options);
}

/**
 * As {@link bcryptHash}, blocking this thread and bypassing the queue.
 * @example bcryptHashSync({ cost: 8, salt, keyNul: true }, 'correct horse');
 */
export function bcryptHashSync(settings: BcryptSettings, password: Password): Buffer {
  return runSync(rawBcrypt(settings, password));
}

/**
 * Encodes bytes in bcrypt's base64.
 * @param bytes What to encode.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example encodeBase64(salt); // 22 characters, in bcrypt's alphabet
 */
export function encodeBase64(bytes: Bytes): string {
  return toAlphabet(sizedBytesOf(bytes, 'bytes', 0, 2 ** 24), BCRYPT64);
}

/**
 * Decodes bcrypt's base64.
 * @param text What to decode.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example decodeBase64('.OGB'); // the bytes 1, 2, 3
 */
export function decodeBase64(text: string): Buffer {
  const bytes = typeof text === 'string' ? fromAlphabet(text, BCRYPT64) : undefined;
  if (bytes === undefined || toAlphabet(bytes, BCRYPT64) !== text)
    throw invalidArgument("text must be base64 in bcrypt's alphabet");
  return bytes;
}
