// Debian's Perl modules and libxcrypt check what Saltern writes, and Saltern checks what they
// write.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Blowfish, bcryptHash, Eksblowfish, UklBlowfish } from '../../lib/blowfish';
import { CRYPT64 } from '../../lib/core/encodings';
import { crypt, verify } from '../../lib/crypt';
import { AutoMigration, PasswordPolicy } from '../../lib/migrate';
import { generateSaltedSha, SaltedHash } from '../../lib/salted-sha';
import { cryptSync as stretch } from '../../lib/stretched';
import { sample } from '../support/helpers';
import { succeed } from '../support/process';

const bytes = (minLength, maxLength, options) =>
  fc.uint8Array({ minLength, maxLength, size: 'max', ...options });
const hex = (value) => Buffer.from(value).toString('hex');

/** Evaluates an expression for each row, with its fields in @_, and gives each result in hex. */
function perl(modules, expression, rows) {
  const program = `${modules.map((name) => `use ${name};`).join('')}
    while (<STDIN>) { chomp; @_ = map { pack 'H*', $_ } split /,/, $_, -1; print unpack('H*', scalar(${expression})), "\\n" }`;
  return succeed('perl', ['-e', program], {
    input: rows.map((row) => `${row.map(hex).join(',')}\n`).join(''),
  })
    .trimEnd()
    .split('\n');
}

// Runs of 0xff and high bytes reach the corners of $2a$ and $2x$.
const passwords = sample(
  fc.oneof(
    bytes(0, 200, { min: 1 }),
    fc
      .array(fc.constantFrom(0xff, 0xff, 0xa3, 0x31), { maxLength: 8 })
      .map((list) => Uint8Array.from(list)),
  ),
  300,
);
const salts = sample(fc.stringMatching(/^[./0-9A-Za-z]{22}$/), 300);

it.each([
  '',
  '$1$',
  '$5$rounds=1001$',
  '$6$rounds=1003$',
  '$2a$04$',
  '$2b$04$',
  '$2x$04$',
  '$2y$04$',
])("crypt() agrees with Perl's on %j", async (prefix) => {
  const rows = passwords.map((password, i) => [
    password,
    prefix + salts[i].slice(0, prefix === '' ? 2 : prefix[1] === '2' ? 22 : i % 20),
  ]);
  expect((await Promise.all(rows.map((row) => crypt(...row)))).map(hex)).toEqual(
    perl([], 'crypt($_[0], $_[1])', rows),
  );
});

it("Perl's crypt() verifies what AutoMigration and a policy write", () => {
  const writers = [
    (text) => new AutoMigration().encryptSync(text),
    ...[
      { scheme: 'bcrypt', cost: 4 },
      { scheme: 'sha512-crypt', rounds: 2000 },
    ].map((target) => (text) => new PasswordPolicy({ target }).hashSync(text)),
  ];
  const rows = writers.flatMap((write) =>
    ['pässword 鍵', ''].map((password) => [password, write(password)]),
  );
  expect(perl([], 'crypt($_[0], $_[1])', rows)).toEqual(rows.map(([, hash]) => hex(hash)));
});

it('the ciphers agree with Crypt::Eksblowfish', async () => {
  const rows = sample(fc.tuple(bytes(4, 56), bytes(1, 72), bytes(16, 16), bytes(8, 8)), 60);
  const modules = [
    'Crypt::Eksblowfish',
    'Crypt::Eksblowfish::Blowfish',
    'Crypt::Eksblowfish::Uklblowfish',
  ];
  const expression = `join '', map { $_->encrypt($_[3]), $_->decrypt($_[3]), pack 'N*', @{$_->p_array}, map @$_, @{$_->s_boxes} }
    Crypt::Eksblowfish::Blowfish->new($_[0]), Crypt::Eksblowfish::Uklblowfish->new($_[1]), Crypt::Eksblowfish->new(2, $_[2], $_[1])`;
  const words = (cipher) =>
    Buffer.from(Uint32Array.from([cipher.pArray, ...cipher.sBoxes].flat()).buffer).swap32();
  const ours = rows.map(([short, long, salt, block]) =>
    hex(
      Buffer.concat(
        [new Blowfish(short), new UklBlowfish(long), new Eksblowfish(2, salt, long)].flatMap(
          (cipher) => [cipher.encrypt(block), cipher.decrypt(block), words(cipher)],
        ),
      ),
    ),
  );
  expect(ours).toEqual(perl(modules, expression, rows));
});

