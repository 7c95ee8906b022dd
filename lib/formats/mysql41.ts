// MySQL's PASSWORD(): `*` and the hex of SHA-1 taken twice. Elsewhere `*` marks a locked account.
import { digestOf } from '../algorithms/digests';
import { checkDigestLength } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'mysql41';

export const mysql41: Scheme = {
  name,
  split: (stored) =>
    /^\*[0-9A-F]{40}$/i.test(stored)
      ? { setting: '', digest: Buffer.from(stored.slice(1), 'hex') }
      : null,
  read(_setting, digestLength) {
    checkDigestLength(name, digestLength, 20);
    return { derive: (password) => digestOf('sha1', digestOf('sha1', password)) };
  },
};
