// A wrapped hash opens for the passwords that its old value would open for under the policy of today.
import { createHash, pbkdf2Sync } from 'node:crypto';
import bcrypt from 'bcrypt';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { hash, hex } from '../support/formulas';
import { fuzzing } from '../support/helpers';
import { CHEAP } from '../support/vectors';

const policyOf = (...legacy) => new PasswordPolicy({ target: CHEAP, legacy });
const derived = (rounds) => (text, salt) =>
  pbkdf2Sync(text, salt, rounds, 16, 'sha1').toString('hex');

/** All give 32 hex digits, so any can be taken for any other. */
const SYSTEMS = [
  ['hex-md5', (text) => hex('md5', text)],
  ['mybb', (text, salt) => hex('md5', hex('md5', salt), hex('md5', text))],
  [{ recipe: 'hex(md5($pass.$salt))' }, (text, salt) => hex('md5', text, salt)],
  [{ recipe: 'md5($salt.lower($pass))' }, (text, salt) => hex('md5', salt, text.toLowerCase())],
  [{ recipe: 'md5($secret.$pass)', secret: 'site' }, (text) => hex('md5', 'site', text)],
  [
    { recipe: 'substr(sha1($salt.$pass), 0, 32)' },
    (text, salt) => hex('sha1', salt, text).slice(0, 32),
  ],
  [{ recipe: 'pbkdf2_sha1($pass, $salt, 2, 16)' }, derived(2)],
  [{ recipe: 'pbkdf2_sha1($pass, $salt, 20, 16)' }, derived(20)],
];

it('holds for any lists of schemes', () => {
  const lists = fc.shuffledSubarray(SYSTEMS, { minLength: 2, maxLength: 6 });
  const salts = fc.constantFrom('x7Qp', 'a:b', 'é$', '0123456789abcdef');
  const places = fc.constantFrom('column', 'missed column', 'after', 'before');
  let mended = 0;
  const property = fc.property(
    lists,
    fc.nat(),
    fc.nat(),
    salts,
    places,
    (list, cut, pick, salt, place) => {
      const isSalted = ([, digest]) => digest('pw', 'a') !== digest('pw', 'b');
      const systems = list.filter(
        (each) => /column/.test(place) || (isSalted(each) && (place === 'after' || each[0].recipe)),
      );
      fc.pre(systems.length > 1);
      const entries = systems.map(([entry]) =>
        place === 'before' ? { ...entry, layout: '$salt|$hash' } : entry,
      );
      const digest = systems[pick % systems.length][1]('Pw', salt);
      const value = { after: `${digest}:${salt}`, before: `${salt}|${digest}` }[place] ?? digest;
      const given = (each) => (/column/.test(place) ? { hash: each, salt } : each);

      const early = policyOf(...entries.slice(0, 1 + (cut % (entries.length - 1))));
      const old = place === 'column' ? given(value) : value;
      let wrapped;
      try {
        wrapped = early.wrapSync(old, { as: early.identify(old)?.scheme });
      } catch (error) {
        fc.pre(!/UNKNOWN_SCHEME|AMBIGUOUS/.test(error.code));
        throw error;
      }
      const later = policyOf(...entries);
      for (const text of ['Pw', 'pw', 'Pw ', `Pw${salt}`, 'sitePw', digest]) {
        const opens = systems.some(([, digestOf]) => digestOf(text, salt) === digest);
        expect(later.verifySync(text, given(wrapped)), `${text} ${wrapped}`).toBe(opens);
      }
      const { newHash } = later.verifyAndUpgradeSync('Pw', given(wrapped));
      expect(later.verifySync('Pw', given(newHash ?? wrapped))).toBe(true);
      mended += Number(!early.verifySync('Pw', given(wrapped)));
    },
  );
  fc.assert(property, fuzzing(150));
  expect(mended).toBeGreaterThan(30);
});

const ssha = Buffer.concat([hash('sha1', 'salt', 'pw'), Buffer.from('salt')]).toString('base64');
it.each([
  [bcrypt.hashSync('pwpepper', 4), [], { recipe: 'bcrypt($pass.$secret)', secret: 'pepper' }],
  [`{SSHA}${ssha}`, [], { recipe: 'sha1($salt.$pass)', layout: '{SSHA}base64($hash$salt)' }],
  [
    `sha1$ab$${hex('sha1', 'pwab')}`,
    [],
    { recipe: 'sha1($pass.$salt)', layout: 'sha1$$salt$$hash' },
  ],
  [{ hash: hex('sha256', '8W:1pw'), salt: '8W:1' }, ['magento'], { recipe: 'sha256($salt.$pass)' }],
  [
    `{"n":"3","h":"${pbkdf2Sync('pw', 'ab', 4, 20, 'sha1').toString('hex')}","s":"ab"}`,
    [
      {
        recipe: 'pbkdf2_sha1($pass, $salt, $rounds)',
        layout: 'json({"n":"$rounds","h":"$hash","s":"$salt"})',
      },
    ],
    {
      recipe: 'pbkdf2_sha1($pass, $salt, $rounds+1)',
      layout: 'json({"s":"$salt","n":"$rounds","h":"$hash"})',
    },
  ],
])('mends %j', (stored, legacy, entry) => {
  const early = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 8 }, legacy });
  const wrapped = early.wrapSync(stored);
  expect(early.identify(wrapped).scheme).toBe('wrapped');
  const later = early.extend({ legacy: [entry] });
  expect([later.verifySync('pw', wrapped), later.verifySync('px', wrapped)]).toEqual([true, false]);
});

const inCode = (name, derive, pattern = /^x:(\w+):([0-9a-f]{32})$/) => ({
  name,
  split(stored) {
    const [, setting, digest] = pattern.exec(stored) ?? [];
    return digest ? { setting, digest: Buffer.from(digest, 'hex') } : null;
  },
  read: (salt) => ({ derive: (password) => derive(password, salt) }),
});

it('mends one scheme in code with another, or with a recipe', () => {
  const guessed = inCode('guessed', (text, salt) =>
    createHash('md5').update(text).update(salt).digest(),
  );
  const wrapped = policyOf(guessed).wrapSync(`x:ab:${hex('md5', 'abpw')}`);
  for (const right of [
    inCode('right', (text, salt) => hash('md5', salt, text)),
    { recipe: 'md5($salt.$pass)', layout: 'x:$salt:$hash' },
  ])
    expect(policyOf(guessed, right).verifySync('pw', wrapped)).toBe(true);
});

it('never opens for the old digest, even under a scheme that hashes nothing', () => {
  const digest = hex('md5', 'pw');
  const clear = inCode('clear', (text) => Buffer.from(`${text}`, 'hex'), /^()(\w{32})$/);
  const later = policyOf('hex-md5', clear);
  const wrapped = policyOf('hex-md5').wrapSync(digest);
  expect([digest, 'pw'].map((text) => later.verifySync(text, wrapped))).toEqual([false, true]);
});
