// WordPress 6.8 and later: `$wp`, then the bcrypt hash of an HMAC of the password.
import { encodedDigest, hmacOf } from '../algorithms/digests';
import { bcryptHasher, splitBcrypt } from './bcrypt';
import type { Scheme } from './common/scheme';

const name = 'wordpress';
const PREFIX = '$wp';

export const wordpress: Scheme = {
  name,
  split: (stored) =>
    stored.startsWith(`${PREFIX}$`) ? splitBcrypt(name, stored, PREFIX.length) : null,
  read: (setting, digestLength) => ({
    ...bcryptHasher(name, setting.slice(PREFIX.length), digestLength, (password) =>
      encodedDigest(hmacOf('sha384', 'wp-sha384', password), 'base64'),
    ),
    origin: 'wordpress',
    attempts: undefined,
  }),
};
