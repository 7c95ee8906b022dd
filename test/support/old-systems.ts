// Random old systems and policies. What a system accepts is computed with node:crypto and `bcrypt`.
import { createHmac, pbkdf2Sync } from 'node:crypto';
import bcrypt from 'bcrypt';
import fc from 'fast-check';
import { saltedDigest } from '../../lib/migrate';
import { hash, hex } from './formulas';
import { CHEAP_TARGETS, PEPPERS } from './vectors';

const oneOf = fc.constantFrom;
const phpTrim = (text) => text.replace(/^[ \t\n\r\0\v]+|[ \t\n\r\0\v]+$/g, '');
const html = (text) =>
  text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
const ORIGINS = {
  wordpress: (text) => phpTrim(text.replace(/['"\\]/g, '\\$&')),
  drupal: phpTrim,
};
const CHANGES = {
  $pass: (text) => text,
  'trim($pass)': phpTrim,
  'lower($pass)': (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  'upper(trim($pass))': (text) => phpTrim(text).replace(/[a-z]/g, (letter) => letter.toUpperCase()),
  'nfc($pass)': (text) => text.normalize('NFC'),
};
const FORMULAS = {
  'md5(P.$salt)': (p, s) => hex('md5', p, s),
  'sha1(sha1(P).$salt)': (p, s) => hex('sha1', hex('sha1', p), s),
  'hmac_sha256(md5($salt), P)': (p, s) =>
    createHmac('sha256', hex('md5', s)).update(p).digest('hex'),
  'base64(sha256(P.$salt))': (p, s) => hash('sha256', p, s).toString('base64'),
  'pbkdf2_sha1(P, md5($salt), 3, 20)': (p, s) =>
    pbkdf2Sync(p, hex('md5', s), 3, 20, 'sha1').toString('hex'),
};
const LAYOUTS = [
  'column',
  'column',
  '$salt:$hash',
  '$hash:$salt',
  '$$salt$$hash',
  '$any$$salt$$hash',
];

/** A system is its entry in `legacy`, where it keeps the salt, and its digest of a password and a salt. */
const recipes = fc
  .tuple(
    oneOf(...Object.keys(FORMULAS)),
    oneOf(...Object.keys(CHANGES)),
    oneOf(...LAYOUTS),
    fc.boolean(),
  )
  .map(([formula, change, layout, isApart]) => ({
    entry: { recipe: formula.replace('P', () => change), ...(layout !== 'column' && { layout }) },
    layout: isApart && layout === '$salt:$hash' ? 'column' : layout,
    digest: (text, salt) => FORMULAS[formula](CHANGES[change](text), salt),
  }));

const salted = saltedDigest({ algorithm: 'md5' });
const BCRYPT_SALT = '$04$abcdefghijklmnopqrstuu';
const named = oneOf(
  { entry: salted, layout: 'column', digest: (text, salt) => hex('md5', text, salt) },
  { entry: salted, layout: '$hash:$salt', digest: (text, salt) => hex('md5', text, salt) },
  { entry: 'joomla', layout: '$hash:$salt', digest: (text, salt) => hex('md5', text, salt) },
  { entry: 'hex-sha1', layout: '$hash', digest: (text, _, change) => hex('sha1', change(text)) },
  { entry: 'hex-md5', layout: '$hash', digest: (text, _, change) => hex('md5', change(text)) },
  {
    entry: 'opencart',
    layout: 'column',
    // Some of its versions trim, and others do not.
    alsoTrims: true,
    digest: (text, salt) => hex('sha1', salt, hex('sha1', salt, hex('sha1', html(text)))),
  },
  {
    entry: 'authlogic',
    layout: 'column',
    digest: (text, salt) =>
      bcrypt.hashSync(Buffer.concat([Buffer.from(text), salt]), `$2a${BCRYPT_SALT}`),
    isBcrypt: true,
  },
  {
    entry: 'bun',
    layout: '$hash',
    digest: (text) =>
      bcrypt.hashSync(
        Buffer.byteLength(text) > 72 ? hash('sha512', text) : text,
        `$2b${BCRYPT_SALT}`,
      ),
    takesLong: true,
  },
);

const salts = fc.oneof(
  oneOf(
    'x7Qp',
    '!a',
    '*b',
    'a:b',
    'a$b',
    'é',
    ' lead',
    'end ',
    '0123456789abcdef'.repeat(2),
    '\uf8ffab',
  ).map((text) => Buffer.from(text)),
  fc.uint8Array({ minLength: 4, maxLength: 12 }).map((bytes) => Buffer.from(bytes)),
);

export const cases = fc
  .record({
    systems: fc.uniqueArray(fc.oneof(recipes, named), {
      minLength: 1,
      maxLength: 3,
      selector: ({ entry }) => JSON.stringify(entry),
    }),
    pick: fc.nat(),
    origin: oneOf(undefined, undefined, ...Object.keys(ORIGINS)),
    target: oneOf({ scheme: 'bcrypt', cost: 8 }, ...CHEAP_TARGETS),
    pepper: oneOf(undefined, { keys: PEPPERS, current: 'k1' }),
    password: oneOf('pw', 'Otter 41', 'a&b', "it's", 'café', 'x'.repeat(72)),
    salt: salts,
    hasEmptyColumn: fc.boolean(),
  })
  .map(({ systems, pick, origin, target, pepper, salt, hasEmptyColumn, ...rest }) => {
    const system = systems[pick % systems.length];
    const password = system.isBcrypt ? rest.password.slice(0, 20) : rest.password;
    const change = ORIGINS[origin] ?? ((text) => text);
    const digest = system.digest(password, salt, change);
    const parts = { $hash: digest, $salt: salt, $any: 'v1' };
    const joined = Buffer.concat(
      system.layout
        .split(/(\$(?:hash|salt|any))/)
        .map((piece) => Buffer.from(parts[piece] ?? piece)),
    );
    const isText = Buffer.from(joined.toString()).equals(joined);
    const value = system.layout === 'column' ? digest : isText ? joined.toString() : joined;
    const column = system.layout === 'column' ? salt : hasEmptyColumn ? '' : undefined;
    const nearMisses = [
      `${password} `,
      ` ${password}`,
      `${password}x`,
      password.slice(1),
      password.toUpperCase(),
      password.normalize('NFD'),
      html(password),
      password.replaceAll("'", "\\'"),
      password + salt.toString(),
    ];
    const accepts = (text) =>
      [text, ...(system.alsoTrims ? [phpTrim(text)] : [])].some(
        (each) => system.digest(each, salt, change) === digest,
      );
    return {
      options: { legacy: systems.map(({ entry }) => entry), origin, target, pepper },
      /** Whether the listed schemes agree on what a value means, so that only one system could have made it. */
      isAlone: systems.length === 1,
      withColumn: (each) => (column === undefined ? each : { hash: each, salt: column }),
      value,
      digest,
      password,
      salt,
      texts: [...new Set([password, ...nearMisses])],
      accepts,
    };
  });
