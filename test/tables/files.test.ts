import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { Table } from '../../lib/tables/files';
import { csvSyntax } from '../../lib/tables/files/csv';
import { CHEAP_FLAGS, md5, saltern, WRAPPED } from '../support/cli';
import { fuzzing } from '../support/helpers';
import { scratchFolder } from '../support/process';
import { CHEAP, vectors } from '../support/vectors';

const folder = scratchFolder();
const [input, output] = ['in', 'out'].map((name) => join(folder, name));
const policy = new PasswordPolicy({ target: CHEAP, legacy: ['hex-md5'] });
const ARGON2 =
  '$argon2id$v=19$m=65536,t=3,p=4$c2FsdHNhbHRzYWx0$AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA';
const BCRYPT = vectors('hashes').find(({ hash }) => hash.startsWith('$2b$04$')).hash;
const HASHES = [md5('one'), BCRYPT, md5('two'), ARGON2];

const quote = (cell) => `"${cell.replaceAll('"', '""')}"`;
function csv({
  separator = ',',
  end = '\n',
  quoteAll = false,
  header = ['id', 'name', 'password_hash'],
  name = 'Zoë',
} = {}) {
  const cell = (text) =>
    quoteAll || /["\n]/.test(text) || text.includes(separator) ? quote(text) : text;
  const rows = [...(header ? [header] : []), ...HASHES.map((hash, i) => [`${i}`, name, hash])];
  return rows.map((row) => row.map(cell).join(separator) + end).join('');
}
const jsonl = HASHES.map(
  (hash, id) => `{"id": ${id}, "n": "Zoë \\"", "auth": {"hash": "${hash}"}}\n`,
).join('');

const VARIANTS = {
  clean: [csv()],
  semicolons: [csv({ separator: ';' })],
  tabs: [csv({ separator: '\t' })],
  'CRLF and quotes': [csv({ end: '\r\n', quoteAll: true })],
  'bare CR': [csv({ end: '\r' })],
  'mixed line ends': [csv().replace('\n', '\r\n')],
  'no last line end': [csv().trimEnd()],
  'quoted line breaks': [csv({ name: 'two\n"lines", here' })],
  'empty rows': [csv({ end: '\n\n,,\n' })],
  'a title': [`Password hashes export,,\n\n${csv()}`],
  'a header in capitals': [csv({ header: ['ID', 'NAME', ' Password Hash '] })],
  'a header in German': [csv({ header: ['Nr', 'Name', 'Kennwort'] })],
  'no header': [csv({ header: null })],
  'padded cells': [csv().replace(md5('one'), '  $&  ')],
  'trailing separators': [csv({ end: ',\n' })],
  BOM: [`\ufeff${csv({ quoteAll: true })}`],
  'Windows-1252': [csv(), 'latin1'],
  'UTF-16': [`\ufeff${csv({ separator: '\t', end: '\r\n' })}`, 'utf16le'],
  'UTF-16 without a mark': [csv(), 'utf16le'],
  'UTF-16BE': [`\ufeff${csv()}`, 'utf16be'],
  'JSON Lines': [jsonl],
  'JSON Lines in Windows-1252': [jsonl, 'latin1'],
  'a hash a line': [HASHES.join('\r\n')],
  'one quoted column': [['password', ...HASHES].map(quote).join('\n')],
  htpasswd: [`# users\n${HASHES.map((hash, i) => `u${i}:${hash}\n`).join('')}`],
  shadow: [HASHES.map((hash, i) => `u${i}:${hash}:19000:0:99999:7:::\n`).join('')],
};

const encode = (text, coding = 'utf8') =>
  coding === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, coding);
const decode = (bytes, coding = 'utf8') =>
  coding === 'utf16be' ? bytes.swap16().toString('utf16le') : bytes.toString(coding);

function audit(content, ...flags) {
  const { stdout, stderr } = saltern(['audit', '-', '--json', ...CHEAP_FLAGS, ...flags], {
    input: content,
  });
  return JSON.parse(stdout || stderr);
}

