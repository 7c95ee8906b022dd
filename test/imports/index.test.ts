import { createCipheriv, createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import { hashRawSync } from '@node-rs/argon2';
import bcrypt from 'bcrypt';
import { expect, it } from 'vitest';
import { importHash, PasswordPolicy } from '../../lib/migrate';
import { hash, hex } from '../support/formulas';
import { coded } from '../support/helpers';
import { CHEAP, FIREBASE } from '../support/vectors';

const P = 'søl pan';
const SALT = hash('md5', 'salt');
const WIDE = Buffer.from(P, 'utf16le');
const b64 = (bytes) => bytes.toString('base64');
const key = (digest, length, salt = SALT) => pbkdf2Sync(P, salt, 50, length, digest);
const keycloak = (value, data) => ({
  credentials: [
    { type: 'otp' },
    {
      type: 'password',
      secretData: JSON.stringify({ value: b64(value), salt: b64(SALT) }),
      credentialData: JSON.stringify(data),
    },
  ],
});
const custom = (algorithm, value, rest = {}, more = {}) => ({
  custom_password_hash: { algorithm, hash: { value, encoding: 'hex', ...more }, ...rest },
});
const clerk = (password_hasher, password_digest) => ({ password_hasher, password_digest });
const firebaseKey = scryptSync(P, Buffer.concat([SALT, Buffer.of(7)]), 32, { N: 256 });
const sealed = createCipheriv('aes-256-ctr', firebaseKey, Buffer.alloc(16)).update(
  FIREBASE.signerKey,
  'base64',
);
const additionalParameters = { memory: ['64'], type: ['id'], version: ['1.3'], parallelism: ['1'] };

it.each([
  ['keycloak', keycloak(key('sha256', 64), { algorithm: 'pbkdf2-sha256', hashIterations: 50 })],
  [
    'keycloak',
    {
      credentials: [
        {
          type: 'password',
          algorithm: 'pbkdf2',
          hashIterations: 50,
          salt: b64(SALT),
          hashedSaltedValue: b64(key('sha1', 64)),
        },
      ],
    },
  ],
  [
    'keycloak',
    keycloak(hashRawSync(P, { salt: SALT, memoryCost: 64, timeCost: 5, parallelism: 1 }), {
      algorithm: 'argon2',
      hashIterations: 5,
      additionalParameters,
    }),
  ],
  ['auth0', { passwordHash: bcrypt.hashSync(P, 4) }],
  ['auth0', custom('md5', hex('md5', 'abc', P), { salt: { value: 'abc' } })],
  [
    'auth0',
    custom('sha512', hex('sha512', WIDE, SALT), {
      salt: { value: b64(SALT), encoding: 'base64', position: 'suffix' },
      password: { encoding: 'utf16le' },
    }),
  ],
  [
    'auth0',
    custom(
      'hmac',
      createHmac('sha1', SALT).update(P).digest('hex'),
      {},
      { digest: 'sha1', key: { value: SALT.toString('hex'), encoding: 'hex' } },
    ),
  ],
  [
    'auth0',
    custom('bcrypt', bcrypt.hashSync(`${P}abc`, 4), { salt: { value: 'abc', position: 'suffix' } }),
  ],
  [
    'auth0',
    custom('pbkdf2', `$pbkdf2-RSA-SHA512$i=50,l=40$${b64(SALT)}$${b64(key('sha512', 40))}`),
  ],
  [
    'auth0',
    custom('scrypt', scryptSync(P, 'abc', 32, { N: 16 }).toString('hex'), {
      salt: { value: 'abc' },
      keylen: 32,
      cost: 16,
    }),
  ],
  ['auth0', custom('ldap', `{SSHA}${b64(Buffer.concat([hash('sha1', P, SALT), SALT]))}`)],
  ['clerk', clerk('md5', hex('md5', P))],
  ['clerk', clerk('sha256_salted', `abc$${hex('sha256', P, 'abc')}`)],
  ['clerk', clerk('pbkdf2_sha256', `pbkdf2_sha256$50$${b64(SALT)}$${b64(key('sha256', 32))}`)],
  [
    'clerk',
    clerk('pbkdf2_sha512', `pbkdf2_sha512$50$abcd$${key('sha512', 64, 'abcd').toString('hex')}`),
  ],
  [
    'clerk',
    clerk(
      'sha512_symfony',
      `sha512_symfony$2$s$${b64(hash('sha512', hash('sha512', P, '{s}'), P, '{s}'))}`,
    ),
  ],
  [
    'clerk',
    clerk('scrypt_firebase', [b64(sealed), b64(SALT), FIREBASE.signerKey, 'Bw==', 8, 8].join('$')),
  ],
  ['firebase', { passwordHash: sealed.toString('base64url'), salt: b64(SALT) }],
])('imports from %s: %#', async (source, record) => {
  const policy = new PasswordPolicy({ target: CHEAP });
  const stored = importHash(source, record, FIREBASE);
  for (const value of [stored, await policy.wrap(stored)])
    expect([await policy.verify(P, value), await policy.verify(`x${P}`, value)]).toEqual([
      true,
      false,
    ]);
});

it.each(['keycloak', 'auth0', 'clerk', 'firebase'])(
  'gives null for a user of %s without a password',
  (source) => {
    expect(importHash(source, { email: 'a@example.com', password_digest: '' })).toBeNull();
  },
);

it.each([
  ['keycloak', { credentials: [{ type: 'password' }] }, 'MALFORMED_HASH', 'kc.sh export'],
  [
    'auth0',
    custom('hmac', '00', {}, { digest: 'whirlpool' }),
    'UNKNOWN_SCHEME',
    'hash.digest is whirlpool',
  ],
  ['auth0', custom('md5', 'abcd'), 'MALFORMED_HASH', 'the 16 bytes'],
  ['clerk', clerk('awscognito', 'x'), 'UNKNOWN_SCHEME', 'needs a secret'],
  ['firebase', { passwordHash: 'UkVEQUNURUQ=' }, 'MALFORMED_HASH', 'redacted'],
  ['firebase', { passwordHash: b64(sealed) }, 'INVALID_ARGUMENT', 'signerKey'],
])('says why a record of %s cannot be imported: %#', (source, record, code, message) => {
  expect(() => importHash(source, record)).toThrow(coded(code, message));
});
