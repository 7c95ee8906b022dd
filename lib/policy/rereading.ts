// Reads the old value inside a wrapped hash again, under the policy of today.
//
// A wrapped hash is a hash of the old digest, whatever made that, so the scheme that it records is only
// a first guess. The old value is put together again around a placeholder, and every scheme that finds
// the placeholder where the digest was gives a further reading.
import type { Task } from '../backend/task';
import { asBuffer, fromBase64, fromHex, fromLosslessText } from '../core/encodings';
import { digestTexts, joiningOf, placeholderDigest, usualJoins } from '../formats/common/joining';
import { saltedSplitOf, withoutBlanks } from '../formats/common/salt-column';
import {
  awaitDigest,
  type Derivation,
  derivations,
  type Hasher,
  type Scheme,
} from '../formats/common/scheme';
import type { OldReading } from '../formats/envelope-reading';
import { OPT_IN } from '../formats/table';

export interface OldValue {
  hash: string;
  salt: Buffer | undefined;
}

/** What the policy and the caller know today. */
export interface Today {
  legacy: readonly Scheme[];
  /** The salt column that came with the wrapped hash. */
  column: Buffer | undefined;
  /** The `:salt` that the application has joined to it, or ''. */
  joined: string;
  /** No readings for a value that none of the schemes can read. */
  read(value: OldValue, legacy: readonly Scheme[]): Reread[];
}

export interface Reread extends OldReading {
  digest: Uint8Array;
  usesSalt: boolean | 'damaged';
}

/** One scheme may compare the bytes of a digest, and another its text. */
const CONVERSIONS: ((digest: Buffer) => Buffer | null)[] = [
  (digest) => digest,
  (digest) => Buffer.from(digest.toString('hex')),
  (digest) => Buffer.from(digest.toString('base64')),
  (digest) => fromHex(digest.toString('latin1')),
  (digest) => fromBase64(digest.toString('latin1')),
];
const NO_DIGEST = Buffer.alloc(0);

/** A scheme that stores passwords in clear would let the old digest itself in. */
function isDigestItself(password: Buffer, digest: Buffer): boolean {
  const typed = password.toString('latin1').toLowerCase();
  return digestTexts(digest).some((text) => typed.includes(text.toLowerCase()));
}

/** The hasher, giving its digest in the form that was wrapped. */
function converting(hasher: Hasher, convert: (digest: Buffer) => Buffer | null): Hasher {
  function* converted(derivation: Derivation, password: Buffer): Task<Buffer> {
    const digest = convert(yield* awaitDigest(derivation));
    return digest === null || isDigestItself(password, digest) ? NO_DIGEST : digest;
  }
  return {
    ...hasher,
    derive: (password) => derivations(hasher, password).map((each) => converted(each, password)),
  };
}

/** The readings of each value that the recorded scheme would split into this setting and digest. */
function readingsOfOldValues(
  { scheme, setting }: OldReading,
  digest: Buffer,
  today: Today,
): Reread[][] {
  const isRecorded = (value: OldValue): boolean =>
    today
      .read(value, [scheme])
      .some(
        (each) => each.scheme === scheme && each.setting === setting && digest.equals(each.digest),
      );
  const joiners = joiningOf(scheme)?.skipsFields ? [scheme] : [scheme, ...today.legacy];
  const joins = joiners.map((each) => joiningOf(each)?.join(setting, digest));
  const texts = [
    ...new Set([
      ...digestTexts(digest),
      ...usualJoins(setting, digest),
      ...joins.flatMap((each) => each ?? []),
    ]),
  ];
  const salt = joiningOf(scheme)?.saltIn(setting) ?? fromLosslessText(setting);
  const whole = texts.filter((hash) => isRecorded({ hash, salt: undefined }));
  const apart = texts.filter((hash) => !whole.includes(hash) && isRecorded({ hash, salt }));

  const { column, joined, legacy } = today;
  const read = (hash: string, given: Buffer | undefined): Reread[] =>
    today.read({ hash, salt: given }, legacy);
  // An empty column says nothing of a value that had a salt.
  const hasColumn = column && (withoutBlanks(`${column}`) !== '' || salt.length === 0);
  return [
    ...whole.map((hash) => read(hash, column)),
    ...(joined ? whole.map((hash) => read(hash + joined, column)) : []),
    ...(hasColumn ? apart.map((hash) => read(hash, column)) : []),
    ...(whole.length === 0
      ? apart.map((hash) => read(hash, salt).filter(({ usesSalt }) => usesSalt))
      : []),
  ];
}

/** How a scheme in code writes its values is not known, so each other such scheme gets its setting. */
function withSameSetting({ scheme, setting }: OldReading, digest: Buffer, today: Today): Reread[] {
  const isInCode = (each: Scheme): boolean => !saltedSplitOf(each) && !OPT_IN.includes(each);
  return (isInCode(scheme) && today.legacy.includes(scheme) ? today.legacy : [])
    .filter(isInCode)
    .flatMap((other) => {
      try {
        const hasher = other.read(setting, digest.length);
        return [{ scheme: other, setting, digest, hasher, usesSalt: false }];
      } catch {
        return []; // the setting is none of that scheme's
      }
    });
}

/** The readings of the old value that the wrapped hash does not record, in the policy's order. */
export function furtherReadings(
  recorded: readonly OldReading[],
  digestLength: number,
  today: Today,
): OldReading[] {
  const digest = placeholderDigest(digestLength);
  const all = [...recorded];
  for (const reading of recorded) {
    const values = readingsOfOldValues(reading, digest, today);
    const found = values.length > 0 ? values.flat() : withSameSetting(reading, digest, today);
    for (const { scheme, setting, hasher, digest: own } of found) {
      const convert = CONVERSIONS.find((each) => each(asBuffer(own))?.equals(digest));
      if (convert && !all.some((each) => each.scheme === scheme && each.setting === setting))
        all.push({ scheme, setting, hasher: converting(hasher, convert), isFurther: true });
    }
  }
  return all.slice(recorded.length);
}
