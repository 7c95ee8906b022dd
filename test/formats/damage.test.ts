import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { PasswordPolicy, SalternError } from '../../lib/migrate';
import { configure } from '../../lib/runtime';
import { coded, fuzzing } from '../support/helpers';
import { CHEAP, OPT_IN, PARAMETERISED, PEPPERS, vectors } from '../support/vectors';

const policy = new PasswordPolicy({
  target: CHEAP,
  legacy: [...OPT_IN, ...PARAMETERISED],
  pepper: { keys: PEPPERS, current: null },
});
const BCRYPT = '$2b$04$Ko3Fq9vZKo3Fq9vZKo3FquKo3Fq9vZKo3Fq9vZKo3Fq9vZKo3Fq9u';
const SALT = 'c2FsdHNhbHRzYWx0';
const DIGEST = 'A'.repeat(43);

it.each([
  [BCRYPT.slice(0, 50), 'MALFORMED_HASH', 'fewer than 60 characters; is the column too short'],
  [`${BCRYPT}\0junk`, 'MALFORMED_HASH', 'more than 60'],
  [BCRYPT.replace('04', '03'), 'MALFORMED_HASH', 'cost'],
  ['$6$salt$', 'MALFORMED_HASH', 'fewer than 94'],
  [`$6$rounds=999$salt$${'a'.repeat(86)}`, 'MALFORMED_HASH', 'round count'],
  ['{SSHA}', 'MALFORMED_HASH', 'are expected; is the column too short'],
  [`$pbkdf2-sha256$i=1$${SALT}$`, 'MALFORMED_HASH', 'are expected; is the column too short'],
  [`$pbkdf2-sha256$i=1,l=1$${SALT}$AA`, 'MALFORMED_HASH', 'are expected; is the column too short'],
  [`$scrypt$ln=4,r=8,p=1$${SALT}$AAAA`, 'MALFORMED_HASH', 'are expected; is the column too short'],
  [`$scrypt$ln=16,r=1,p=1$${SALT}$${DIGEST}`, 'MALFORMED_HASH', 'not legal'],
  [`$argon2id$v=19$m=64,t=1,p=1,p=1$${SALT}$${DIGEST}`, 'MALFORMED_HASH', 'once'],
  [`$argon2id$v=19$m=64,t=1,p=1$${SALT}$${'A'.repeat(4000)}`, 'MALFORMED_HASH', '16 to 512 bytes'],
  ['md5$salt$', 'MALFORMED_HASH', 'are expected; is the column too short'],
  ['x'.repeat(1e6), 'MALFORMED_HASH', 'longer than'],
  [BCRYPT.replace('04', '21'), 'LIMIT_EXCEEDED', 'maxCost'],
  [`$6$rounds=999999999$salt$${'a'.repeat(86)}`, 'LIMIT_EXCEEDED', 'maxRounds'],
  [`$P$Ssaltsalt${'a'.repeat(22)}`, 'LIMIT_EXCEEDED', 'maxRounds'],
  [`$pbkdf2-sha256$i=9000000,l=96$${SALT}$${'A'.repeat(128)}`, 'LIMIT_EXCEEDED', 'maxRounds'],
  [`$scrypt$ln=30,r=8,p=1$${SALT}$${DIGEST}`, 'LIMIT_EXCEEDED', 'maxMemory '],
  [`$scrypt$ln=17,r=8,p=9999$${SALT}$${DIGEST}`, 'LIMIT_EXCEEDED', 'maxMemoryWork'],
  [`$argon2id$v=19$m=4000000000,t=1,p=1$${SALT}$${DIGEST}`, 'LIMIT_EXCEEDED', 'maxMemory '],
  [`$argon2id$v=19$m=8,t=1000000,p=1$${SALT}$${DIGEST}`, 'LIMIT_EXCEEDED', 'maxMemoryWork'],
  [
    `$saltern$v=1$w=bcrypt$n=31$s=${btoa(BCRYPT.slice(0, 29).replace('04', '31')).replace('=', '')}${BCRYPT}`,
    'LIMIT_EXCEEDED',
    'maxCost',
  ],
  [`$saltern$v=1$w=wrapped$n=31$s=${BCRYPT}`, 'UNKNOWN_SCHEME', 'wraps the scheme'],
  [`$saltern$v=1$k=k9${BCRYPT}`, 'UNKNOWN_PEPPER', 'k9'],
  [`$saltern$v=3$k=k1${BCRYPT}`, 'UNKNOWN_SCHEME', 'later version'],
  [`$saltern$v=1$o=trim${BCRYPT}`, 'MALFORMED_HASH', 'header'],
  [`$saltern$v=2$o=wordpress${BCRYPT}`, 'MALFORMED_HASH', 'header'],
  [`$gy$j9T$${SALT}$${DIGEST}`, 'UNKNOWN_SCHEME', 'gost-yescrypt'],
  [`$y$i9T$${SALT}$${DIGEST}`, 'UNKNOWN_SCHEME', 'flavour'],
  [`$y$jST$${SALT}$${DIGEST}`, 'LIMIT_EXCEEDED', 'maxMemory '],
  [`$y$j9T/zzzzzz$${SALT}$${DIGEST}`, 'LIMIT_EXCEEDED', 'maxMemoryWork'],
  ['my password', 'UNKNOWN_SCHEME', 'no format'],
  ['{PLAIN}my password', 'UNKNOWN_SCHEME', 'plain text'],
  [42, 'INVALID_ARGUMENT', 'a number'],
])('names the fault in case %#', async (stored, code, message) => {
  await expect(policy.verify('my password', stored)).rejects.toThrow(coded(code, message));
});