function wrap(content, ...flags) {
  writeFileSync(input, content);
  const { status, stdout, stderr } = saltern(['wrap', input, '--out', output, '--json', ...flags]);
  expect(status, stderr).toBe(0);
  return { report: JSON.parse(stdout), bytes: readFileSync(output) };
}

it.each(Object.entries(VARIANTS))(
  'reads %s, and changes only the weak hashes',
  async (_name, [text, coding]) => {
    const { report, bytes } = wrap(encode(text, coding), '--force', ...CHEAP_FLAGS);
    expect(report).toMatchObject({ rows: 4, wrapped: 2, unchanged: 2, kept: 0 });
    const [one, two] = decode(Buffer.from(bytes), coding).match(WRAPPED);
    expect(bytes).toEqual(
      encode(
        text.replace(md5('one'), () => one).replace(md5('two'), () => two),
        coding,
      ),
    );
    expect([await policy.verify('one', one), await policy.verify('two', two)]).toEqual([
      true,
      true,
    ]);
  },
);

describe('a table with trouble in it', () => {
  const rows = [
    'id,note,hash',
    `1,"a\nb",${md5('a')}`,
    `2,,${BCRYPT.slice(0, 50)}`,
    '3,,hunter2',
    '4,,NULL',
    `5,"open,${md5('b')}`,
    `6,x,y,${md5('c')}`,
    `7,"fine",${md5('d')}`,
    '8',
  ];
  const text = rows.join('\n');

  it('is audited by line, without a hash', () => {
    const { verdicts, schemes, width, wrapSeconds } = audit(text);
    expect(Object.values(verdicts).map(({ lines }) => lines)).toEqual([
      [],
      [],
      [2, 9],
      [4],
      [5],
      [6],
      [7, 8, 10],
    ]);
    expect(schemes).toEqual([{ scheme: 'hex-md5', verdict: 'weak', count: 2 }]);
    expect([width.needed, wrapSeconds > 0]).toEqual([
      wrap(text, ...CHEAP_FLAGS).report.width,
      true,
    ]);
    for (const flags of [[], ['--rows']]) {
      const { stdout } = saltern(['audit', '-', ...CHEAP_FLAGS, ...flags], { input: text });
      expect(stdout).toContain('fewer than 60');
      for (const secret of [md5('a'), BCRYPT.slice(7, 20), 'hunter2', '\x1b'])
        expect(stdout).not.toContain(secret);
    }
  });

  it('keeps and reports the rows that it cannot read', () => {
    const { report, bytes } = wrap(text, ...CHEAP_FLAGS);
    expect(report.problems.flatMap(({ lines }) => lines)).toEqual([4, 5, 7, 8, 10]);
    expect(bytes.toString().replace(WRAPPED, 'W')).toBe(
      text.replace(md5('a'), 'W').replace(md5('d'), 'W'),
    );
  });
});

it('lists the candidates when two columns hold hashes', () => {
  const text = `old\x1b[2J,Password\n${md5('a')},${md5('b')}\n`;
  expect(saltern(['audit', '-', ...CHEAP_FLAGS], { input: text }).stderr).toContain(
    'old\\u001b[2J, Password; choose one with --column',
  );
  expect([audit(text, '--column', 'PASSWORD').column, audit(text, '--column', '2').column]).toEqual(
    ['Password', 'Password'],
  );
  expect(audit(text, '--column', 'absent').error.message).toContain('the columns are');
});

it.each(['NULL', 'a'.repeat(40)])(
  'does not take a column of tokens for the hashes, beside %s',
  (cell) => {
    expect(audit(`token,password\n${md5('a')},${cell}\n`).error.message).toContain(
      'token, password',
    );
  },
);

it('changes only the chosen field of a JSON line', () => {
  const { bytes } = wrap(
    `{"old":"${md5('a')}","hash":"${md5('a')}","n":1.50}\n[\n`,
    '--column',
    'hash',
    ...CHEAP_FLAGS,
  );
  expect(bytes.toString().replace(WRAPPED, 'W')).toBe(
    `{"old":"${md5('a')}","hash":"W","n":1.50}\n[\n`,
  );
});