it.each([true, false])(
  'bcryptHash() agrees with Crypt::Eksblowfish::Bcrypt, with keyNul %s',
  async (keyNul) => {
    const rows = [
      [Buffer.alloc(0), Buffer.alloc(16)],
      ...sample(fc.tuple(bytes(0, 300), bytes(16, 16)), 100),
    ];
    const ours = await Promise.all(
      rows.map(([password, salt]) => bcryptHash({ cost: 1, salt, keyNul }, password)),
    );
    expect(ours.map(hex)).toEqual(
      perl(
        ['Crypt::Eksblowfish::Bcrypt "bcrypt_hash"'],
        `bcrypt_hash({ cost => 1, salt => $_[1], key_nul => ${+keyNul} }, $_[0])`,
        rows,
      ),
    );
  },
);

it.each(['MD5', 'SHA-1', 'SHA-256', 'SHA-384', 'SHA-512'])(
  'Crypt::SaltedHash and SaltedHash read each other on %s',
  (algorithm) => {
    const some = passwords.slice(0, 40);
    const rows = some.flatMap((password) => [
      [new SaltedHash({ algorithm }).add(password).generate(), password, '4'],
      [generateSaltedSha(password), password, '16'],
    ]);
    const verdicts = perl(['Crypt::SaltedHash'], `Crypt::SaltedHash->validate(@_) ? 'y' : 'n'`, [
      ...rows,
      [rows[0][0], 'wrong', '4'],
    ]);
    expect(verdicts).toEqual([...rows.map(() => hex('y')), hex('n')]);
    const theirs = perl(
      ['Crypt::SaltedHash'],
      `Crypt::SaltedHash->new(algorithm => '${algorithm}', salt_len => 7)->add($_[0])->generate`,
      some.map((password) => [password, '']),
    );
    expect(
      theirs.map((stored, i) =>
        SaltedHash.validate(Buffer.from(stored, 'hex').toString(), some[i]),
      ),
    ).toEqual(some.map(() => true));
  },
);

it('stretching agrees with a loop over Digest::SHA', () => {
  const rows = passwords.slice(0, 50).map((password, i) => [password, salts[i]]);
  const ours = rows.map(([password, salt]) =>
    stretch({ password, salt, hash: 'sha512-256', stretchCount: 100, format: 'hex' }),
  );
  expect(ours).toEqual(
    perl(
      ['Digest::SHA "sha512256"'],
      `do { my $d = ''; $d = sha512256($d, @_) for 1 .. 100; $d }`,
      rows,
    ),
  );
});

it("verifies libxcrypt's yescrypt over random parameters", async () => {
  const digit = (min, max) => fc.integer({ min, max }).map((n) => CRYPT64[n]);
  const optional = fc.oneof(
    fc.constant(''),
    digit(0, 2).map((p) => `.${p}`),
    digit(0, 3).map((t) => `/${t}`),
    fc.tuple(digit(0, 2), digit(0, 3)).map(([p, t]) => `0${p}${t}`),
  );
  const settings = sample(fc.tuple(digit(3, 9), digit(0, 33), optional), 150).map(
    (parts, i) => `$y$j${parts.join('')}$${salts[i].slice(0, 4 * (i % 6))}`,
  );
  // These are large enough for the first, smaller pass.
  const rows = [...settings, '$y$j9T$', '$y$jAT0./$', '$y$jC5$'].map((setting, i) => [
    passwords[i],
    setting,
  ]);
  const hashes = perl([], 'crypt($_[0], $_[1])', rows).map((text) =>
    Buffer.from(text, 'hex').toString(),
  );
  expect(await Promise.all(rows.map(([password], i) => verify(password, hashes[i])))).toEqual(
    rows.map(() => true),
  );
});
