// From a stored value to the schemes that can read it.

import { isBytes } from '../core/arguments';
import { utf8TextOf } from '../core/encodings';
import { hasCode, malformed, SalternError } from '../core/errors';
import { resolveAlias } from '../formats/aliases';
import { modernPrefixOf, unlabel } from '../formats/common/labels';
import type { Origin } from '../formats/common/origins';
import { readWithBlanks, saltedSplitOf, withoutBlanks } from '../formats/common/salt-column';
import type { Hasher, Parts, Scheme, SchemeReading } from '../formats/common/scheme';
import { desCrypt } from '../formats/des-crypt';
import { isEnvelope } from '../formats/envelope';
import { type EnvelopeContext, type OldReading, readEnvelope } from '../formats/envelope-reading';
import { djangoOrWerkzeug, FOREIGN } from '../formats/foreign';
import { builtInNamed, OPT_IN, RESERVED_NAMES, UNSUPPORTED, WRITTEN } from '../formats/table';
import { withoutOverlap } from './overlap';
import { furtherReadings, type Today } from './rereading';
import { columnsOf, type Stored } from './stored';

export interface Reading extends SchemeReading {
  /** The stored value, with any label. */
  text: string;
  /** The scheme was listed, and does not name itself. */
  isLegacy: boolean;
  /** It is in Saltern's own format: wrapped, peppered or normalized. */
  isEnvelope: boolean;
  /** The salt column went into the setting. `damaged`: as text, which its bytes are not. */
  usesSalt: boolean | 'damaged';
  /** The policy's origin, where that is what the hasher has. */
  givenOrigin: Origin | undefined;
  /** For a wrapped hash, the reading of the old digest that this one tries. */
  old?: OldReading | undefined;
}

export type Readings = [Reading, ...Reading[]];

export interface ReaderSettings {
  legacy: readonly Scheme[];
  peppers?: ReadonlyMap<string, Uint8Array>;
  origin?: Origin | undefined;
}

/** DES crypt's 11 characters are the shortest digest in use. */
const MIN_DIGEST_LENGTH = 11;

function unknown(value: string, salt: Buffer | undefined): SalternError {
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(value))?.[1];
  let message = unsupported && `the stored value is ${unsupported}, which Saltern cannot compute`;
  if (message === undefined) {
    const looksLike = (scheme: Scheme): boolean => {
      try {
        return scheme.split(value) !== null;
      } catch {
        return true;
      }
    };
    const optIn = salt?.length ? undefined : OPT_IN.find(looksLike)?.name;
    message = 'the stored value is in no format that the policy reads';
    message += optIn
      ? `; it looks like ${optIn}, which must be listed as legacy`
      : '; `saltern detect` can name it from one known password';
  }
  return new SalternError('ERR_SALTERN_UNKNOWN_SCHEME', message);
}

/** Many applications' own formats begin as these do. */
const LOOSE_PREFIXES = ['django', 'werkzeug', 'pbkdf2', 'scrypt'];

function withDetectHint({ code, message }: SalternError): SalternError {
  return new SalternError(
    code,
    `${message} (if it only begins like that format, \`saltern detect\` can name it from one known password)`,
  );
}

/** The formats that PHP's applications share. None of them writes `$2b$`, and Saltern does. */
function mayBeOfAnyOrigin({ name }: Scheme, { parameters, origin }: Hasher): boolean {
  return (
    origin === undefined &&
    (name === 'bcrypt'
      ? parameters?.version !== '2b'
      : name === 'argon2' || name.startsWith('hex-'))
  );
}

function withOrigin(scheme: Scheme, hasher: Hasher, origin: Origin | undefined): Hasher {
  const changesText = origin !== undefined && origin !== 'django' && origin !== 'werkzeug';
  return changesText && mayBeOfAnyOrigin(scheme, hasher) ? { ...hasher, origin } : hasher;
}

/** An application that joins its salt column to the hash goes on doing so after an upgrade. */
function withoutJoinedSalt(value: string): string {
  if (modernPrefixOf(value) === undefined || !value.includes(':')) return value;
  // Of these formats, only sha-crypt can have a colon in its own salt.
  return /^(?:\$6\$(?:rounds=\d+\$)?[^$]*\$)?[^:]*/.exec(value)?.[0] as string;
}

/** One way to get a scheme's parts from the stored value. */
type Attempt = () => (Parts & { usesColumn?: Reading['usesSalt'] }) | null;

