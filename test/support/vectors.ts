import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  firebaseScrypt,
  passportLocalMongoose,
  pepperedBcrypt,
  saltedDigest,
  stretchedHash,
} from '../../lib/migrate';

export function rowsOf(name) {
  const text = readFileSync(join(__dirname, '..', 'vectors', `${name}.jsonl`), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

export function vectors(name) {
  return rowsOf(name).map((row) => ({
    ...row,
    password: row.password ?? Buffer.from(row.passwordHex ?? '', 'hex'),
    stored: row.salt === undefined ? row.hash : { hash: row.hash, salt: row.salt },
  }));
}

/** Differs in its first word, which every format reads; `$2x$` ignores some single bytes. */
export function wrong(password) {
  return Buffer.concat([Buffer.from('nope'), Buffer.from(password)]);
}

export const OPT_IN = [
  'des-crypt',
  'hex-md5',
  'hex-sha1',
  'hex-sha256',
  'hex-sha512',
  'aspnet-identity',
  'better-auth',
  'mysql41',
];

export const FIREBASE = {
  signerKey: Buffer.from(Array.from({ length: 64 }, (_, i) => i)).toString('base64'),
  saltSeparator: 'Bw==',
  rounds: 8,
  memCost: 8,
};

export const PARAMETERISED = [
  saltedDigest({ algorithm: 'sha256', salt: 'before' }),
  firebaseScrypt(FIREBASE),
  passportLocalMongoose({ iterations: 300 }),
  pepperedBcrypt({ pepper: 'devise pepper', version: '2y' }),
  stretchedHash({
    delimiter: '$',
    identifier: '7',
    hash: 'sha384',
    stretchCount: 50,
    format: 'base64',
  }),
];

export const PEPPERS = { k1: 'a pepper of sixteen bytes or more' };
export const CHEAP = { scheme: 'bcrypt', cost: 4 };
export const CHEAP_TARGETS = [
  CHEAP,
  { scheme: 'argon2', memoryCost: 64, timeCost: 1 },
  { scheme: 'scrypt', logN: 6 },
  { scheme: 'pbkdf2', iterations: 100 },
  { scheme: 'sha512-crypt', rounds: 1000 },
];
