// Liferay: `{PBKDF2WithHmacSHA1}`, and in base64 the key's bits and the iterations (four bytes each,
// big-endian), the salt and the key.
import { DIGEST_NAMES, digestNameOf } from '../algorithms/digests';
import { malformed } from '../core/errors';
import { pbkdf2Hasher } from './common/derivations';
import { base64Field, checkDigestLength, fieldsOf } from './common/fields';
import { withJoining } from './common/joining';
import type { Scheme } from './common/scheme';

const name = 'liferay';
const LAYOUT = /^(\{PBKDF2WithHmac(SHA(?:1|224|256|384|512))\})(.*)$/is;
const HEADER_BYTES = 8;
const LEAST_SALT_BYTES = 8;

const splitLiferay: Scheme['split'] = (stored) => {
  const [, label, , body] = LAYOUT.exec(stored) ?? [];
  if (label === undefined) return null;
  const bytes = base64Field(name, 'body', body);
  const at = bytes.length - (bytes.length < HEADER_BYTES ? 0 : bytes.readUInt32BE() / 8);
  if (!Number.isInteger(at) || at < HEADER_BYTES + LEAST_SALT_BYTES)
    throw malformed(name, 'it is shorter than its header says; is the column too short?');
  return { setting: label + bytes.toString('base64', 0, at), digest: bytes.subarray(at) };
};

export const liferay: Scheme = {
  name,
  split: withJoining(splitLiferay, {
    join(setting, digest) {
      const [, label, , head = ''] = LAYOUT.exec(setting) ?? [];
      return [label + Buffer.concat([Buffer.from(head, 'base64'), digest]).toString('base64')];
    },
    saltIn: () => Buffer.alloc(0),
  }),
  read(setting, digestLength) {
    const [, digest, text] = fieldsOf(name, LAYOUT, setting);
    const head = base64Field(name, 'body', text);
    if (head.length < HEADER_BYTES + LEAST_SALT_BYTES || head.readUInt32BE(4) === 0)
      throw malformed(name, 'it has no salt, or no iterations');
    checkDigestLength(name, digestLength, head.readUInt32BE() / 8);
    checkDigestLength(name, digestLength);
    return pbkdf2Hasher(
      digestNameOf(digest, 'digest', DIGEST_NAMES),
      head.readUInt32BE(4),
      head.subarray(HEADER_BYTES),
      digestLength,
    );
  },
};
