// Debian's passlib reads every format that a policy writes.
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { succeed } from '../support/process';
import { CHEAP_TARGETS } from '../support/vectors';

const PROGRAM = `
import json, sys
from passlib.context import CryptContext
context = CryptContext(['bcrypt', 'bcrypt_sha256', 'argon2', 'scrypt', 'pbkdf2_sha1', 'pbkdf2_sha256', 'pbkdf2_sha512', 'sha512_crypt'])
print(json.dumps([[context.verify(p, h), context.verify(p[:-1], h)] for p, h in json.load(sys.stdin)]))`;

it.each([
  ...CHEAP_TARGETS,
  ...['sha1', 'sha512'].map((digest) => ({ scheme: 'pbkdf2', digest, iterations: 9 })),
])('passlib verifies a $scheme target', async (target) => {
  const passwords = Array.from({ length: 12 }, (_, i) => 'pässword'.repeat(i + 1));
  const rows = await Promise.all(
    passwords.map(async (password) => [
      password,
      await new PasswordPolicy({ target }).hash(password),
    ]),
  );
  expect(
    JSON.parse(succeed('/usr/bin/python3', ['-c', PROGRAM], { input: JSON.stringify(rows) })),
  ).toEqual(rows.map(() => [true, false]));
});
