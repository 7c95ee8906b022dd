// The opposite of a scheme's split(): the texts that a setting and a digest may have come from.
import { fromBase64, toUnpaddedBase64 } from '../../core/encodings';
import type { Parts, Scheme } from './scheme';

interface Joining {
  /** Some of the texts may be wrong. Only split() can tell. */
  join(setting: string, digest: Buffer): string[];
  /** Its values have fields that no setting keeps. Only join() then says what they were like. */
  skipsFields?: boolean;
  /** What a salt column held. */
  saltIn(setting: string): Buffer;
  /** Any setting of this scheme, with a digest of the right length. */
  specimen?: Parts | undefined;
}

const joinings = new WeakMap<Scheme['split'], Joining>();

/** For a scheme whose values are not simply the setting beside the digest. */
export function withJoining(split: Scheme['split'], joining: Joining): Scheme['split'] {
  joinings.set(split, joining);
  return split;
}

export const joiningOf = (scheme: Scheme): Joining | undefined => joinings.get(scheme.split);

/** These bytes are also text in every alphabet that digests are written in. */
export const placeholderDigest = (length: number): Buffer => Buffer.alloc(length, 'c0ffee');

export function digestTexts(digest: Buffer): string[] {
  const texts = (['hex', 'base64', 'latin1'] as const).map((encoding) => digest.toString(encoding));
  return [...new Set([...texts, toUnpaddedBase64(digest)])];
}

/** The usual ways to write the two down. */
export function usualJoins(setting: string, digest: Buffer): string[] {
  const [, tag = '', rest = ''] = /^(\{[^}]*\})?(.*)$/s.exec(setting) ?? [];
  const bytes = fromBase64(rest);
  // LDAP encodes the digest and then the salt, and ASP.NET Identity the other way round.
  const packed = bytes ? [Buffer.concat(tag ? [digest, bytes] : [bytes, digest])] : [];
  return [
    ...digestTexts(digest).flatMap((text) => [
      setting + text,
      ...(setting === '' ? [`*${text.toUpperCase()}`] : [`${setting}:${text}`]),
      `${text}:${setting}`,
    ]),
    ...packed.map((each) => tag + each.toString('base64')),
  ];
}
