// Password hashes as steps of a formula.
import argon2 from 'argon2';
import bcrypt from 'bcrypt';
import { expect, it } from 'vitest';
import { detect, PasswordPolicy } from '../../lib/migrate';
import { hex } from '../support/formulas';
import { coded } from '../support/helpers';
import { CHEAP, vectors, wrong } from '../support/vectors';

const policyOf = (...legacy) => new PasswordPolicy({ target: CHEAP, legacy });
const firstOf = (scheme) =>
  ['hashes', 'variants']
    .flatMap(vectors)
    .map((row) => ({ ...row, password: Buffer.from(row.password) }))
    .find((row) => row.scheme === scheme && row.password.length > 3 && !/^[{0-9]/.test(row.hash));

function expectOpens(policy, password, stored) {
  for (const value of [stored, policy.wrapSync(stored)])
    expect(
      [password, wrong(password)].map((text) =>
        policy.verifySync(text, stored.salt ? { ...stored, hash: value.hash ?? value } : value),
      ),
    ).toEqual([true, false]);
}

const FORMATS = [
  'md5-crypt',
  'sha256-crypt',
  'sha512-crypt',
  'phpass',
  'pbkdf2',
  'django',
  'werkzeug',
  'argon2',
];

it.each(FORMATS)('ends in %s, with the parameters of the stored value', (name) => {
  const { password, hash } = firstOf(name);
  const policy = policyOf({ recipe: `${name}($secret.$pass)`, secret: password.slice(0, 2) });
  expectOpens(policy, password.slice(2), hash);
});

it.each(FORMATS.filter((name) => name !== 'argon2'))(
  'takes the string of %s as an inner step',
  (name) => {
    const { password, hash } = firstOf(name);
    const salt = hash.slice(0, name === 'phpass' ? 12 : hash.lastIndexOf('$') + 1);
    expectOpens(policyOf({ recipe: 'sha1(crypt($pass, $salt))' }), password, {
      hash: hex('sha1', hash),
      salt,
    });
  },
);

it("takes bcrypt of phpass's digest, and raw Argon2", async () => {
  const { password, hash } = firstOf('phpass');
  const recipe = 'bcrypt(digest_of(crypt($pass, $salt2)))';
  expectOpens(
    policyOf({ recipe, layout: '$salt2|$hash' }),
    password,
    `${hash.slice(0, 12)}|${bcrypt.hashSync(hash.slice(12), 4)}`,
  );
  const salt = 'eight by';
  const raw = await argon2.hash('pw', {
    raw: true,
    salt: Buffer.from(salt),
    memoryCost: 1024,
    timeCost: 2,
    parallelism: 2,
  });
  expectOpens(policyOf({ recipe: 'argon2id($pass, $salt, 1024, 2, 2, 32)' }), 'pw', {
    hash: raw.toString('hex'),
    salt,
  });
});

it('bounds the sum of the steps before any work', () => {
  const stored = `$2a$20$${'.'.repeat(53)}`;
  expect(policyOf({ recipe: 'bcrypt(md5($pass))' }).inspect(stored).verdict).toBe('outdated');
  expect(() => policyOf({ recipe: 'bcrypt(bcrypt($pass))' }).verifySync('pw', stored)).toThrow(
    coded('LIMIT_EXCEEDED'),
  );
  const twice = policyOf({ recipe: 'md5(crypt(crypt($pass, $salt), $salt))' });
  expect(() =>
    twice.verifySync('pw', { hash: hex('md5', ''), salt: '$6$rounds=6000000$a$' }),
  ).toThrow(coded('LIMIT_EXCEEDED'));
});

it.each([
  [{ recipe: 'md5(crypt($salt, $pass))' }, 'cannot hold'],
  [{ recipe: 'md5(phpass($pass))' }, 'outermost'],
  [
    { recipe: "md5(crypt($secret.$pass, '$2y$04$'.$salt))", secret: 's'.repeat(72) },
    'any password',
  ],
])('refuses %j', (entry, message) => {
  expect(() => policyOf(entry)).toThrow(coded('INVALID_ARGUMENT', message));
});

it("reads vBulletin 5's Argon2id", async () => {
  expectOpens(
    policyOf('vbulletin'),
    'pw',
    await argon2.hash(hex('md5', 'pw'), { memoryCost: 1024 }),
  );
});

it('says that a plain password cannot tell MyBB from Invision, and a second account does', async () => {
  const account = (password, escaped = password) => ({
    password,
    stored: { hash: hex('md5', hex('md5', 'A%,|W'), hex('md5', escaped)), salt: 'A%,|W' },
  });
  expect((await detect([account('Plain 1')])).open).toEqual([
    expect.stringMatching(/invision.*& ! \$/),
  ]);
  expect(await detect([account('Plain 1'), account('a&b!', 'a&amp;b&#33;')])).toMatchObject({
    legacy: ['invision'],
    open: [],
  });
  expect(await detect([account('Plain 1'), account('a&b!')])).toMatchObject({
    legacy: ['mybb'],
    open: [],
  });
});
