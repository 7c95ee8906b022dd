// Crypt::Password::StretchedHash: d = '', then `stretchCount` times d = H(d ‖ password ‖ salt).

import {
  DIGEST_BYTES,
  DIGEST_NAMES,
  type DigestName,
  digestNameOf,
  stretch,
} from '../algorithms/digests';
import { checkObject, choiceOf, integerOf, textOf } from '../core/arguments';
import { fromBase64, fromHex, fromLosslessText } from '../core/encodings';
import { invalidArgument, malformed } from '../core/errors';
import { checkDigestLength, cutShort, decodeDigest } from './common/fields';
import { splitAtSalt } from './common/salt-column';
import type { Hasher, Scheme } from './common/scheme';

/**
 * The digests that can be stretched. Perl's Digest::SHA3 computed Keccak before FIPS 202, so old
 * "SHA-3" values may be that.
 */
export type StretchedDigest = Exclude<DigestName, 'md4' | 'md5'>;
/** How a digest is written. */
export type Format = 'hex' | 'base64';

export interface Stretching {
  hash: StretchedDigest | (string & {});
  stretchCount: number;
}

/** How hashes are stored: delimiter, identifier, delimiter, salt, delimiter, digest. */
export interface HashInfo extends Stretching {
  delimiter: string;
  identifier: string;
  format: Format;
  /** Gives the salt of a new hash. Default: 32 random bytes. */
  salt?(): string | Uint8Array;
}

const format = 'stretched';
const DIGESTS = DIGEST_NAMES.filter((name) => !name.startsWith('md'));

export function checkedStretching({ hash, stretchCount }: Stretching): {
  digest: DigestName;
  rounds: number;
} {
  return {
    digest: digestNameOf(hash, 'hash', DIGESTS),
    rounds: integerOf(stretchCount, 'stretchCount', 1, 2 ** 32 - 1),
  };
}

export function stretchedHasher(
  { digest, rounds }: ReturnType<typeof checkedStretching>,
  salt: Buffer,
): Hasher {
  return {
    parameters: { digest, rounds },
    demands: { maxRounds: rounds },
    derive: (password) => stretch(digest, [password, salt], [password, salt], rounds - 1),
  };
}

export function checkedLayout(info: HashInfo): {
  prefix: string;
  delimiter: string;
  encoding: Format;
} {
  checkObject(info, 'hashInfo');
  const delimiter = textOf(info.delimiter, 'delimiter');
  const encoding = choiceOf(info.format, 'format', ['hex', 'base64']);
  const digits = encoding === 'hex' ? /^[0-9a-f]*$/i : /^[A-Za-z0-9+/=]*$/;
  if (digits.test(delimiter))
    throw invalidArgument(`delimiter must hold a character that ${encoding} does not use`);
  // Perl does not tell 1 from '1'.
  const identifier =
    typeof info.identifier === 'number'
      ? String(info.identifier)
      : textOf(info.identifier, 'identifier');
  return { prefix: delimiter + identifier + delimiter, delimiter, encoding };
}

function splitterFor(info: HashInfo): Scheme['split'] {
  const { prefix, delimiter, encoding } = checkedLayout(info);
  return (stored) => {
    if (!stored.startsWith(prefix)) return null;
    const [saltText = '', digest, extra] = stored.slice(prefix.length).split(delimiter);
    if (digest === undefined || extra !== undefined) throw cutShort(format);
    // Perl breaks a base64 salt of over 57 bytes into lines.
    const salt =
      encoding === 'hex' ? fromHex(saltText) : fromBase64(saltText.replace(/\r?\n/g, ''));
    if (salt === null) throw malformed(format, `its salt is not ${encoding}`);
    return { setting: salt.toString('latin1'), digest: decodeDigest(format, digest, encoding) };
  };
}

/**
 * Stretched hashes, stored as a HashInfo describes. Without a `delimiter` the stored value is the
 * bare digest, in hex or base64, and the salt is the text of another column.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example stretchedHash({ delimiter: '$', identifier: '1', hash: 'sha256', stretchCount: 5000, format: 'base64' });
 */
export function stretchedHash(options: (HashInfo | Stretching) & { name?: string }): Scheme {
  checkObject(options, 'stretchedHash()');
  const stretching = checkedStretching(options);
  const length = DIGEST_BYTES[stretching.digest];
  const isDelimited = 'delimiter' in options;
  return {
    name: options.name ?? format,
    split: isDelimited ? splitterFor(options) : splitAtSalt(length),
    read(setting, digestLength) {
      checkDigestLength(format, digestLength, length);
      return stretchedHasher(
        stretching,
        isDelimited ? Buffer.from(setting, 'latin1') : fromLosslessText(setting),
      );
    },
  };
}