const defaults = configure();
afterAll(() => void configure(defaults));

const rows = ['hashes', 'variants', 'own-formats']
  .flatMap(vectors)
  .filter(({ scheme }) => scheme !== 'better-auth');
const bySchemes = [...new Set(rows.map(({ scheme }) => scheme))].map((name) =>
  fc.constantFrom(...rows.filter(({ scheme }) => scheme === name)),
);
const anyRow = fc.oneof(...bySchemes);
const attempt = ({ password, salt }, hash) =>
  policy.verify(password, salt === undefined ? hash : { hash, salt }).catch((error) => error);

it('answers any mutation with a boolean or a coded error that holds no secret', {
  timeout: 0,
}, async () => {
  configure({ maxCost: 6, maxRounds: 20_000, maxMemory: 2 ** 23, maxMemoryWork: 2 ** 24 });
  const piece = fc.oneof(
    fc.constantFrom('', '$', ',', ':', '=', '0', '9', '999999', '-1', '\0', '{', '\ud800'),
    fc.string({ maxLength: 3 }),
  );
  const edit = fc.tuple(fc.nat(), fc.nat(3), piece);
  const property = fc.asyncProperty(
    anyRow,
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    async (row, edits) => {
      const hash = edits.reduce(
        (text, [at, cut, insert]) =>
          text.slice(0, at % (text.length + 1)) +
          insert +
          text.slice((at % (text.length + 1)) + cut),
        row.hash,
      );
      expect(policy.inspect(hash).verdict).toBeTypeOf('string');
      const outcome = await attempt(row, hash);
      if (typeof outcome === 'boolean') return;
      expect(outcome).toBeInstanceOf(SalternError);
      expect(outcome.code).toMatch(/MALFORMED_HASH|UNKNOWN_SCHEME|UNKNOWN_PEPPER|LIMIT_EXCEEDED/);
      expect(outcome.message).not.toContain(row.hash.slice(-10));
    },
  );
  await fc.assert(property, fuzzing(3000));
});

it('never verifies a changed digest', { timeout: 0 }, async () => {
  const property = fc.asyncProperty(
    anyRow,
    fc.nat(10),
    fc.constantFrom(...'./+0123456789abcdefXYZ'),
    async (row, back, character) => {
      const at = row.hash.replace(/=+$/, '').length - 1 - back;
      // Hex has two cases, and passlib spells + as a dot.
      const same = (text) => text.toLowerCase().replace('.', '+');
      fc.pre(same(row.hash[at]) !== same(character));
      expect(
        await attempt(row, row.hash.slice(0, at) + character + row.hash.slice(at + 1)),
      ).not.toBe(true);
    },
  );
  await fc.assert(property, fuzzing(1500));
});
