// test/interop/sharing.test.ts has the real readers.
import bcryptjs from 'bcryptjs';
import { afterEach, expect, it } from 'vitest';
import * as bcrypt from '../../lib/drop-ins/bcrypt';
import * as dropInJs from '../../lib/drop-ins/bcryptjs';
import * as nodeRs from '../../lib/drop-ins/node-rs';
import { PasswordPolicy } from '../../lib/migrate';
import { configure } from '../../lib/runtime';
import { audit, wrap } from '../../lib/tables';
import { md5 } from '../support/cli';
import { hex } from '../support/formulas';
import { coded } from '../support/helpers';
import { CHEAP, PEPPERS } from '../support/vectors';

afterEach(() => configure({ longPasswords: 'truncate' }));
const shared = (sharedWith, more) => new PasswordPolicy({ sharedWith, target: CHEAP, ...more });
const bcryptAs = (version, cost, text = 'pw') =>
  bcryptjs.hashSync(text, `$${version}$0${cost}$${'.'.repeat(22)}`);

it.each([
  ['php', '$2y$12$'],
  ['django', 'pbkdf2_sha256$600000$'],
  ['werkzeug', 'pbkdf2:sha256:600000$'],
  ['spring', '{bcrypt}$2a$12$'],
  [['php', 'pgcrypto'], '$2a$12$'],
])(
  'writes for %j %s, which then stays, and opens without the option',
  async (sharedWith, prefix) => {
    const policy = new PasswordPolicy().extend({ sharedWith });
    const hash = await policy.hash('pw');
    expect([
      hash.slice(0, prefix.length),
      policy.needsUpgrade(hash),
      hash.length <= policy.hashLength,
    ]).toEqual([prefix, false, true]);
    expect(await new PasswordPolicy().verify('pw', hash)).toBe(true);
  },
);

it.each([
  ['php', { pepper: { keys: PEPPERS, current: 'k1' } }, 'pepper'],
  ['django', { normalize: true }, 'normalize'],
  ['php', { target: 'argon2' }, 'cannot read the target'],
  ['werkzeug', {}, 'cannot read the target'],
  ['jbcrypt', { target: { ...CHEAP, version: '2y' } }, 'cannot read the target'],
  [['django', 'php'], {}, 'no format in common'],
  ['rails', {}, 'one of'],
])('refuses %j with %j', (sharedWith, more, message) => {
  expect(() => shared(sharedWith, more)).toThrow(coded('INVALID_ARGUMENT', message));
});

it('rewrites only the spellings that a reader would not take, and keeps their cost', async () => {
  const upgraded = async (sharedWith, stored) =>
    (await shared(sharedWith).verifyAndUpgrade('pw', stored)).newHash?.slice(0, 7);
  expect([
    await upgraded('php', bcryptAs('2b', 5)),
    await upgraded('ruby', bcryptAs('2b', 5)),
    await upgraded('ruby', bcryptAs('2y', 4)),
  ]).toEqual(['$2y$05$', undefined, undefined]);
});

it.each([
  [{ legacy: [{ recipe: 'md5(lower($pass))' }] }, 'PW', md5('pw')],
  [{ legacy: ['hex-md5'], origin: 'wordpress' }, 'pw ', md5('pw')],
  [{ legacy: ['hex-md5'], origin: 'phpbb' }, 'a&b', md5('a&amp;b')],
  [{ legacy: [{ recipe: 'bcrypt(md5($pass))' }] }, 'pw', bcryptAs('2y', 4, hex('md5', 'pw'))],
  [{ legacy: ['hex-md5'] }, 'a\0b', md5('a\0b')],
])('skips the upgrade under %j for %j', async (more, password, stored) => {
  expect(await shared('php', more).verifyAndUpgrade(password, stored)).toEqual({
    scheme: expect.any(String),
    newHash: null,
  });
});

it('wraps nothing, and the audit says why', async () => {
  const policy = shared('php', { legacy: ['hex-md5'] });
  const store = { page: (after) => (after ? [] : [{ key: 1, hash: md5('pw') }]), swap: () => true };
  const refusal = coded('INVALID_ARGUMENT', 'shared with php');
  await expect(policy.wrap(md5('pw'))).rejects.toThrow(refusal);
  await expect(wrap(store, { policy })).rejects.toThrow(refusal);
  expect((await audit(store, { policy })).warnings).toEqual([
    expect.stringContaining('shared with php'),
  ]);
});

it('writes the prefix that it is asked for', async () => {
  const policy = new PasswordPolicy({
    target: { ...CHEAP, version: '2y' },
    legacy: ['vbulletin'],
  }).extend({});
  for (const hash of [
    await policy.hash('pw'),
    await bcrypt.hash('pw', await bcrypt.genSalt(4, 'y')),
  ])
    expect([hash.slice(0, 7), bcryptjs.compareSync('pw', hash), policy.needsUpgrade(hash)]).toEqual(
      ['$2y$04$', true, false],
    );
});

it('says that the arguments look swapped, and never gives the length of a password', async () => {
  for (const password of ['thirteen long', '$2b$ thirteen']) {
    await expect(new PasswordPolicy().verify(bcryptAs('2b', 4), password)).rejects.toThrow(
      'look swapped',
    );
    expect(new PasswordPolicy().inspect(password).reason).not.toContain('13');
  }
});

it("passes on nothing that an application's scheme throws about the password", async () => {
  const split = (value) => {
    if (value.includes(':')) throw new Error(`cannot read ${value}`);
    return null;
  };
  const policy = new PasswordPolicy({ legacy: [{ name: 'own', split, read() {} }] });
  await expect(policy.verify('hunter:2', 'no hash at all')).rejects.toThrow(
    coded('UNKNOWN_SCHEME', '^the stored value is in no format'),
  );
});

it('lets the drop-ins refuse to cut a password short, and still accept old hashes', async () => {
  const long = 'é'.repeat(37);
  const stored = bcryptAs('2b', 4, long);
  configure({ longPasswords: 'refuse' });
  for (const { hash, hashSync, compare } of [bcrypt, dropInJs, nodeRs]) {
    await expect(hash(long, 4)).rejects.toThrow(coded('PASSWORD_TOO_LONG'));
    expect(() => hashSync(long, 4)).toThrow(coded('PASSWORD_TOO_LONG'));
    expect([await compare(long, stored), hashSync(long.slice(1), 4).length]).toEqual([true, 60]);
  }
});