it('reads a salt column, and quotes a new hash that holds the separator', async () => {
  const config = join(folder, 'salted.cjs');
  const code = `const m = require(${JSON.stringify(join(__dirname, '../../dist/migrate'))});
    exports.policy = new m.PasswordPolicy({ target: { scheme: 'scrypt', logN: 4 }, legacy: [m.saltedDigest({ algorithm: 'md5' })] });`;
  writeFileSync(config, code);
  const { bytes } = wrap(
    `hash,salt\r\n${md5('pwsält')},sält\r\n`,
    '--config',
    config,
    '--salt-column',
    'salt',
  );
  const [, wrapped] = /^hash,salt\r\n"(.*)",sält\r\n$/.exec(bytes.toString());
  expect(await require(config).policy.verify('pw', wrapped)).toBe(true);
});

it.each([
  ['', 'empty'],
  ['a,b\n1,2\n', '--column'],
  [Buffer.from('1f8b0800', 'hex'), 'gzip'],
  ['[{"hash":"x"}]', 'saltern detect'],
  [`${csv()}9,"${'x\n'.repeat(2 ** 20)}`, 'line 6 is longer than 1048576'],
  ['x'.repeat(2 ** 22), 'line 1 is longer'],
])('refuses case %# with its cause', (content, message) => {
  expect(audit(content).error).toEqual({
    code: 'ERR_SALTERN_FILE',
    message: expect.stringContaining(message),
  });
});

it.each([
  ['1,old\r\n', '1,"a,b"\r\n'],
  ['1,\rold \n', '1,"\ra,b "\n'],
  ['1, "old"\n', '1," ""a,b"""\n'],
  ['1,"old" \n', '1,"a,b" \n'],
])('quotes a new hash within the padding of %j', (before, after) => {
  const syntax = csvSyntax(',', '\n');
  expect(syntax.replace(syntax.parse(before, true).rows[0], 1, 'a,b')).toBe(after);
});

it('reads rows that straddle its reads', () => {
  const text = `id,note,hash\n${Array.from({ length: 9000 }, (_, i) => `${i},"é\n${'"" '.repeat(i % 9)}",${md5(`${i}`)}\r\n`).join('')}`;
  for (const coding of ['utf8', 'utf16le'])
    expect(audit(encode(text, coding))).toMatchObject({
      rows: 9000,
      verdicts: { weak: { count: 9000 } },
    });
});

it('gives back every byte of a mutated table, or a coded error', { timeout: 0 }, async () => {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(4),
    fc.oneof(
      fc.constantFrom(
        '',
        '"',
        '""',
        ',',
        ';',
        ':',
        '\n',
        '\r',
        '\\',
        '{',
        '\0',
        '\ufeff',
        '\ud800',
      ),
      fc.string({ maxLength: 3 }),
    ),
  );
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.values(VARIANTS)),
    fc.array(edit, { maxLength: 4 }),
    async ([text, coding], edits) => {
      const bytes = encode(
        edits.reduce(
          (old, [at, cut, insert]) =>
            old.slice(0, at % old.length) + insert + old.slice((at % old.length) + cut),
          text,
        ),
        coding,
      );
      writeFileSync(input, bytes);
      const table = await Table.open(input, { policy }).catch(
        (error) => void expect(error.code, error.stack).toBe('ERR_SALTERN_FILE'),
      );
      if (table === undefined) return;
      const { syntax, column } = table.layout;
      let copy = '';
      for await (const entries of table.entries()) {
        for (const { row, stored } of entries) {
          copy += row.raw;
          if (policy.inspect(stored).verdict !== 'weak') continue;
          // Parsed again, the row differs in that one cell.
          const [after, ...others] = syntax.parse(syntax.replace(row, column, 'NEW,1'), true).rows;
          expect([
            others,
            after.cells.with(column, ''),
            after.cells[column].includes('NEW,1'),
          ]).toEqual([[], row.cells.with(column, ''), true]);
        }
      }
      expect(
        Buffer.concat([table.reader.mark, table.reader.encode(copy), table.reader.rest]),
      ).toEqual(bytes);
    },
  );
  await fc.assert(property, fuzzing(1500));
});