/**
 * The ways to put a value and its salt column to a listed scheme. Each inner list gives at most one
 * reading, from the first of its attempts that succeeds.
 */
function attemptsFor(scheme: Scheme, value: string, untrimmed: string, salt?: Buffer): Attempt[][] {
  const blanks = /^ */.exec(untrimmed.slice(untrimmed.indexOf(value) + value.length))?.[0];
  const texts = blanks ? [value + blanks, value] : [value];
  const salted = saltedSplitOf(scheme);
  if (salted) {
    const usual = texts.map((text) => () => salted(text, salt));
    // A salt that is joined to the digest may begin or end in what looks like a column's blanks.
    return untrimmed === texts[0] ? [usual] : [usual, [() => salted(untrimmed, undefined)]];
  }
  const alone = texts.map((text) => () => scheme.split(text));
  if (salt === undefined || OPT_IN.includes(scheme)) return [alone];

  // An application's own scheme gets one text, as the public interface promises.
  const text = salt.toString();
  const usesColumn = scheme.joinSalt || utf8TextOf(salt) !== undefined ? true : 'damaged';
  const joined = (
    scheme.joinSalt
      ? [scheme.joinSalt(value, salt) ?? []].flat()
      : [...new Set([text, withoutBlanks(text)])].map((each) => `${value}:${each}`)
  ).map(
    (each): Attempt =>
      () => {
        const parts = scheme.split(each);
        return parts ? { setting: parts.setting, digest: parts.digest, usesColumn } : null;
      },
  );
  // The column outlives an upgrade, and an empty one says nothing, so the value is also tried alone.
  return withoutBlanks(text) === '' ? [joined, alone] : [[...joined, ...alone]];
}

export class Reader {
  readonly #legacy: readonly Scheme[];
  readonly #origin: Origin | undefined;
  readonly #listed: ReadonlyMap<string, Scheme>;
  readonly #peppers: EnvelopeContext['peppers'];

  constructor({ legacy, peppers = new Map(), origin }: ReaderSettings) {
    this.#listed = new Map(legacy.map((scheme) => [scheme.name, scheme]));
    this.#legacy = legacy;
    this.#origin = origin;
    this.#peppers = peppers;
  }

  /** Whether a wrapped hash that names this scheme could be read. */
  has(scheme: Scheme): boolean {
    return this.#named(scheme.name) === scheme;
  }

  /**
   * Null when there is no password on record. Several readings mean that only a password can tell.
   *
   * The order matters. Saltern's own format is read first, and no listed scheme sees it: one that
   * took a wrapped hash for an old digest would have it wrapped again, and nothing would open it.
   * The listed schemes come next, and all that can read the value are kept. A format that names
   * itself comes last, and is kept beside them, since an upgrade writes such formats. Damage counts
   * only if no scheme can read the value, because an application's own prefix may be `$7$`.
   *
   * `recordedOnly` leaves out a wrapped hash's further readings, which only a login needs.
   */
  read(stored: Stored, legacy = this.#legacy, recordedOnly = false): Readings | null {
    const { hash, untrimmed, salt, otherSalts } = columnsOf(stored);
    const { value, isCrypt } = unlabel(hash);
    if (value === '') return null;
    const bare = withoutJoinedSalt(value);
    if (isEnvelope(value)) {
      const today = this.#today(legacy, salt, value.slice(bare.length));
      return this.#readEnvelope(bare, recordedOnly ? undefined : today);
    }

    const readings: Reading[] = [];
    let damage: SalternError | undefined;
    const take = (scheme: Scheme, attempt: Attempt, isLegacy = false): boolean => {
      try {
        const reading = this.#reading(scheme, attempt(), isLegacy, hash);
        const isNew = !readings.some(
          (other) => other.scheme === scheme && other.setting === reading?.setting,
        );
        if (reading && isNew) readings.push(reading);
        return reading !== null;
      } catch (error) {
        if (!hasCode(error, 'ERR_SALTERN_MALFORMED_HASH')) throw error;
        damage ??= LOOSE_PREFIXES.includes(scheme.name) ? withDetectHint(error) : error;
        return false;
      }
    };

    for (const scheme of legacy) {
      for (const each of [salt, ...otherSalts]) {
        for (const attempts of attemptsFor(scheme, value, value === hash ? untrimmed : value, each))
          attempts.some((attempt) => take(scheme, attempt, true));
      }
    }
    // A scheme in code may be older than a built-in format of the same look, which it then hides.
    const hides = readings.some(({ scheme }) => !saltedSplitOf(scheme));
    const usual = readings.length > 0 ? { value: bare, isCrypt: false } : resolveAlias(bare);
    const takeBuiltIn = (scheme: Scheme): boolean => take(scheme, () => scheme.split(usual.value));
    if (usual.isCrypt || (isCrypt && !legacy.includes(desCrypt))) takeBuiltIn(desCrypt);
    if (!WRITTEN.some(takeBuiltIn)) {
      const alike = djangoOrWerkzeug(value, this.#origin);
      if (alike) alike.forEach(takeBuiltIn);
      else FOREIGN.some((scheme) => !this.#isHidden(scheme, hides) && takeBuiltIn(scheme));
    }

    if (readings.length > 0) return withoutOverlap(readings) as Readings;
    if (/^(?:!|\*(?![0-9A-F]{40}$))/.test(value)) return null;
    throw damage ?? unknown(value, salt);
  }

  /** Whether a hash that wraps the `recorded` readings would be read as `wanted` too, with no salt column. */
  findsAgain(recorded: Readings, wanted: Reading): boolean {
    return furtherReadings(recorded, recorded[0].digest.length, this.#today(this.#legacy)).some(
      ({ scheme, setting }) => scheme === wanted.scheme && setting === wanted.setting,
    );
  }

  #today(legacy: readonly Scheme[], column?: Buffer, joined = ''): Today {
    const read: Today['read'] = (value, schemes) => {
      try {
        return this.read(value, schemes, true) ?? [];
      } catch {
        return []; // the value is made up, so whatever a scheme throws means only that it is not its own
      }
    };
    return { legacy, column, joined, read };
  }

  #named(name: string): Scheme | undefined {
    return this.#listed.get(name) ?? builtInNamed(name);
  }

