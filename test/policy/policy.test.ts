import { AsyncLocalStorage } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it, vi } from 'vitest';
import { backend } from '../../lib/backend';
import { PasswordPolicy, pepperedBcrypt, saltedDigest, stretchedHash } from '../../lib/migrate';
import { configure, stats } from '../../lib/runtime';
import { coded, until } from '../support/helpers';
import { CHEAP, CHEAP_TARGETS, PEPPERS } from '../support/vectors';

const digest = (name, text) => createHash(name).update(text).digest('hex');
const make = (options) => new PasswordPolicy({ target: CHEAP, legacy: ['hex-md5'], ...options });
const hashAt = (target, password = 'pw') => make({ target }).hash(password);
const MD5 = digest('md5', 'pw');

it('writes bcrypt at cost 12 by default', async () => {
  const hash = await new PasswordPolicy().hash('pw');
  expect([hash.slice(0, 7), bcrypt.compareSync('pw', hash)]).toEqual(['$2b$12$', true]);
});

it.each(CHEAP_TARGETS)('writes, peppers and wraps with a $scheme target', async (target) => {
  for (const pepper of [undefined, { keys: PEPPERS, current: 'k1' }]) {
    const policy = make({ target, pepper });
    const hash = await policy.hash('pw');
    expect(hash.length).toBeLessThanOrEqual(policy.hashLength);
    expect(await policy.verifyAndUpgrade('pw', hash)).toEqual({
      scheme: pepper ? 'peppered' : target.scheme,
      newHash: null,
    });
    expect([
      await policy.verify('px', hash),
      await policy.verify('pw', await policy.wrap(MD5)),
      await policy.verify('pw', null),
    ]).toEqual([false, true, false]);
  }
});

it.each([
  { target: 'md5' },
  { target: { scheme: 'bcrypt', rounds: 12 } },
  { target: { scheme: 'bcrypt', cost: '12' } },
  { legacy: ['clear'] },
  { legacy: 'hex-md5' },
  { maxlength: 60 },
  { pepper: { keys: { a: 'short' }, current: 'a' } },
  { pepper: { keys: PEPPERS, current: 'k2' } },
])('refuses the options %j', (options) => {
  expect(() => new PasswordPolicy(options)).toThrow(coded('INVALID_ARGUMENT'));
});

describe('what replaces a hash', () => {
  const soundArgon2 = { scheme: 'argon2', memoryCost: 4096, timeCost: 3 };
  const soundScrypt = { scheme: 'scrypt', logN: 14 };
  it.each([
    [CHEAP, { scheme: 'bcrypt', cost: 5 }, /^\$2b\$05\$/],
    [{ scheme: 'bcrypt', cost: 6 }, CHEAP, null],
    [soundArgon2, { scheme: 'bcrypt', cost: 12 }, null],
    [soundScrypt, { scheme: 'bcrypt', cost: 12 }, null],
    [CHEAP_TARGETS[1], CHEAP, /^\$2b\$04\$/],
    [CHEAP, { scheme: 'pbkdf2', iterations: 100 }, null],
    [CHEAP, CHEAP_TARGETS[1], /^\$argon2id\$/],
    [soundScrypt, CHEAP_TARGETS[1], null],
    [{ scheme: 'pbkdf2', iterations: 100 }, CHEAP, /^\$2b\$04\$/],
    [
      { scheme: 'argon2', memoryCost: 64, timeCost: 9 },
      { scheme: 'argon2', memoryCost: 128, timeCost: 2 },
      /m=128,t=5,p=1/,
    ],
    [{ scheme: 'sha512-crypt', rounds: 2000 }, { scheme: 'sha512-crypt', rounds: 1000 }, null],
  ])('%j under the target %j', async (own, target, expected) => {
    const { newHash } = await make({ target }).verifyAndUpgrade('pw', await hashAt(own));
    expect(newHash).toEqual(expected && expect.stringMatching(expected));
  });

  it('goes down only when told to', async () => {
    const policy = make({ allowDowngrade: true });
    for (const own of [soundArgon2, { scheme: 'bcrypt', cost: 6 }]) {
      expect((await policy.verifyAndUpgrade('pw', await hashAt(own))).newHash).toMatch(
        /^\$2b\$04\$/,
      );
    }
    expect(policy.needsUpgrade(await hashAt(CHEAP))).toBe(false);
  });

  it('keeps the stronger algorithm and cost when it rewrites for another reason', async () => {
    const policy = make({ pepper: { keys: PEPPERS, current: 'k1' } });
    expect((await policy.verifyAndUpgrade('pw', await hashAt(soundArgon2))).newHash).toContain(
      '$argon2id$v=19$m=4096,t=3',
    );
    expect(
      (await make().verifyAndUpgrade('pw', bcrypt.hashSync('pw', 6).replace('2b', '2x'))).newHash,
    ).toMatch(/^\$2b\$06\$/);
  });

  it('wraps bcrypt only far below the target', async () => {
    const old = bcrypt.hashSync('pw', 4);
    expect(await make({ target: { scheme: 'bcrypt', cost: 7 } }).wrap(old)).toBe(old);
    const policy = make({ target: { scheme: 'bcrypt', cost: 8 } });
    expect(await policy.verifyAndUpgrade('pw', await policy.wrap(old))).toMatchObject({
      scheme: 'wrapped',
    });
  });
});

