// Symfony's NativePasswordHasher: bcrypt, of a digest where bcrypt would cut the password short.
import { BCRYPT_KEY_BYTES } from '../algorithms/bcrypt-key';
import { digestOf, encodedDigest } from '../algorithms/digests';
import { bcryptHasher, splitBcrypt } from './bcrypt';
import { withoutSaltColumn } from './common/salt-column';
import type { Scheme } from './common/scheme';

const name = 'symfony-bcrypt';

const fits = (password: Buffer): boolean =>
  password.length <= BCRYPT_KEY_BYTES && !password.includes(0);

export const symfonyBcrypt: Scheme = {
  name,
  split: withoutSaltColumn((stored) =>
    stored.startsWith('$2y$') ? splitBcrypt(name, stored) : null,
  ),
  read: (setting, digestLength) => ({
    ...bcryptHasher(name, setting, digestLength, (password) =>
      fits(password) ? password : encodedDigest(digestOf('sha512', password), 'base64'),
    ),
    obsolete: true,
    leavesUnchanged: fits,
    mayHaveMade: (text) => text.length === 88,
  }),
};
