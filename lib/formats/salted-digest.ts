import { DIGEST_BYTES, DIGEST_NAMES, digestNameOf, digestOf } from '../algorithms/digests';
import { bytesOf, checkObject, choiceOf } from '../core/arguments';
import { fromHex, fromLosslessText } from '../core/encodings';
import { malformed } from '../core/errors';
import { checkDigestLength } from './common/fields';
import {
  digestOfLength,
  fromEitherBase64,
  splitAtSalt,
  withoutSaltColumn,
} from './common/salt-column';
import { holdsAny, type Scheme } from './common/scheme';

/** The options of {@link saltedDigest}. */
export interface SaltedDigestOptions {
  /** Such as 'md5', 'sha1' or 'SHA-256'. */
  algorithm: string;
  /** Where the user's salt goes: 'after' the password (the default), 'before' it, or 'none'. */
  salt?: 'after' | 'before' | 'none';
  /** How the salt column encodes the salt. Default 'utf8': its text is the salt. */
  saltEncoding?: 'utf8' | 'hex' | 'base64';
  /** Fixed text before all else. */
  preSalt?: string | Uint8Array | undefined;
  /** Fixed text after all else. */
  postSalt?: string | Uint8Array | undefined;
  /** Default 'salted-<algorithm>'. */
  name?: string;
}

const SALT_DECODERS = {
  utf8: fromLosslessText,
  hex: fromHex,
  base64: fromEitherBase64,
};

/**
 * One digest over the password and a salt, stored as hex or base64.
 * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
 * @example saltedDigest({ algorithm: 'sha256', salt: 'before' }); // verify(password, { hash, salt })
 */
export function saltedDigest(options: SaltedDigestOptions): Scheme {
  checkObject(options, 'saltedDigest()', [
    'algorithm',
    'salt',
    'saltEncoding',
    'preSalt',
    'postSalt',
    'name',
  ]);
  const digest = digestNameOf(options.algorithm, 'algorithm', DIGEST_NAMES);
  const position = choiceOf(options.salt ?? 'after', 'salt', ['after', 'before', 'none']);
  const encoding = choiceOf(options.saltEncoding ?? 'utf8', 'saltEncoding', [
    'utf8',
    'hex',
    'base64',
  ]);
  const preSalt = bytesOf(options.preSalt ?? '', 'preSalt');
  const postSalt = bytesOf(options.postSalt ?? '', 'postSalt');
  const name = options.name ?? `salted-${digest}`;
  const splitUnsalted: Scheme['split'] = (stored) => {
    const bytes = digestOfLength(stored, DIGEST_BYTES[digest]);
    return bytes && { setting: '', digest: bytes };
  };
  return {
    name,
    split:
      position === 'none' ? withoutSaltColumn(splitUnsalted) : splitAtSalt(DIGEST_BYTES[digest]),
    read(setting, digestLength) {
      checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
      const salt = SALT_DECODERS[encoding](setting);
      if (salt === null) throw malformed(name, `its salt is not ${encoding}`);
      return {
        parameters: { digest },
        mayHaveMade: (text) => holdsAny(text, salt, preSalt, postSalt),
        derive: (password) =>
          digestOf(
            digest,
            preSalt,
            ...(position === 'before' ? [salt, password] : [password, salt]),
            postSalt,
          ),
      };
    },
  };
}
