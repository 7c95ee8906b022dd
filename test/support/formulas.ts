// Random hand-written password schemes, computed with node:crypto alone.
import { createHash, createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import fc from 'fast-check';

export const hash = (name, ...parts) =>
  createHash(name)
    .update(Buffer.concat(parts.map((part) => Buffer.from(part))))
    .digest();
export const hex = (...args) => hash(...args).toString('hex');

const SPELL = {
  hex: (bytes) => Buffer.from(bytes.toString('hex')),
  upper: (bytes) => Buffer.from(bytes.toString('hex').toUpperCase()),
  base64: (bytes) => Buffer.from(bytes.toString('base64')),
  raw: (bytes) => bytes,
};
const oneOf = fc.constantFrom;
const step = fc.record({
  digest: oneOf('md5', 'sha1', 'sha256', 'sha512'),
  order: oneOf('x', 'xs', 'sx', 'xs', 'sx', 'sxs', 'hmac-sx', 'hmac-xs'),
  spelling: oneOf('hex', 'hex', 'upper', 'base64', 'raw'),
});

export const schemes = (depth, kinds) =>
  fc.record({
    kind: oneOf(...kinds),
    steps: fc.array(step, { minLength: 1, maxLength: depth }),
    glue: oneOf('', '', '', ':', '--', '|'),
    count: fc.integer({ min: 2, max: 3000 }),
    length: fc.integer({ min: 16, max: 80 }),
    saltForm: oneOf('utf8', 'utf8', 'hex'),
    encoding: oneOf('utf8', 'utf8', 'utf8', 'utf16le', 'latin1'),
    output: oneOf('hex', 'upper', 'base64'),
    layout: oneOf(
      'column',
      '$hash:$salt',
      '$salt:$hash',
      '$salt$$hash',
      '$hash.$salt',
      '$salt$hash',
      '$hash$salt',
    ),
  });

/** The scheme's formula, and its digest of a password and salt. */
function compute({ kind, steps, glue, count, length, saltForm, encoding }, password, saltText) {
  const salt = [saltForm === 'hex' ? 'unhex($salt)' : '$salt', Buffer.from(saltText, saltForm)];
  const pass = [
    encoding === 'utf8' ? '$pass' : `${encoding}($pass)`,
    Buffer.from(password, encoding),
  ];
  const [first] = steps;
  if (kind === 'pbkdf2')
    return [
      `pbkdf2_${first.digest}(${pass[0]}, ${salt[0]}, ${count}, ${length})`,
      pbkdf2Sync(pass[1], salt[1], count, length, first.digest),
    ];
  if (kind === 'scrypt')
    return [
      `scrypt(${pass[0]}, ${salt[0]}, 1024, 8, 1, ${length})`,
      scryptSync(pass[1], salt[1], length, { N: 1024 }),
    ];

  function apply({ digest, order }, input) {
    const parts = [...order.replace('hmac-', '')].map((letter) => (letter === 'x' ? input : salt));
    const [texts, bytes] = [0, 1].map((i) => parts.map((part) => part[i]));
    if (order.startsWith('hmac'))
      return [
        `hmac_${digest}(${texts.join(', ')})`,
        createHmac(digest, bytes[0]).update(bytes[1]).digest(),
      ];
    const mark = kind === 'repeat' ? '' : glue;
    return [
      `${digest}(${texts.join(mark ? `.'${mark}'.` : '.')})`,
      hash(digest, ...bytes.flatMap((each) => [mark, each]).slice(1)),
    ];
  }
  const encodedDigest = ({ spelling }, [text, bytes]) => [
    `${spelling}(${text})`,
    SPELL[spelling](bytes),
  ];
  let value = apply({ ...first, order: first.order === 'x' ? 'sx' : first.order }, pass);
  if (kind === 'repeat') {
    const opening = value[0];
    for (let round = 1; round < count; round++)
      value = apply(first, encodedDigest(first, ['$prev', value[1]]));
    return [`repeat(${count}, ${opening}, ${value[0]})`, value[1]];
  }
  for (const next of steps.slice(1)) value = apply(next, encodedDigest(next, value));
  return value;
}

/** One user's row, and the recipe that describes it. */
export function account(scheme, password) {
  const salt = hex('md5', 'salt of', password).slice(0, 16);
  const [recipe, digest] = compute(scheme, password, salt);
  const text = SPELL[scheme.output](digest).toString();
  const { layout } = scheme;
  return layout === 'column'
    ? { stored: { hash: text, salt }, entry: { recipe } }
    : { stored: layout.replace('$salt', salt).replace('$hash', text), entry: { recipe, layout } };
}
