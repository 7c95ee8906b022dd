// Better Auth: `<salt>:<digest>` in hex; scrypt of the NFKC password, with the salt as text.

import { scryptHasher } from './common/derivations';
import { checkDigestLength } from './common/fields';
import type { Scheme } from './common/scheme';

const name = 'better-auth';

export const betterAuth: Scheme = {
  name,
  split: (stored) =>
    /^[0-9a-f]{32}:[0-9a-f]{128}$/i.test(stored)
      ? { setting: stored.slice(0, 32), digest: Buffer.from(stored.slice(33), 'hex') }
      : null,
  read(setting, digestLength) {
    checkDigestLength(name, digestLength, 64);
    const hasher = scryptHasher(
      name,
      { logN: 14, blockSize: 16, parallelism: 1 },
      Buffer.from(setting),
      digestLength,
    );
    return { ...hasher, origin: 'nfkc' };
  },
};
