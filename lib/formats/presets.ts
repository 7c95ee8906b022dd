// The formats of well-known systems, by the system's name. docs/formats.md says where each is from.
import type { Scheme } from '../schemes/scheme';
import { hexMd5 } from './hex';
import { magento } from './magento';
import type { RecipeOptions } from './recipe';

const SYMFONY_TEXT = "$pass.if_longer($salt, 0, '{'.$salt.'}')";
const lucia = (r: number): Pick<RecipeOptions, 'recipe' | 'origin'> => ({
  recipe: `hex(scrypt($pass, $salt, 16384, ${r}, 1, 64))`,
  origin: 'nfkc',
});

/** Wrapped hashes record these names, so neither a name nor its meaning may change. */
export const PRESETS = {
  joomla: [{ name: 'joomla', recipe: 'hex(md5($pass.$salt))' }, hexMd5],
  vbulletin: [{ name: 'vbulletin', recipe: 'hex(md5(md5($pass).$salt))' }],
  mybb: [{ name: 'mybb', recipe: 'hex(md5(md5($salt).md5($pass)))' }],
  magento: [magento],
  prestashop: [{ name: 'prestashop', recipe: 'hex(md5($secret.$pass))' }],
  opencart: [
    { name: 'opencart', recipe: 'hex(sha1($salt.sha1($salt.sha1($pass))))', origin: 'opencart' },
  ],
  symfony: [
    {
      name: 'symfony',
      recipe: `repeat(5000, sha512(${SYMFONY_TEXT}), sha512(raw($prev).${SYMFONY_TEXT}))`,
    },
  ],
  'aspnet-membership': [
    { name: 'aspnet-membership', recipe: 'base64(sha1(unbase64($salt).utf16le($pass)))' },
    {
      name: 'aspnet-membership-hmac',
      // The salt of 16 bytes is repeated to fill the key.
      recipe: `base64(hmac_sha256(${Array(4).fill('unbase64($salt)').join('.')}, utf16le($pass)))`,
      saltLength: 24,
    },
  ],
  authlogic: [{ name: 'authlogic', recipe: 'hex(repeat(20, sha512($pass.$salt)))' }],
  meteor: [
    { name: 'meteor', recipe: 'bcrypt(sha256($pass))' },
    { name: 'meteor-argon2', recipe: 'argon2(sha256($pass))' },
  ],
  lucia: [
    { name: 'lucia', ...lucia(16), layout: '$salt:$hash', saltLength: 32 },
    { name: 'lucia-s2', ...lucia(16), layout: 's2:$salt:$hash' },
    { name: 'lucia-1', ...lucia(8), layout: '$salt:$hash', saltLength: 16 },
  ],
  bun: [{ name: 'bun', recipe: 'bcrypt(if_longer($pass, 72, raw(sha512($pass))))' }],
} satisfies Record<string, (RecipeOptions | Scheme)[]>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];
