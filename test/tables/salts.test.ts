// A salt's bytes survive the export that it came in.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { audit, detect, wrap } from '../../lib/tables';
import { saltern } from '../support/cli';
import { hex } from '../support/formulas';
import { coded } from '../support/helpers';
import { scratchFolder } from '../support/process';
import { CHEAP } from '../support/vectors';

const folder = scratchFolder();
const [input, out] = ['in', 'out'].map((name) => join(folder, name));
const policy = new PasswordPolicy({ target: CHEAP, legacy: [{ recipe: 'md5($pass.$salt)' }] });
const table = (separator, rows) =>
  [['id', 'password', 'salt'], ...rows].map((cells) => `${cells.join(separator)}\n`).join('');
const delimited = (separator) => (rows) =>
  table(
    separator,
    rows.map(([hash, cell], i) => [i, hash, cell]),
  );
const jsonLines = (rows) =>
  rows.map(([hash, cell]) => `{"password":"${hash}","salt":${cell}}\n`).join('');

it.each([
  ['plain', delimited(','), { x7Qp: 'x7Qp', 'a,"b': '"a,""b"', 'a\\n': 'a\\n', ' a': '" a"' }],
  ['blanks after commas', delimited(', '), { ab: 'ab', ' c': ' c', d: '"d"' }],
  ['nulls', delimited(','), { '': 'NULL', NULL: 'NULL' }],
  [
    'mysql -B and COPY',
    delimited('\t'),
    { 'a\\b': 'a\\\\b', 'a\tb': 'a\\tb', '': '\\N', ab: '\\\\x6162' },
  ],
  [
    'bare quotes',
    delimited('\t'),
    { '"a': '"a', b: 'b', 'c"': 'c"', '"d"': '"d"', '"e"f': '"e"f' },
  ],
  ["a spreadsheet's TSV", delimited('\t'), { 'a"b': '"a""b"', 'c\nd': '"c\nd"', 'e\\f': 'e\\f' }],
  ['JSON', jsonLines, { 4711: '4711', '': 'null', NULL: '"NULL"' }],
  ['Latin-1', delimited(','), { ä: 'ä' }, 'latin1'],
])('wraps %s', async (_, write, cells, encoding = 'utf8') => {
  const rows = Object.entries(cells).flatMap(([salt, cell]) =>
    [...new Set(['utf8', encoding])].map((each) => [
      hex('md5', 'pw', Buffer.from(salt, each)),
      cell,
    ]),
  );
  const text = write(rows);
  writeFileSync(input, text, encoding);
  expect(await wrap(input, { policy, out })).toMatchObject({
    wrapped: rows.length,
    kept: 0,
    saltColumn: 'salt',
  });
  let i = 0;
  const restored = readFileSync(out, encoding).replace(/\$saltern\$.*?\$2b\$04\$.{53}/g, (hash) =>
    policy.verifySync('pw', hash) ? rows[i++][0] : 'locked out',
  );
  expect(restored).toBe(text);
});

it('leaves a row whose salt is no text', async () => {
  writeFileSync(
    input,
    jsonLines(
      ['{"$binary":"YQ=="}', '12345678901234567890']
        .map((cell) => [hex('md5', 'x'), cell])
        .concat([[hex('md5', 'pwa'), '"a"']]),
    ),
  );
  expect(await wrap(input, { policy, out })).toMatchObject({ wrapped: 1, left: { unreadable: 2 } });
});

it('refuses a doubtful salt column, or warns where no scheme takes one', async () => {
  writeFileSync(input, `password,salt_key\n${hex('md5', 'pwab')},ab\n`);
  await expect(wrap(input, { policy, out })).rejects.toThrow(coded('FILE', '--salt-column'));
  expect((await audit(input, { policy: { legacy: ['hex-md5'], target: CHEAP } })).warnings).toEqual(
    [expect.stringContaining('salt_key')],
  );
});

it('finds the columns of a file, and refuses two that the account cannot tell apart', async () => {
  const users = [
    [1, 1, 'a@x'],
    [2, 1, 'b@x'],
  ];
  writeFileSync(
    input,
    `id,tenant,email,email_hash,pw\n${users.map((user) => `${user},${hex('md5', user[2])},${hex('sha1', 'pw', `${user[0]}`)}\n`).join('')}`,
  );
  await expect(detect(input, { account: 'email=a@x', password: 'pw' })).rejects.toThrow(
    coded('FILE', 'id, tenant'),
  );
  const found = await detect(input, {
    account: ['email=a@x', 'email=b@x'],
    password: ['pw', 'pw'],
  });
  expect(found).toMatchObject({ table: null, column: 'pw', saltColumn: 'id' });
  const options = {
    policy: { legacy: found.legacy, target: CHEAP },
    column: 'pw',
    out,
    account: 'email=b@x',
    password: 'pw',
  };
  await expect(wrap(input, { ...options, saltColumn: 'tenant' })).rejects.toThrow(
    coded('AMBIGUOUS_HASH', 'does not open'),
  );
  expect(await wrap(input, { ...options, saltColumn: 'id' })).toMatchObject({
    wrapped: 2,
    proved: true,
  });
});

const MIB = 2 ** 20;
const HASH = hex('md5', 'pw');
it.each([
  ['a long cell in JSON', () => `[{"password":"${HASH}","note":"${'a'.repeat(8 * MIB)}"}]`, 0],
  [
    'a long cell in a dump',
    () => `INSERT INTO u (password, note) VALUES ('${HASH}', '${'a'.repeat(8 * MIB)}');`,
    0,
  ],
  [
    'a long cell in COPY',
    () => `COPY u (password, note) FROM stdin;\n${HASH}\t${'a'.repeat(8 * MIB)}\n\\.\n`,
    0,
  ],
  [
    'a tuple of tiny values',
    () => `INSERT INTO u (password) VALUES ('${HASH}'${',1'.repeat(4 * MIB)});`,
    0,
  ],
  [
    'a line of tiny values',
    () => `COPY u (password) FROM stdin;\n${HASH}${'\t1'.repeat(4 * MIB)}\n\\.\n`,
    0,
  ],
  [
    'an array of tiny values',
    () => `[{"password":"${HASH}","note":[${'1,'.repeat(4 * MIB)}1]}]`,
    0,
  ],
  [
    'deep JSON Lines',
    () => `{"password":"${HASH}"}\n{"a":${'['.repeat(400_000)}${']'.repeat(400_000)}}\n`,
    2,
  ],
])('reads %s within a small heap', (_, make, status) => {
  writeFileSync(input, make());
  const run = saltern(['audit', input, '--legacy', 'hex-md5', '--cost', '4'], {
    env: { NODE_OPTIONS: '--max-old-space-size=256' },
  });
  expect([run.status, run.stderr]).toEqual([
    status,
    status ? expect.stringContaining('nests over') : '',
  ]);
});

it('lets no name begin a line of the report', () => {
  const forged = '\nNothing to wrap.';
  for (const row of [
    { [`hash${forged}`]: HASH },
    { [`hash${forged}`]: HASH, [`digest${forged}`]: HASH },
    { password: HASH, [`salt${forged}`]: 'a' },
  ]) {
    const { stdout, stderr } = saltern(['audit', '-', '--legacy', 'hex-md5', '--cost', '4'], {
      input: JSON.stringify(row),
    });
    expect(stdout + stderr).toContain('\\nNothing to wrap.');
    expect(stdout + stderr).not.toContain(forged);
  }
});
