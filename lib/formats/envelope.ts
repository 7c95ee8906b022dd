// Saltern's own format, for peppered, wrapped and normalized hashes. docs/wrapped-format.md specifies it.
//   $saltern$v=1[$k=<pepper id>][$w=<old scheme>$n=<its digest's length>$s=<its setting>]<outer hash>
// Version 2 may also have $o=<origin> before $w, and further readings, $w=<scheme>[$s=<setting>].
// Version 3 is version 2 with a setting that is not UTF-8.
import { encodedDigest, hmacOf } from '../algorithms/digests';
import { fromLosslessText, holdsRawBytes, toUnpaddedBase64 } from '../core/encodings';
import type { Origin } from './common/origins';
import type { SchemeReading } from './common/scheme';

export const PEPPER_ID = /^[A-Za-z0-9-]{1,32}$/;
export const SCHEME_NAME = /^[a-z0-9-]{1,40}$/;
/** As many as ./envelope-reading admits. Each costs a login one outer hash. */
export const MAX_WRAPPED_READINGS = 4;

export const isEnvelope = (stored: string): boolean =>
  /^\$saltern\$v=(?:[12]\$|3\$(?:[ko]=[^$]*\$)*w=)/.test(stored);

export const isWrapped = (stored: string): boolean =>
  /^\$saltern\$v=\d+\$(?:[ko]=[^$]*\$)*w=/.test(stored);

export interface Contents {
  pepperId: string | undefined;
  origin?: Origin | undefined;
  /** The readings of one old digest. */
  wrapped?: readonly SchemeReading[];
}

/** The lowest version that can say it, so that servers which have not been updated can read it. */
export function envelopeHeader({ pepperId, origin, wrapped = [] }: Contents): string {
  const groups = wrapped.map(({ scheme, digest, setting }, i) => {
    const length = i === 0 ? `$n=${digest.length}` : '';
    const isRepeated = i > 0 && setting === wrapped[0]?.setting;
    return `$w=${scheme.name}${length}${isRepeated ? '' : `$s=${toUnpaddedBase64(fromLosslessText(setting))}`}`;
  });
  const textVersion = origin !== undefined || wrapped.length > 1 ? 2 : 1;
  const version = wrapped.some(({ setting }) => holdsRawBytes(setting)) ? 3 : textVersion;
  return `$saltern$v=${version}${pepperId ? `$k=${pepperId}` : ''}${origin ? `$o=${origin}` : ''}${groups.join('')}`;
}

/** What the outer hash takes for its password: 44 characters, whatever the input. The caller wipes it. */
export function outerSecret(pepper: Uint8Array | undefined, input: Uint8Array): Buffer {
  return encodedDigest(hmacOf('sha256', pepper ?? '', input), 'base64');
}
