import { createHash, createHmac } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import {
  PasswordPolicy,
  passportLocalMongoose,
  pepperedBcrypt,
  saltedDigest,
} from '../../lib/migrate';
import { coded } from '../support/helpers';
import { vectors } from '../support/vectors';

const make = (options) => new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 8 }, ...options });
const digest = (name, text) => createHash(name).update(text).digest('hex');
const salted = saltedDigest({ algorithm: 'md5' });

async function expectOpens(policy, stored, options) {
  const wrapped = await policy.wrap(stored, options);
  expect(policy.identify(wrapped).scheme).toBe('wrapped');
  for (const each of [stored, wrapped])
    expect([await policy.verify('pw', each), await policy.verify('px', each)]).toEqual([
      true,
      false,
    ]);
  return wrapped;
}

describe('a salt column', () => {
  it.each([digest('md5', 'pwNaCl'), `{MD5}${createHash('md5').update('pwNaCl').digest('base64')}`])(
    'is refused if nothing uses it for %s',
    async (hash) => {
      await expect(make({ legacy: ['hex-md5'] }).wrap({ hash, salt: 'NaCl' })).rejects.toThrow(
        coded('AMBIGUOUS_HASH', 'does not use the salt'),
      );
    },
  );

  it.each([null, '', '    '])('may be %j', async (salt) => {
    await expectOpens(make({ legacy: ['hex-md5'] }), { hash: digest('md5', 'pw'), salt });
  });

  it('may be left over beside a hash with a salt of its own', async () => {
    await expectOpens(make(), { hash: bcrypt.hashSync('pw', 4), salt: 'NaCl' });
  });

  it.each(['pw', 'pwNaCl'])('keeps both a bare and a salted reading of md5(%s)', async (text) => {
    await expectOpens(make({ legacy: ['hex-md5', salted] }), {
      hash: digest('md5', text),
      salt: 'NaCl',
    });
  });

  it.each([
    ['NaCl', 'NaCl    '],
    ['NaCl', 'NaCl\0\0'],
    ['NaCl ', 'NaCl '],
    ['NaCl  ', 'NaCl  '],
    ['NaCl ', 'NaCl    '],
    [' NaCl', ' NaCl  '],
  ])('gives the salt %j as %j', async (real, salt) => {
    const hash = digest('md5', `pw${real}`);
    for (const stored of [
      { hash, salt },
      `${hash}:${salt}`,
      `${hash}:${salt}\n`.replace(/\0/g, ''),
    ])
      await expectOpens(make({ legacy: [salted] }), stored);
  });

  it('may be padded whatever its encoding or scheme', async () => {
    await expectOpens(make({ legacy: [saltedDigest({ algorithm: 'md5', saltEncoding: 'hex' })] }), {
      hash: digest('md5', 'pwab'),
      salt: '6162  ',
    });
    const { password, hash, salt } = vectors('variants').find(
      ({ scheme }) => scheme === 'passport-local-mongoose',
    );
    expect(
      await make({ legacy: [passportLocalMongoose({ iterations: 300 })] }).verify(password, {
        hash,
        salt: `${salt}  `,
      }),
    ).toBe(true);
  });
});

describe.each(['md5', 'sha1'])('%s$salt$hex', (name) => {
  const made = {
    django: `${name}$Ko3Fq9vZ$${digest(name, 'Ko3Fq9vZpw')}`,
    werkzeug: `${name}$Ko3Fq9vZ$${createHmac(name, 'Ko3Fq9vZ').update('pw').digest('hex')}`,
  };

  it.each(Object.entries(made))(
    'from %s opens by default, and with one reading once that is named',
    async (origin, hash) => {
      expect((await make().verifyAndUpgrade('pw', hash)).scheme).toBe(origin);
      await expectOpens(make(), hash);
      for (const wrapped of [
        await expectOpens(make({ origin }), hash),
        await expectOpens(make(), hash, { as: origin }),
      ]) {
        expect(wrapped).toContain(`$saltern$v=1$w=${origin}$n=`);
        expect(await make().verify('pw', wrapped)).toBe(true);
      }
    },
  );

  it("from Werkzeug opens under that origin, if it was wrapped as Django's", async () => {
    expect(
      await make({ origin: 'werkzeug' }).verify(
        'pw',
        await make().wrap(made.werkzeug, { as: 'django' }),
      ),
    ).toBe(true);
  });
});

it.each(['pw', 'pwpepper'])(
  'keeps both Devise and plain bcrypt, for a hash of %s',
  async (text) => {
    await expectOpens(
      make({ legacy: [pepperedBcrypt({ pepper: 'pepper' })] }),
      bcrypt.hashSync(text, bcrypt.genSaltSync(4, 'a')),
    );
  },
);

it('gives advice that works where two legacy schemes claim a value', async () => {
  const policy = make({
    legacy: [
      'hex-md5',
      saltedDigest({ algorithm: 'md5', salt: 'none', preSalt: 'site', name: 'site' }),
    ],
  });
  const hash = digest('md5', 'sitepw');
  for (const options of [undefined, { as: 'other' }])
    await expect(policy.wrap(hash, options)).rejects.toThrow(
      coded('AMBIGUOUS_HASH', '`as` option'),
    );
  await expectOpens(policy, hash, { as: 'site' });
});

it.each(['yescrypt', 'folded', 'mine'])(
  "lets an application's own scheme, named %s, hide a later built-in one",
  async (name) => {
    const own = {
      name,
      split: (stored) =>
        stored.startsWith('$y$') ? { setting: '', digest: Buffer.from(stored.slice(-43)) } : null,
      read: () => ({ derive: (password) => Buffer.from(digest('sha256', password).slice(0, 43)) }),
    };
    expect(
      await expectOpens(make({ legacy: [own] }), `$y$j9T$$${digest('sha256', 'pw').slice(0, 43)}`),
    ).toContain(`v=1$w=${name}$n=43$s=$2b`);
  },
);
