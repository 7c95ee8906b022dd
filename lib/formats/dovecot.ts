// The schemes of `doveadm pw` that are neither LDAP's nor a label on another format.
import { DIGEST_BYTES, digestOf, encodedDigest, stretch } from '../algorithms/digests';
import { framesRequest, packFrames } from '../algorithms/frames';
import { type Task, wiping } from '../backend/task';
import { pbkdf2Hasher } from './common/derivations';
import {
  base64Field,
  checkDigestLength,
  countOf,
  cutShort,
  decodeDigest,
  fieldsOf,
  splitEncoded,
} from './common/fields';
import type { Hasher, Parts, Scheme } from './common/scheme';
import { scramHasher } from './scram';

const name = 'dovecot';

interface Kind {
  /** Both take what follows the label. */
  split(body: string): Parts;
  read(setting: string, digestLength: number): Hasher;
}

const pbkdf2Kind: Kind = {
  split: (body) => splitEncoded(name, body, 'hex'),
  read(setting, digestLength) {
    const [salt = '', rounds] = fieldsOf(name, /^\$1\$([^$]*)\$([^$]*)\$$/, setting);
    checkDigestLength(name, digestLength, DIGEST_BYTES.sha1);
    return pbkdf2Hasher(
      'sha1',
      countOf(name, 'round count', rounds),
      Buffer.from(salt),
      digestLength,
    );
  },
};

function scramKind(digest: 'sha1' | 'sha256'): Kind {
  return {
    split(body) {
      const [setting = '', ...keys] = fieldsOf(name, /^([^,]*,[^,]*),([^,]*),([^,]*)$/, body);
      return { setting, digest: Buffer.concat(keys.map((key) => base64Field(name, 'key', key))) };
    },
    read(setting, digestLength) {
      const [rounds, salt] = fieldsOf(name, /^([^,]*),([^,]*)$/, setting);
      return scramHasher(name, digest, rounds, salt, digestLength);
    },
  };
}

/** The states of HMAC-MD5 after its outer and its inner key block. */
const cramMd5: Kind = {
  split: (body) => ({ setting: '', digest: decodeDigest(name, body, 'hex') }),
  read(_setting, digestLength) {
    checkDigestLength(name, digestLength, 32);
    function derive(password: Buffer): Task<Buffer> {
      const key = password.length > 64 ? digestOf('md5', password) : password;
      const values = Buffer.alloc(128).map((_, i) => (key[i % 64] ?? 0) ^ (i < 64 ? 0x5c : 0x36));
      const frames = packFrames([{ mode: 'unpadded' }]);
      return wiping(framesRequest('md5', { values, width: 64, frames }), values);
    }
    // The key is filled with NULs, so one that ends in a NUL would pass for the same.
    return { derive: (password) => (password.includes(0) ? [] : derive(password)) };
  },
};

/** RFC 2289: a chain of digests, each folded to 64 bits. */
const otp: Kind = {
  split(body) {
    const at = body.lastIndexOf(' ') + 1;
    if (at === 0) throw cutShort(name);
    return {
      setting: body.slice(0, at),
      digest: encodedDigest(decodeDigest(name, body.slice(at), 'hex'), 'hex'),
    };
  },
  read(setting, digestLength) {
    const [hash, count, seed = ''] = fieldsOf(name, /^(md4|md5|sha1) (\d+) (\w+) $/, setting);
    const digest = hash as 'md4' | 'md5' | 'sha1';
    const rounds = countOf(name, 'sequence number', count, 0, 9999);
    checkDigestLength(name, digestLength, 16);
    function fold(bytes: Buffer): Buffer {
      const half = Buffer.alloc(8);
      for (const [i, byte] of bytes.entries()) half[i % 8] = (half[i % 8] as number) ^ byte;
      return digest === 'sha1' ? half.swap32() : half;
    }
    function* derive(password: Buffer): Task<Buffer> {
      let value = fold(digestOf(digest, Buffer.from(seed), password));
      for (let round = 1; round <= rounds; round++) {
        // Now and then a round is a job, which lets the event loop turn.
        value = fold(
          round % 256 ? digestOf(digest, value) : yield* stretch(digest, [value], [], 0),
        );
      }
      return encodedDigest(value, 'hex');
    }
    return { derive };
  },
};

const KINDS = new Map<string, Kind>([
  ['{PBKDF2}', pbkdf2Kind],
  ['{SCRAM-SHA-1}', scramKind('sha1')],
  ['{SCRAM-SHA-256}', scramKind('sha256')],
  ['{CRAM-MD5}', cramMd5],
  ['{HMAC-MD5}', cramMd5],
  ['{OTP}', otp],
]);

const upperLabelOf = (text: string): string => text.slice(0, text.indexOf('}') + 1).toUpperCase();

export const dovecot: Scheme = {
  name,
  split(stored) {
    const label = stored[0] === '{' ? upperLabelOf(stored) : '';
    if (label === '{PBKDF2}' && stored[label.length] !== '$') return null;
    const parts = KINDS.get(label)?.split(stored.slice(label.length));
    return parts ? { ...parts, setting: label + parts.setting } : null;
  },
  read(setting, digestLength) {
    const label = upperLabelOf(setting);
    const hasher = KINDS.get(label)?.read(setting.slice(label.length), digestLength);
    if (hasher === undefined) throw cutShort(name);
    return { ...hasher, parameters: { kind: label.slice(1, -1), ...hasher.parameters } };
  },
};
