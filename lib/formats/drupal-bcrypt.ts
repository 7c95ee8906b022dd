// `U$2y$…`: an account from Drupal 6, whose stored MD5 a migration hashed in place of the password.
import { digestOf, encodedDigest } from '../algorithms/digests';
import { bcryptHasher, splitBcrypt } from './bcrypt';
import type { Scheme } from './common/scheme';

const name = 'drupal-bcrypt';

export const drupalBcrypt: Scheme = {
  name,
  split: (stored) => (/^U\$2[aby]\$/.test(stored) ? splitBcrypt(name, stored, 1) : null),
  read: (setting, digestLength) => ({
    ...bcryptHasher(name, setting.slice(1), digestLength, (password) =>
      encodedDigest(digestOf('md5', password), 'hex'),
    ),
    origin: 'drupal',
    obsolete: true,
  }),
};
