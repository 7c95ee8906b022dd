import { pbkdf2Sync, scryptSync } from 'node:crypto';
import bcrypt from 'bcrypt';
import { expect, it } from 'vitest';
import { importHash, PasswordPolicy } from '../../lib/migrate';
import { stats } from '../../lib/runtime';
import { hash, hex } from '../support/formulas';
import { CHEAP_TARGETS, rowsOf } from '../support/vectors';

const [P, S] = ['otter-Lamp-41', 'E45NminR3VYygLdM7eUu'];
const times = (count, first, next) => Array.from({ length: count }).reduce(next, first);
const row = (system, stored, password = P) => ({ system, legacy: [system], stored, password });
const salted = (system, digest) => row(system, { hash: digest.toString('hex'), salt: S });
const gem = (salt, bytes) =>
  `400$8$1$${salt}$${scryptSync(P + S, Buffer.from(bytes, 'hex'), 32, { N: 1024 }).toString('hex')}`;
const OLD_GEM = `400$8$1$${hex('sha1', 'salt')}`;

it.each([
  ...rowsOf('presets'),
  salted(
    'authlogic',
    times(20, P + S, (last) => hex('sha256', last)),
  ),
  salted(
    'authlogic',
    times(20, P + S, (last) => hash('sha256', last)),
  ),
  salted(
    'authlogic',
    times(10, P, (last) => hex('sha1', last, '--', S)),
  ),
  salted(
    'authlogic',
    times(10, P, (last) => hash('sha1', last, '--', S)),
  ),
  salted('authlogic', hex('md5', P, S)),
  salted('authlogic', gem('b62e0f787a5fc373', 'b62e0f787a5fc373')),
  salted('authlogic', gem('002e0f787a5fc373', '2e0f787a5fc373')),
  salted('authlogic', `${OLD_GEM}$${hex('sha1', scryptSync(P + S, OLD_GEM, 256, { N: 1024 }))}`),
  salted('symfony', pbkdf2Sync(P, S, 1000, 40, 'sha512')),
  row('joomla', `{SHA256}${hex('sha256', P, S)}:${S}`),
  row('magento', hex('sha256', P)),
  row('opencart', hex('md5', 'a&amp;b'), 'a&b'),
  row('lucia', bcrypt.hashSync('Passwort2', 4), 'Passwort²'),
])('reads, wraps and upgrades $system (%#)', async ({ legacy, password, wrong, ...rest }) => {
  const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 8 }, legacy });
  const stored = rest.stored ?? importHash(rest.import, rest.record);
  for (const value of [stored, await policy.wrap(stored)]) {
    expect(await policy.verify(wrong ?? `x${password}`, value)).toBe(false);
    const { newHash } = await policy.verifyAndUpgrade(password, value);
    expect(await policy.verify(password, newHash ?? value)).toBe(true);
  }
});

it.each([
  ['prestashop', 'back\\slash7', 'backslash7', (text) => hex('md5', 'key', text)],
  ['vbulletin', 'pw ', 'pw', (text) => `${hex('md5', hex('md5', text), 'abc')}:abc`],
])('keeps the real password of %s after a login with %j', async (preset, typed, real, make) => {
  const legacy = [preset === 'prestashop' ? { preset, secret: 'key' } : preset];
  const policy = new PasswordPolicy({ target: CHEAP_TARGETS[0], legacy });
  const { newHash } = await policy.verifyAndUpgrade(typed, make(real));
  expect([await policy.verify(real, newHash), await policy.verify(typed, newHash)]).toEqual([
    true,
    true,
  ]);
});

it.each(CHEAP_TARGETS)('logs in to its own $scheme hashes with one job', async (target) => {
  for (const preset of ['authlogic', 'symfony', 'vbulletin', 'lucia', 'bun', 'magento', 'meteor']) {
    const policy = new PasswordPolicy({ target, legacy: [preset] });
    for (const password of [P, 'Passwort²']) {
      const stored = { hash: await policy.hash(password), salt: S };
      const before = stats().completed;
      expect(await policy.verifyAndUpgrade(password, stored)).toMatchObject({ newHash: null });
      expect(stats().completed - before, preset).toBe(1);
    }
  }
});

it("keeps a preset's variants when `as` names it", async () => {
  const policy = new PasswordPolicy({
    target: CHEAP_TARGETS[0],
    legacy: ['authlogic', { recipe: 'sha512($salt.$pass)' }],
  });
  const { stored } = salted(
    '',
    times(20, P + S, (last) => hash('sha512', last)),
  );
  expect(await policy.verify(P, await policy.wrap(stored, { as: 'authlogic' }))).toBe(true);
});
