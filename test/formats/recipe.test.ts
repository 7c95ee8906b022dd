import { createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import { hashRawSync } from '@node-rs/argon2';
import bcrypt from 'bcrypt';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { account, hash, hex, schemes } from '../support/formulas';
import { coded, fuzzing, sample } from '../support/helpers';
import { CHEAP } from '../support/vectors';

const P = 'brine & søl';
const S = 'k3Y9aa01bb02cc03';
const policyOf = (...legacy) => new PasswordPolicy({ target: CHEAP, legacy });

async function expectRead(entry, stored, password = P) {
  const policy = policyOf(entry);
  for (const value of [stored, await policy.wrap(stored)]) {
    const whole = typeof stored === 'object' ? { ...stored, hash: value.hash ?? value } : value;
    const { newHash } = await policy.verifyAndUpgrade(password, whole);
    expect([
      policyOf().verifySync(password, newHash),
      await policy.verify(`x${password}`, whole),
    ]).toEqual([true, false]);
  }
}

it('agrees with node:crypto on random recipes, before and after wrapping', async () => {
  for (const scheme of sample(schemes(4, ['nested', 'nested', 'repeat', 'pbkdf2', 'scrypt']), 80)) {
    const { entry, stored } = account(scheme, P);
    await expectRead(entry, stored);
  }
});

const times = (count, first, next) => Array.from({ length: count - 1 }).reduce(next, first);
const symfony = (text) =>
  times(5000, hash('sha512', text), (last) => hash('sha512', last, text)).toString('base64');
const lucia = (salt, r) => scryptSync(P, salt, 64, { r, maxmem: 2 ** 26 }).toString('hex');
const BYTES = hash('md5', S);
const WIDE = Buffer.from(P, 'utf16le');
const LONG = P.repeat(8);
const magento = (text) =>
  hashRawSync(text, { salt: Buffer.from(S), memoryCost: 64, timeCost: 2, parallelism: 1 }).toString(
    'hex',
  );

it.each([
  ['joomla', `${hex('md5', P, S)}:${S}`],
  ['joomla', `${hex('md5', P)}:`],
  ['joomla', hex('md5', P)],
  ['vbulletin', { hash: hex('md5', hex('md5', P), '!: '), salt: '!: ' }],
  ['mybb', { hash: hex('md5', hex('md5', S), hex('md5', P)), salt: S }],
  ['magento', `${hex('md5', 'qX', P)}:qX`],
  ['magento', `${hex('sha256', S, hex('md5', S, P))}:${S}:0:1`],
  ['magento', `${magento(hex('sha256', S, S, P))}:${S}${S}:1:3_32_2_65536`],
  [{ preset: 'prestashop', secret: 'cookie key' }, hex('md5', 'cookie key', P)],
  ['opencart', { hash: hex('sha1', S, hex('sha1', S, hex('sha1', 'brine &amp; søl'))), salt: S }],
  ['symfony', { hash: symfony(`${P}{${S}}`), salt: S }],
  ['symfony', { hash: symfony(P), salt: '' }],
  [
    'aspnet-membership',
    { hash: hash('sha1', BYTES, WIDE).toString('base64'), salt: BYTES.toString('base64') },
  ],
  [
    'aspnet-membership',
    {
      hash: createHmac('sha256', Buffer.alloc(64, BYTES)).update(WIDE).digest('base64'),
      salt: BYTES.toString('base64'),
    },
  ],
  ['authlogic', { hash: times(20, hex('sha512', P, S), (last) => hex('sha512', last)), salt: S }],
  ['meteor', bcrypt.hashSync(hex('sha256', P), 4)],
  ['lucia', `s2:${S}:${lucia(S, 16)}`],
  ['lucia', `${S}:${lucia(S, 8)}`],
  ['lucia', `${S}${S}:${lucia(S + S, 16)}`],
  ['bun', bcrypt.hashSync(hash('sha512', LONG), 4), LONG],
  [
    { recipe: 'sha1($pass.$salt)', layout: '{X}base64($salt$hash)' },
    `{X}${Buffer.concat([BYTES, hash('sha1', P, BYTES)]).toString('base64')}`,
  ],
  [{ recipe: 'sha1($pass.$salt)' }, { hash: hex('sha1', P, BYTES), salt: BYTES }],
  [{ recipe: 'substr(md5($pass), 8, 16)' }, hex('md5', P).slice(8, 24).toUpperCase()],
  [
    { recipe: 'pbkdf2_sha1($pass, $salt, $rounds, 9)', layout: '$rounds:$salt:$hash' },
    `77:${S}:${pbkdf2Sync(P, S, 77, 9, 'sha1').toString('hex')}`,
  ],
  [
    { recipe: 'repeat(70, md5($pass), md5($prev.$prev))' },
    times(70, hex('md5', P), (last) => hex('md5', last, last)),
  ],
])('reads %j', (entry, stored, password) => expectRead(entry, stored, password));

it('keeps the secret out of what it writes', async () => {
  const policy = policyOf({ recipe: 'md5($secret.$pass)', secret: 'site key' });
  const stored = hex('md5', 'site key', P);
  const wrapped = await policy.wrap(stored);
  expect(wrapped).toMatch(/^\$saltern\$v=1\$w=md5-[0-9a-f]{6}\$n=16\$s=\$2b\$/);
  expect(await policyOf({ recipe: 'md5($secret.$pass)', secret: 'other' }).verify(P, wrapped)).toBe(
    false,
  );
});

it('lets no other character pass for a Latin-1 one', () => {
  const verify = (recipe) => policyOf({ recipe }).verifySync('\u0161', hex('md5', 'a'));
  expect([verify('md5(latin1($pass))'), verify('md5(binary($pass))')]).toEqual([false, true]);
});

it('bounds a count that comes from the stored value', async () => {
  const policy = policyOf({ recipe: 'repeat($rounds, md5($pass))', layout: '$rounds$$hash' });
  await expect(policy.verify(P, `4000000000$${hex('md5', P)}`)).rejects.toThrow(
    coded('LIMIT_EXCEEDED'),
  );
});

it.each([
  [{ recipe: 'md5($pass.$slat)' }, 'character 11: expected \\$pass'],
  [{ recipe: 'md5(md6($pass))' }, 'character 5: there is no such function'],
  [{ recipe: 'md5($pass' }, 'character 10: expected \\)'],
  [{ recipe: "md5($pass.'x)" }, 'character 11: this quote'],
  [{ recipe: 'md5($pass); process.exit()' }, 'character 11'],
  [{ recipe: 'md5(bcrypt($pass))' }, 'outermost'],
  [{ recipe: `${'md5('.repeat(40)}$pass${')'.repeat(40)}` }, 'deep'],
  [{ recipe: 'md5($salt)' }, 'never uses \\$pass'],
  [{ recipe: 'hex($pass)' }, 'must end in a digest'],
  [{ recipe: 'md5($pass.$secret)' }, 'secret is undefined'],
  [{ recipe: 'md5($pass)', layout: '$salt' }, 'must hold \\$hash'],
  ['prestashop', 'cookie key'],
])('refuses %j', (entry, message) => {
  expect(() => policyOf(entry)).toThrow(coded('INVALID_ARGUMENT', message));
});

it('gives a coded error or a working scheme for any formula', () => {
  const word = fc.constantFrom(
    ...'md5( hmac_sha1( repeat( raw( substr( unhex( if_longer( $pass $salt $prev . , ) ) 2 16 "x"'.split(
      ' ',
    ),
  );
  fc.assert(
    fc.property(fc.array(word, { maxLength: 9 }), (words) => {
      let policy;
      try {
        policy = policyOf({ recipe: `md5(${words.join('')})` });
      } catch (error) {
        return void expect(error).toEqual(coded('INVALID_ARGUMENT'));
      }
      expect(policy.verifySync(P, { hash: '0'.repeat(32), salt: 'ab' })).toBe(false);
    }),
    fuzzing(3000),
  );
});