  /** Whether an application's own scheme has this one's name, or has read the value. */
  #isHidden(builtIn: Scheme, isReadInCode: boolean): boolean {
    if (isReadInCode && !RESERVED_NAMES.includes(builtIn.name)) return true;
    return (this.#listed.get(builtIn.name) ?? builtIn) !== builtIn;
  }

  #readEnvelope(value: string, today: Today | undefined): Readings {
    const readWrapped: EnvelopeContext['readWrapped'] = (wrapped, length, origin) => {
      const recorded = this.#readRecorded(wrapped, length, origin);
      const further = today ? furtherReadings(recorded, length, today) : [];
      return withoutOverlap([...recorded, ...further]);
    };
    return readEnvelope(value, { peppers: this.#peppers, readWrapped }).map(
      (reading): Reading => ({
        ...reading,
        text: value,
        isLegacy: false,
        isEnvelope: true,
        usesSalt: false,
        givenOrigin: undefined,
      }),
    ) as Readings;
  }

  /** The origin that a wrapped hash records stands in for the policy's, and so for the same readings. */
  #readRecorded(
    wrapped: { name: string; setting: string }[],
    length: number,
    recorded: Origin | undefined,
  ): OldReading[] {
    const origin = recorded ?? this.#origin;
    return wrapped.map(({ name, setting }) => {
      // A hash of old Werkzeug's may have been wrapped as Django's.
      const alike = name === 'django' ? djangoOrWerkzeug(setting, origin) : undefined;
      const scheme = alike?.[0] ?? this.#named(name);
      if (scheme === undefined)
        throw new SalternError(
          'ERR_SALTERN_UNKNOWN_SCHEME',
          `this hash wraps the scheme "${name}", which is not among the policy's legacy schemes`,
        );
      const hasher = withOrigin(scheme, readWithBlanks(scheme, setting, length), origin);
      return { scheme, setting, hasher };
    });
  }

  #reading(
    scheme: Scheme,
    parts: ReturnType<Attempt>,
    isLegacy: boolean,
    text: string,
  ): Reading | null {
    if (!parts) return null;
    const { setting, digest, usesColumn = false } = parts;
    const own = readWithBlanks(scheme, setting, digest?.length);
    if (!isBytes(digest) || digest.length < MIN_DIGEST_LENGTH)
      throw malformed(scheme.name, 'its digest is missing or too short to be trusted');
    const hasher = withOrigin(scheme, own, this.#origin);
    return {
      scheme,
      setting,
      digest,
      hasher,
      text,
      isLegacy,
      isEnvelope: false,
      usesSalt: usesColumn,
      givenOrigin: hasher === own ? undefined : this.#origin,
    };
  }
}
