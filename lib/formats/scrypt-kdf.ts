// The header of Tarsnap's scrypt tool, which the packages scrypt-kdf and scrypt store, in base64 or hex:
// 'scrypt', 0, log N, r and p as big-endian words, 32 bytes of salt, 16 of checksum, and an HMAC of all that.
import { digestOf, hmacOf } from '../algorithms/digests';
import { malformed } from '../core/errors';
import { scryptHasher } from './common/derivations';
import { base64Field, checkDigestLength, decodeDigest, wrongLength } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'scrypt-kdf';
const BYTES = 96;
const HEADER_BYTES = 64;

export const scryptKdf: Scheme = {
  name,
  split(stored) {
    const isHex = stored.startsWith('73637279707400');
    if (!isHex && !stored.startsWith('c2NyeXB0A')) return null;
    const length = isHex ? 2 * BYTES : (4 * BYTES) / 3;
    if (stored.length !== length) throw wrongLength(name, stored.length, length);
    const bytes = decodeDigest(name, stored, isHex ? 'hex' : 'base64');
    return {
      setting: bytes.toString('base64', 0, HEADER_BYTES),
      digest: bytes.subarray(HEADER_BYTES),
    };
  },
  read(setting, digestLength) {
    const header = base64Field(name, 'header', setting);
    checkDigestLength(name, digestLength, BYTES - HEADER_BYTES);
    if (!digestOf('sha256', header.subarray(0, 48)).subarray(0, 16).equals(header.subarray(48)))
      throw malformed(name, 'its checksum is wrong');
    const params = {
      logN: header.readUInt8(7),
      blockSize: header.readUInt32BE(8),
      parallelism: header.readUInt32BE(12),
    };
    return scryptHasher(name, params, header.subarray(16, 48), 64, (key) =>
      hmacOf('sha256', key.subarray(32), header),
    );
  },
};
