// Werkzeug (Flask): `<method>$<salt>$<hex digest>`. Its salts are used as text. The methods `md5`
// and `sha1` of old versions are not here: they look exactly like Django's, which are read instead.
import { DIGEST_BYTES, type DigestName, hmacOf } from '../algorithms/digests';
import { checkDigestLength, countOf, fieldsOf, splitEncoded } from '../schemes/fields';
import type { Recipe, Scheme } from '../schemes/scheme';
import { pbkdf2Recipe } from './pbkdf2';
import { scryptRecipe } from './scrypt';

const name = 'werkzeug';
const LAYOUT =
  /^(pbkdf2:(?:md5|sha1|sha224|sha256|sha384|sha512):\d+|scrypt:\d+:\d+:\d+|sha(?:224|256|384|512))\$([^$]+)\$$/;

function recipeFor(
  [method = '', first, second, third]: string[],
  salt: Buffer,
  digestLength: number,
): Recipe {
  if (method === 'scrypt') {
    checkDigestLength(name, digestLength, 64);
    const costs = {
      logN: Math.log2(countOf(name, 'N', first)),
      blockSize: countOf(name, 'r', second),
      parallelism: countOf(name, 'p', third),
    };
    return scryptRecipe(name, costs, salt, digestLength);
  }
  const digest = (first ?? method) as DigestName;
  checkDigestLength(name, digestLength, DIGEST_BYTES[digest]);
  if (method === 'pbkdf2')
    return pbkdf2Recipe(digest, countOf(name, 'iteration count', second), salt, digestLength);
  return { derive: (password) => hmacOf(digest, salt, password) };
}

export const werkzeug: Scheme = {
  name,
  split: (stored) =>
    /^(?:pbkdf2:|scrypt:|sha(?:224|256|384|512)\$)/.test(stored)
      ? splitEncoded(name, stored, 'hex')
      : null,
  read(setting, digestLength) {
    const [method = '', salt = ''] = fieldsOf(name, LAYOUT, setting);
    const words = method.split(':');
    const recipe = recipeFor(words, Buffer.from(salt), digestLength);
    return { ...recipe, parameters: { method: words[0] ?? '', ...recipe.parameters } };
  },
};
