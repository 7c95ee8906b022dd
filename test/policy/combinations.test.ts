// Single cases where two features meet. rewriting.test.ts has the properties.
import { pbkdf2Sync, scryptSync } from 'node:crypto';
import bcrypt from 'bcrypt';
import { expect, it } from 'vitest';
import { detect, importHash, PasswordPolicy, saltedDigest } from '../../lib/migrate';
import { hex } from '../support/formulas';
import { coded } from '../support/helpers';
import { CHEAP, rowsOf } from '../support/vectors';

const policyOf = (...legacy) => new PasswordPolicy({ target: CHEAP, legacy });
const SECRET = 's'.repeat(72);
const BINARY = Buffer.of(0xff, 0, 0xc3, 0x28);

it.each([
  [{ recipe: 'bcrypt($secret.$pass)', secret: SECRET }],
  [{ recipe: 'bcrypt(sha512($secret).$pass)', secret: 'k' }],
  [{ recipe: 'md5(substr($secret.$pass, 0, 8))', secret: 'eight by' }],
  [{ recipe: "md5(cstring('a\\0'.$pass))" }],
])('refuses %j, which any password would match', (entry) => {
  expect(() => policyOf(entry)).toThrow(coded('INVALID_ARGUMENT', 'any password'));
});

it('lets no password in where a salt or an imported prefix fills bcrypt', async () => {
  const stored = bcrypt.hashSync(`${SECRET}pw`, 4);
  expect(
    await policyOf({ recipe: 'bcrypt($salt.$pass)' }).verify('any', { hash: stored, salt: SECRET }),
  ).toBe(false);
  const custom_password_hash = {
    algorithm: 'bcrypt',
    hash: { value: stored },
    salt: { value: SECRET },
  };
  expect(() => importHash('auth0', { custom_password_hash })).toThrow(
    coded('MALFORMED_HASH', 'any password'),
  );
  await expect(detect('wrong', stored, { secret: SECRET })).rejects.toThrow(
    coded('INVALID_ARGUMENT', 'any password'),
  );
});

it('writes version 3 only for a salt that the older ones cannot hold', async () => {
  const stored = { hash: hex('md5', 'pw', BINARY), salt: BINARY };
  expect(await policyOf(saltedDigest({ algorithm: 'md5' })).wrap(stored)).toContain(
    '$saltern$v=3$w=salted-md5$n=16$s=/wDDKA$',
  );
  expect(await policyOf({ recipe: 'md5($pass.$salt)' }).wrap(stored)).toContain('$saltern$v=1$');
});

it("gives an application's own scheme `hash:salt`, and refuses to wrap a salt that this damages", async () => {
  const base = saltedDigest({ algorithm: 'md5' });
  const policy = policyOf({ ...base, split: (text) => base.split(text.replace('v1-', '')) });
  for (const stored of [
    { hash: `v1-${hex('md5', 'pwab')}`, salt: 'ab' },
    { hash: `v1-${hex('md5', 'pwab')}:ab`, salt: '' },
  ])
    expect(await policy.verify('pw', await policy.wrap(stored))).toBe(true);
  await expect(policy.wrap({ hash: hex('md5', 'pw', BINARY), salt: BINARY })).rejects.toThrow(
    coded('AMBIGUOUS_HASH', 'joinSalt'),
  );
});

it('refuses to wrap a digest that is its own salt, or a bcrypt that may need the salt', async () => {
  const digest = hex('md5', 'pw');
  await expect(policyOf('joomla').wrap({ hash: digest, salt: digest })).rejects.toThrow(
    coded('AMBIGUOUS_HASH', 'in clear'),
  );
  const hash = bcrypt.hashSync('pwab', bcrypt.genSaltSync(4, 'a'));
  await expect(new PasswordPolicy().wrap({ hash, salt: 'ab' })).rejects.toThrow(
    coded('AMBIGUOUS_HASH', 'does not use'),
  );
});

it('raises the cost of a hash that stays wrapped, and then leaves it', async () => {
  const policy = policyOf({ recipe: 'md5(lower($pass))' });
  const first = (await policy.verifyAndUpgrade('PW', hex('md5', 'pw'))).newHash;
  expect([
    policy.inspect(first).verdict,
    (await policy.verifyAndUpgrade('Pw', first)).newHash,
  ]).toEqual(['current', null]);
  const stronger = policy.extend({ target: { scheme: 'bcrypt', cost: 5 } });
  const second = (await stronger.verifyAndUpgrade('pW', first)).newHash;
  expect([stronger.identify(second).cost, await stronger.verify('PW', second)]).toEqual([5, true]);
});

const b64 = (bytes) => bytes.toString('base64').replaceAll('=', '');
it.each([
  `$argon2id$v=19$m=8,t=608,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
  `$argon2id$v=19$m=8,t=60000,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
  `$scrypt$ln=1,r=8,p=65536$${'A'.repeat(22)}$${'A'.repeat(43)}`,
  `$scrypt$ln=14,r=8,p=1$$${b64(scryptSync('pw', '', 32))}`,
  `$pbkdf2-sha256$i=600000$$${b64(pbkdf2Sync('pw', '', 1, 32, 'sha256'))}`,
])('calls %s weak', (stored) => {
  for (const target of ['bcrypt', 'argon2', 'scrypt', 'pbkdf2'])
    expect(new PasswordPolicy({ target }).inspect(stored).verdict, target).toBe('weak');
});

it('tries each field of a layout once at each place', async () => {
  const { matcherOf } = await import('../../lib/formats/recipes/pattern');
  let tries = 0;
  const hash = { least: 32, most: 32, accepts: () => ++tries < 0 };
  const pieces = [
    { least: 0, most: 128, isLazy: true },
    { least: 0, most: Infinity },
    { least: 1, most: 10 },
    hash,
    { least: 0, most: 128 },
  ];
  expect([matcherOf(pieces)('1'.repeat(8192)), tries]).toEqual([null, 129]);
});

it.each(rowsOf('released-legacy'))(
  'opens $hash, which a release wrapped',
  async ({ options, password, hash }) => {
    const policy = new PasswordPolicy(options);
    expect([await policy.verify(password, hash), await policy.verify('other', hash)]).toEqual([
      true,
      false,
    ]);
  },
);
