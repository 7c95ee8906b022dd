import { createHash, scryptSync } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { AutoMigration, PasswordPolicy } from '../../lib/migrate';
import { CHEAP_TARGETS, PEPPERS, vectors } from '../support/vectors';

const make = (options) =>
  new PasswordPolicy({
    target: { scheme: 'bcrypt', cost: 8 },
    legacy: ['hex-md5', 'better-auth'],
    ...options,
  });
const md5 = (text) => createHash('md5').update(text).digest('hex');
const opens = (policy, stored, ...texts) =>
  Promise.all(texts.map((text) => policy.verify(text, stored)));
const upgraded = async (policy, typed, stored) =>
  (await policy.verifyAndUpgrade(typed, stored)).newHash;

it.each(vectors('origins'))(
  '$origin: $password opens $hash, wrapped and upgraded too',
  async ({ password, hash }) => {
    const policy = make();
    const wrapped = await policy.wrap(hash);
    expect(wrapped).toMatch(/^\$saltern\$v=1\$w=/);
    for (const stored of [
      hash,
      wrapped,
      await upgraded(policy, password, hash),
      await upgraded(policy, password, wrapped),
    ])
      expect(await opens(policy, stored, password, password.trim(), `x${password}`)).toEqual([
        true,
        true,
        false,
      ]);
    expect(await new AutoMigration().verify(password, hash)).toBe(hash);
  },
);

describe.each([
  ['wordpress', ` it's "b\\c" `, `it\\'s \\"b\\\\c\\"`],
  ['phpbb', ' cafe\u0301 & <"it\'s">\n', "caf\u00e9 &amp; &lt;&quot;it's&quot;&gt;"],
  ['drupal', "\tit's ", "it's"],
])('the origin %s', (origin, typed, hashed) => {
  const policy = make({ origin });

  it.each([md5(hashed), bcrypt.hashSync(hashed, 4).replace('2b', '2y')])(
    'is needed for %s',
    async (hash) => {
      expect([await make().verify(typed, hash), await policy.verify(typed, hash)]).toEqual([
        false,
        true,
      ]);
      // Wrapping records it. One that was wrapped without it opens once the policy has it.
      expect([
        await make().verify(typed, await policy.wrap(hash)),
        await policy.verify(typed, await make().wrap(hash)),
      ]).toEqual([true, true]);
      expect(
        await opens(
          make(),
          await upgraded(policy, typed, hash),
          typed,
          typed.trim(),
          hashed.toUpperCase(),
        ),
      ).toEqual([true, true, false]);
    },
  );

  it.each(CHEAP_TARGETS)('locks nobody out of what a $scheme target writes', async (target) => {
    expect(await policy.verify(typed, await policy.extend({ target }).hash(typed))).toBe(true);
  });
});

describe.each([undefined, { keys: PEPPERS, current: 'k1' }])(
  'an upgrade, with the pepper %j',
  (pepper) => {
    const policy = make({
      pepper,
      target: { scheme: 'argon2', memoryCost: 64, timeCost: 1 },
      allowDowngrade: true,
    });
    const { hash: wordpress } = vectors('origins').find(({ password }) => password === ' padded ');
    const salt = 'ab'.repeat(16);
    const betterAuth = (text) =>
      `${salt}:${scryptSync(text, salt, 64, { N: 2 ** 14, r: 16, maxmem: 2 ** 26 }).toString('hex')}`;

    it('keeps a trim that was used, through later upgrades too', async () => {
      const once = await upgraded(policy, 'padded ', wordpress);
      const stronger = policy.extend({ target: CHEAP_TARGETS[0] });
      for (const stored of [
        once,
        await upgraded(stronger, ' padded', once),
        await upgraded(stronger, 'padded', once),
      ])
        expect(await opens(policy, stored, 'padded', 'padded ', ' padded ', 'pad ded')).toEqual([
          true,
          true,
          true,
          false,
        ]);
      expect(await upgraded(policy, 'padded', once)).toBeNull();
    });

    it.each(['cafe\u0301', 'caf\u00e9', 'ｃafé'])('keeps NFKC after %j', async (typed) => {
      const stored = await upgraded(policy, typed, betterAuth('caf\u00e9'));
      expect(await opens(policy, stored, 'cafe\u0301', 'caf\u00e9', 'cafe')).toEqual([
        true,
        true,
        false,
      ]);
    });

    it('adds no fold that the old hash did not have, or that its user does not need', async () => {
      const withOrigin = policy.extend({ origin: 'drupal' });
      expect(
        await opens(policy, await upgraded(withOrigin, 'pw ', md5('pw ')), 'pw ', 'pw'),
      ).toEqual([true, false]);
      for (const stored of [wordpress, betterAuth('padded')])
        expect(await upgraded(policy, 'padded', stored)).not.toContain('$o=');
    });
  },
);
