// ASP.NET Identity's PasswordHasher, in base64.
//   v2: 0x00, 16 bytes of salt, 32 of digest; PBKDF2-HMAC-SHA1 with 1,000 iterations
//   v3: 0x01, then the PRF, the iterations and the salt's length as big-endian words, salt, digest
import { malformed } from '../core/errors';
import { pbkdf2Hasher } from './common/derivations';
import { base64Field, checkDigestLength, wrongLength } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'aspnet-identity';
const PRFS = ['sha1', 'sha256', 'sha512'] as const;
const V3_HEADER_BYTES = 13;

export const aspnetIdentity: Scheme = {
  name,
  split(stored) {
    const isV3 = stored.startsWith('AQAAAA');
    if (!isV3 && !/^A[A-P][A-Za-z0-9+/]{64}(?:==)?$/.test(stored)) return null;
    // Without padding, a value cut short would pass for one with a shorter digest.
    if (isV3 && stored.length % 4 !== 0)
      throw wrongLength(name, stored.length, Math.max(84, 4 * Math.ceil(stored.length / 4)));
    const bytes = base64Field(name, 'value', stored);
    const at = isV3
      ? V3_HEADER_BYTES + (bytes.length >= V3_HEADER_BYTES ? bytes.readUInt32BE(9) : 0)
      : 17;
    return { setting: bytes.subarray(0, at).toString('base64'), digest: bytes.subarray(at) };
  },
  read(setting, digestLength) {
    const head = base64Field(name, 'header', setting);
    checkDigestLength(name, digestLength);
    const isV2 = head[0] === 0 && head.length === 17;
    // ASP.NET refuses salts under 128 bits too.
    const digest = isV2
      ? 'sha1'
      : head.length >= V3_HEADER_BYTES + 16
        ? PRFS[head.readUInt32BE(1)]
        : undefined;
    const iterations = isV2 ? 1000 : digest && head.readUInt32BE(5);
    if (!digest || !iterations)
      throw malformed(
        name,
        'its header has an unknown PRF, no iterations or a salt under 16 bytes',
      );
    const hasher = pbkdf2Hasher(
      digest,
      iterations,
      head.subarray(isV2 ? 1 : V3_HEADER_BYTES),
      digestLength,
    );
    return { ...hasher, parameters: { version: isV2 ? 2 : 3, ...hasher.parameters } };
  },
};