describe('a password that bcrypt would cut short', () => {
  const long = 'x'.repeat(72);
  it.each([`${long}a`, 'a\0b'])('is hashed whole, or refused', async (password) => {
    const hash = await make().hash(password);
    expect(hash).toMatch(/^\$bcrypt-sha256\$v=2,t=2b,r=4\$/);
    expect([
      await make().verify(password, hash),
      await make().verify(`${password.slice(0, -1)}z`, hash),
    ]).toEqual([true, false]);
    await expect(make({ longPasswords: 'refuse' }).hash(password)).rejects.toThrow(
      coded('PASSWORD_TOO_LONG'),
    );
  });

  it('still verifies against its old hash', async () => {
    expect(await make().verify(`${long}a`, bcrypt.hashSync(`${long}a`, 4))).toBe(true);
    expect(await make().hash(long)).toMatch(/^\$2b\$/);
  });
});

describe('a failed upgrade', () => {
  it('hands out nothing wider than the column, and lets the user in', async () => {
    const onUpgradeError = vi.fn(() => {
      throw new Error('so does this');
    });
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const policy = make({ maxLength: 59, onUpgradeError });
    await expect(policy.hash('pw')).rejects.toThrow(coded('HASH_TOO_LONG', '60'));
    await expect(make({ maxLength: 60 }).wrap(MD5)).rejects.toThrow(coded('HASH_TOO_LONG'));
    expect(await policy.verifyAndUpgrade('pw', MD5)).toEqual({
      scheme: 'hex-md5',
      newHash: null,
      upgradeError: coded('UPGRADE_FAILED'),
    });
    expect(onUpgradeError).toHaveBeenCalledOnce();
    await until(() => warn.mock.calls.length === 1);
    warn.mockRestore();
  });

  it('survives a full queue', async () => {
    const defaults = configure();
    const controller = new AbortController();
    const dear = make({ target: { scheme: 'bcrypt', cost: 20 } });
    const { batch, lanes } = stats().kernels.bcrypt;
    backend.forceKernel('bcrypt', batch, lanes);
    const capacity = defaults.maxThreads * lanes;
    const busy = Array.from({ length: capacity + 1 }, () =>
      dear.hash('x', controller).catch(() => {}),
    );
    await until(() => stats().running === capacity);
    configure({ maxQueue: 1 });
    const result = await dear.extend({ onUpgradeError: () => {} }).verifyAndUpgrade('pw', MD5);
    controller.abort();
    await Promise.all(busy);
    configure(defaults);
    expect([result.newHash, result.upgradeError.cause.code]).toEqual([
      null,
      'ERR_SALTERN_QUEUE_FULL',
    ]);
  });
});

it('normalises, and upgrades a hash of the text as it was typed', async () => {
  const [composed, typed] = ['\u00e9', 'e\u0301'];
  const policy = make({ normalize: 'NFC' });
  expect(bcrypt.compareSync(composed, await policy.hash(typed))).toBe(true);
  const { newHash } = await policy.verifyAndUpgrade(typed, bcrypt.hashSync(typed, 4));
  expect(bcrypt.compareSync(composed, newHash)).toBe(true);
  expect(await policy.verifyAndUpgrade(typed, newHash)).toMatchObject({ newHash: null });
  expect(await make().verify(typed, newHash)).toBe(false);
});

it('adds, rotates and removes a pepper at login', async () => {
  const keys = { ...PEPPERS, k2: 'another pepper, just as long' };
  let hash = bcrypt.hashSync('pw', 4);
  for (const current of ['k1', 'k2', null]) {
    const policy = make({ pepper: { keys, current } });
    hash = (await policy.verifyAndUpgrade('pw', hash)).newHash;
    expect([policy.identify(hash).pepperId ?? null, policy.needsUpgrade(hash)]).toEqual([
      current,
      false,
    ]);
    if (current)
      expect(
        await make({
          pepper: { keys: { [current]: 'not the same pepper at all' }, current },
        }).verify('pw', hash),
      ).toBe(false);
  }
  expect(bcrypt.compareSync('pw', hash)).toBe(true);
});

