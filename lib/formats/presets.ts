// The formats of well-known systems, by the system's name. docs/formats.md says where each is from.

import { authlogicScrypt } from './authlogic-scrypt';
import type { Scheme } from './common/scheme';
import { hexMd5 } from './hex';
import { magento } from './magento';
import type { RecipeOptions } from './recipe';
import { symfonyBcrypt } from './symfony-bcrypt';

const SYMFONY_TEXT = "$pass.if_longer($salt, 0, '{'.$salt.'}')";
const SYMFONY = `repeat(5000, sha512(${SYMFONY_TEXT}), sha512(raw($prev).${SYMFONY_TEXT}))`;
const VBULLETIN = 'hex(md5(md5($pass).$salt))';
const lucia = (r: number): Pick<RecipeOptions, 'recipe' | 'origin'> => ({
  recipe: `hex(scrypt($pass, $salt, 16384, ${r}, 1, 64))`,
  origin: 'nfkc',
});

/** Wrapped hashes record these names, so neither a name nor its meaning may change. */
export const PRESETS = {
  joomla: [{ name: 'joomla', recipe: 'hex(md5($pass.$salt))' }, hexMd5],
  vbulletin: [{ name: 'vbulletin', recipe: VBULLETIN, origin: 'vbulletin' }],
  mybb: [{ name: 'mybb', recipe: 'hex(md5(md5($salt).md5($pass)))' }],
  invision: [{ name: 'invision', recipe: 'hex(md5(md5($salt).md5($pass)))', origin: 'invision' }],
  magento: [magento],
  prestashop: [{ name: 'prestashop', recipe: 'hex(md5($secret.$pass))', origin: 'prestashop' }],
  opencart: [
    { name: 'opencart', recipe: 'hex(sha1($salt.sha1($salt.sha1($pass))))', origin: 'opencart' },
  ],
  symfony: [{ name: 'symfony', recipe: SYMFONY }],
  'aspnet-membership': [
    {
      name: 'aspnet-membership',
      recipe: 'base64(sha1(unbase64($salt).utf16le($pass)))',
      origin: 'aspnet-membership',
    },
    {
      name: 'aspnet-membership-hmac',
      // The salt of 16 bytes is repeated to fill the key.
      recipe: `base64(hmac_sha256(${Array(4).fill('unbase64($salt)').join('.')}, utf16le($pass)))`,
      saltLength: 24,
      origin: 'aspnet-membership',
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
  payload: [{ name: 'payload', recipe: 'hex(pbkdf2_sha256($pass, $salt, 25000, 512))' }],
  bun: [{ name: 'bun', recipe: 'bcrypt(if_longer($pass, 72, raw(sha512($pass))))' }],
} satisfies Record<string, (RecipeOptions | Scheme)[]>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

/** Another format that a preset's system wrote. */
export interface Variant {
  format: RecipeOptions | Scheme;
  /** It reads only the values that begin so. This keeps it from the `$2b$` that Saltern writes. */
  prefix?: string;
  /** It reads only the values that come without a salt. */
  isUnsalted?: boolean;
}

const variant = (name: string, recipe: string, more?: Partial<RecipeOptions>): Variant => ({
  format: { name, recipe, ...more },
});
const unsalted = (name: string, recipe: string): Variant => ({
  ...variant(name, recipe),
  isUnsalted: true,
});

/** Each provider of Authlogic's repeats the hex of its digest, and its `V2` the bytes. */
function authlogic(digest: string, count: number, first: string, tail = ''): Variant[] {
  return Object.entries({ '': '$prev', '-v2': 'raw($prev)' }).map(([suffix, input]) =>
    variant(
      `authlogic-${digest}${suffix}`,
      `hex(repeat(${count}, ${digest}(${first}), ${digest}(${input}${tail})))`,
    ),
  );
}

/**
 * These are tried after every entry of a policy's list, and a wrapped hash keeps them beside an
 * entry's reading. So a variant never makes a value ambiguous, nor changes what it is taken for.
 */
export const VARIANTS: Partial<Record<PresetName, Variant[]>> = {
  joomla: [variant('joomla-sha256', 'hex(sha256($pass.$salt))', { layout: '{SHA256}$hash:$salt' })],
  vbulletin: [
    variant('vbulletin-5', VBULLETIN, { layout: '$hash $salt', origin: 'vbulletin' }),
    {
      ...variant('vbulletin-bcrypt', 'bcrypt(md5($pass))', { origin: 'vbulletin' }),
      prefix: '$2y$',
    },
    variant('vbulletin-argon2', 'argon2(md5($pass))', { origin: 'vbulletin' }),
  ],
  magento: [
    variant('magento-sha512', 'hex(sha512($salt.$pass))'),
    ...['md5', 'sha256', 'sha512'].map((digest) =>
      unsalted(`magento-bare-${digest}`, `hex(${digest}($pass))`),
    ),
  ],
  opencart: [variant('opencart-md5', 'hex(md5($pass))', { origin: 'opencart' })],
  symfony: [
    unsalted('symfony-unsalted', 'repeat(5000, sha512($pass), sha512(raw($prev).$pass))'),
    variant('symfony-pbkdf2', 'pbkdf2_sha512($pass, $salt, 1000, 40)'),
    unsalted('symfony-pbkdf2-unsalted', "pbkdf2_sha512($pass, '', 1000, 40)"),
    { format: symfonyBcrypt },
  ],
  authlogic: [
    ...authlogic('sha512', 20, '$pass.$salt').slice(1),
    ...authlogic('sha256', 20, '$pass.$salt'),
    ...authlogic('sha1', 10, "$pass.'--'.$salt", ".'--'.$salt"),
    variant('authlogic-md5', 'hex(md5($pass.$salt))'),
    { ...variant('authlogic-bcrypt', 'bcrypt($pass.$salt)'), prefix: '$2a$' },
    { format: authlogicScrypt },
  ],
  lucia: [
    variant('lucia-argon2', 'argon2($pass)', { origin: 'nfkc' }),
    variant('lucia-bcrypt', 'bcrypt($pass)', { origin: 'nfkc' }),
  ],
};
