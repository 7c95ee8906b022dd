// Uses every entry point that every runtime has. It throws on a wrong answer, and gives the back end.
import bcrypt, { SalternError } from 'saltern';
import * as argon2 from 'saltern/argon2';
import bcryptjs from 'saltern/bcryptjs';
import { Blowfish } from 'saltern/blowfish';
import { crypt } from 'saltern/crypt';
import { pbkdf2Sync, scrypt } from 'saltern/kdf';
import { Authenticator } from 'saltern/login';
import { firebaseScrypt, PasswordPolicy } from 'saltern/migrate';
import * as nodeRs from 'saltern/node-rs';
import * as nodeRsArgon2 from 'saltern/node-rs-argon2';
import { configure, stats } from 'saltern/runtime';
import { generateSaltedSha, validateSaltedSha } from 'saltern/salted-sha';
import * as stretched from 'saltern/stretched';
import vectors from './vectors.mjs';

const bytes = (hex) => Uint8Array.from(hex.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));

function check(condition, what) {
  if (!condition) throw new Error(`wrong: ${what}`);
}

async function checkFormats() {
  const legacy = [
    'des-crypt',
    'hex-md5',
    'hex-sha1',
    'hex-sha256',
    'hex-sha512',
    'better-auth',
    firebaseScrypt(vectors.firebase),
  ];
  const policy = new PasswordPolicy({ legacy, target: { scheme: 'argon2', memoryCost: 64 } });
  await Promise.all(
    vectors.hashes.map(async ({ password, passwordHex, hash, salt }) =>
      check(await policy.verify(password ?? bytes(passwordHex), { hash, salt }), hash),
    ),
  );

  const user = { password: await policy.wrap('5f4dcc3b5aa765d61d8327deb882cf99') };
  const auth = new Authenticator({
    policy,
    findUser: () => user,
    onUpgrade: (_, password) => Object.assign(user, { password }),
  });
  check(
    (await auth.login('ada', 'wrong')) === null && (await auth.login('ada', 'password')) === user,
    'login',
  );
  check(await argon2.verify(user.password, new TextEncoder().encode('password')), 'upgrade');
}

async function checkCancelling() {
  configure({ maxCost: 31 });
  const controller = new AbortController();
  const endless = nodeRs.hash('pw', 31, null, controller.signal).catch((error) => error);
  check((await bcrypt.hash('pw', 4)).length === 60, 'a job beside an endless one');
  setTimeout(() => controller.abort(), 5);
  const error = await endless;
  check(error instanceof SalternError && error.code === 'ERR_SALTERN_ABORTED', 'cancelling');
}

export async function exercise() {
  const stored = await bcrypt.hash('pw', 4);
  check(bcryptjs.compareSync('pw', stored) && !(await nodeRs.verify('px', stored)), 'bcrypt');
  check(
    await new Promise((resolve) => bcrypt.compare('pw', stored, (_, isRight) => resolve(isRight))),
    'a callback',
  );
  check((await crypt('pw', stored)) === stored, 'crypt');
  check(validateSaltedSha(generateSaltedSha('pw'), 'pw'), 'salted SHA');
  for (const row of vectors.stretched) check((await stretched.crypt(row)) === row.crypt, row.hash);
  const { keyHex, plainHex, cipherHex } = vectors.cipher;
  check(
    new Blowfish(bytes(keyHex)).encrypt(bytes(plainHex)).toString('hex') === cipherHex,
    'Blowfish',
  );
  // RFC 6070 and RFC 7914.
  check(pbkdf2Sync('password', 'salt', 2, 4, 'sha1').toString('hex') === 'ea6c014d', 'pbkdf2');
  const key = await new Promise((resolve) =>
    scrypt('', '', 4, { N: 16, r: 1 }, (_, it) => resolve(it)),
  );
  check(key.toString('hex') === '77d65762', 'scrypt');
  check(await argon2.verify(await nodeRsArgon2.hash('pw', { memoryCost: 8 }), 'pw'), 'Argon2');
  await checkFormats();
  await checkCancelling();
  return stats().backend;
}
