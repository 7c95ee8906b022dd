// A bare digest of the password, in hex of either case.
import { DIGEST_BYTES, type DigestName, digestOf } from '../algorithms/digests';
import { fromHex } from '../core/encodings';
import { checkDigestLength } from './common/fields';
import type { Scheme } from './common/scheme';

function hex(digest: DigestName): Scheme {
  const name = `hex-${digest}`;
  return {
    name,
    split(stored) {
      const bytes = stored.length === 2 * DIGEST_BYTES[digest] ? fromHex(stored) : null;
      return bytes && { setting: '', digest: bytes };
    },
    read(_setting, digestLength) {
      checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
      return { derive: (password) => digestOf(digest, password) };
    },
  };
}

export const hexMd5 = hex('md5');
export const hexSha1 = hex('sha1');
export const hexSha256 = hex('sha256');
export const hexSha512 = hex('sha512');