it.each([null, undefined, '', '  ', '!', '*', '*LK*', `!${MD5}`, '{CRYPT}!', { hash: null }])(
  'does the work of a hash, and says no, for %j',
  async (stored) => {
    const before = stats().completed;
    expect(await make().verify('', stored)).toBe(false);
    expect(stats().completed - before).toBe(1);
    expect([make().identify(stored), make().needsUpgrade(stored)]).toEqual([null, false]);
  },
);

describe('legacy schemes', () => {
  it('takes a salt from another column, and ignores it after the upgrade', async () => {
    const policy = make({
      legacy: [
        saltedDigest({ algorithm: 'sha1' }),
        stretchedHash({ hash: 'sha256', stretchCount: 1 }),
      ],
    });
    for (const algorithm of ['sha1', 'sha256']) {
      const { newHash } = await policy.verifyAndUpgrade('pw', {
        hash: digest(algorithm, 'pwsält '),
        salt: 'sält ',
      });
      expect(await policy.verifyAndUpgrade('pw', { hash: newHash, salt: 'sält ' })).toEqual({
        scheme: 'bcrypt',
        newHash: null,
      });
    }
  });

  it('tries each that claims a value, and wraps none of them', async () => {
    const policy = make({
      legacy: [
        'hex-md5',
        saltedDigest({ algorithm: 'md5', salt: 'none', preSalt: 'site', name: 'site' }),
        pepperedBcrypt({ pepper: 'p' }),
      ],
    });
    const hashes = [
      MD5,
      digest('md5', 'sitepw'),
      bcrypt.hashSync('pwp', bcrypt.genSaltSync(4, 'a')),
      bcrypt.hashSync('pw', bcrypt.genSaltSync(4, 'a')),
    ];
    const results = await Promise.all(hashes.map((hash) => policy.verifyAndUpgrade('pw', hash)));
    expect(results.map(({ scheme }) => scheme)).toEqual([
      'hex-md5',
      'site',
      'peppered-bcrypt',
      'bcrypt',
    ]);
    await expect(policy.wrap(MD5)).rejects.toThrow(coded('AMBIGUOUS_HASH'));
  });

  const acme = (derive) => ({
    name: 'acme',
    split: (stored) =>
      stored.startsWith('acme:')
        ? { setting: '', digest: Buffer.from(stored.slice(5), 'hex') }
        : null,
    read: () => ({ derive }),
  });

  it("runs a user's own async scheme, in the caller's context", async () => {
    const storage = new AsyncLocalStorage();
    const policy = make({
      legacy: [acme(async (password) => createHash(storage.getStore()).update(password).digest())],
    });
    const wrapped = await policy.wrap(`acme:${MD5}`);
    expect(await storage.run('md5', () => policy.verify('pw', wrapped))).toBe(true);
    expect(() => storage.run('md5', () => policy.verifySync('pw', wrapped))).toThrow(
      coded('ASYNC_ONLY'),
    );
  });

  it("lets no slip in a user's own scheme admit anyone", async () => {
    await expect(
      make({ legacy: [acme(() => Buffer.alloc(0))] }).verify('pw', 'acme:'),
    ).rejects.toThrow(coded('MALFORMED_HASH'));
    await expect(
      make({ legacy: [acme(async () => true)] }).verify('pw', `acme:${MD5}`),
    ).rejects.toThrow(coded('INVALID_ARGUMENT'));
  });
});

it.each([
  [{ scheme: 'sha512-crypt', rounds: 5000 }, 'bcrypt', 'weak'],
  [{ scheme: 'pbkdf2', iterations: 10_000 }, 'bcrypt', 'weak'],
  ['pbkdf2', 'bcrypt', 'outdated'],
  [{ scheme: 'bcrypt', cost: 5 }, 'bcrypt', 'weak'],
  [{ scheme: 'bcrypt', cost: 10 }, 'bcrypt', 'outdated'],
  [{ scheme: 'bcrypt', cost: 13 }, 'bcrypt', 'current'],
  ['argon2', 'bcrypt', 'current'],
  [{ scheme: 'bcrypt', cost: 13 }, 'argon2', 'outdated'],
])('calls %j, under the target %s, %s, as the guide does', async (own, target, verdict) => {
  const stored = await new PasswordPolicy({ target: own }).hash('pw');
  expect(new PasswordPolicy({ target }).inspect(stored).verdict).toBe(verdict);
});
