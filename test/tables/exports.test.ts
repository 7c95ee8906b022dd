// Files as other tools write them. In test/exports, user N has the password pwN.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { importHash, PasswordPolicy } from '../../lib/migrate';
import { audit, wrap } from '../../lib/tables';
import { Table } from '../../lib/tables/files';
import { md5, saltern } from '../support/cli';
import { coded, fuzzing } from '../support/helpers';
import { ROOT, scratchFolder } from '../support/process';
import { hasSqliteDriver } from '../support/sqlite';
import { CHEAP } from '../support/vectors';

const EXPORTS = join(ROOT, 'test', 'exports');
const names = readdirSync(EXPORTS).filter((name) => hasSqliteDriver || !name.endsWith('.sqlite'));
const folder = scratchFolder();
const [input, out] = ['in', 'out'].map((name) => join(folder, name));
const policy = new PasswordPolicy({ target: CHEAP, legacy: ['hex-md5'] });
const counts = ({ verdicts }) =>
  Object.fromEntries(
    Object.entries(verdicts).flatMap(([name, { count }]) => (count ? [[name, count]] : [])),
  );

function audited(content, options) {
  writeFileSync(input, content);
  return audit(input, { policy, ...options });
}

async function usersOf(path) {
  const table = await Table.open(path, { policy });
  const entries = [];
  for await (const some of table.entries()) entries.push(...some);
  return entries;
}

it.each(names)('audits %s', async (name) => {
  expect(counts(await audit(join(EXPORTS, name)))).toEqual({ current: 2, weak: 4 });
});

it.each(names.filter((name) => !/\.(gz|sqlite)$/.test(name)))(
  'audits %s through gzip and a pipe',
  (name) => {
    const { stdout } = saltern(['audit', '-', '--json'], {
      input: gzipSync(readFileSync(join(EXPORTS, name))),
    });
    expect(counts(JSON.parse(stdout))).toEqual({ current: 2, weak: 4 });
  },
);

it.each(names.filter((name) => !name.includes('.sql')))(
  'wraps %s, and changes nothing else',
  async (name) => {
    expect(await wrap(join(EXPORTS, name), { policy, out })).toMatchObject({ rows: 6, wrapped: 4 });
    const [before, after] = [await usersOf(join(EXPORTS, name)), await usersOf(out)];
    const users = after.filter(({ stored }) => stored);
    expect(
      await Promise.all(users.map(({ stored }, i) => policy.verify(`pw${i + 1}`, stored))),
    ).toEqual(Array(6).fill(true));
    const rest = (entries) =>
      entries
        .map(({ row, stored }) =>
          stored && name.endsWith('ldif') ? '' : row.raw.replace(stored, ''),
        )
        .join('');
    expect(rest(after)).toBe(rest(before));
    if (name.endsWith('gz'))
      expect(gunzipSync(readFileSync(out)).toString()).toContain('$saltern$');
  },
);

it.runIf(hasSqliteDriver)(
  'wraps an SQLite file in place, and points there from a dump',
  async () => {
    writeFileSync(input, readFileSync(join(EXPORTS, 'users.sqlite')));
    expect(await wrap(input, { policy })).toMatchObject({ written: false, planned: 4 });
    expect(await wrap(input, { policy, write: true })).toMatchObject({ wrapped: 4 });
    expect(counts(await audit(input, { policy }))).toEqual({ current: 2, outdated: 4 });
    await expect(wrap(join(EXPORTS, 'pg_dump.sql'), { out })).rejects.toThrow(
      coded('FILE', 'live database'),
    );
  },
);

it("reads a row's own column before any custom hash beside it", async () => {
  const content = `${JSON.stringify({ password: md5('a'), custom_password_hash: null })}\n`.repeat(
    2,
  );
  for (const options of [{}, { column: 'password' }])
    expect(counts(await audited(content, options))).toEqual({ weak: 2 });
});

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const secretData = JSON.stringify({ value: Buffer.alloc(64).toString('base64'), salt: 'c2FsdA==' });
const credentials = [
  { type: 'password', secretData, credentialData: '{"algorithm":"pbkdf2","hashIterations":9}' },
];

it.each([
  [
    'Django',
    [
      ...many(9000, (pk) => ({ model: 'shop.cart', pk, fields: { token: md5(`${pk}`) } })),
      { model: 'auth.user', fields: { password: `md5$s$${md5('x')}` } },
    ],
    { weak: 1 },
  ],
  [
    'Keycloak',
    [
      {
        realm: 'r',
        clients: [{ secret: md5('x') }],
        users: [{ credentials }, { credentials: [] }],
      },
    ],
    { weak: 1, locked: 1 },
  ],
  [
    'Firebase',
    {
      users: [
        { localId: 'a', passwordHash: Buffer.alloc(64).toString('base64'), salt: 'c2FsdA==' },
        { localId: 'b' },
      ],
    },
    { outdated: 1, locked: 1 },
  ],
  [
    'Auth0',
    [
      { custom_password_hash: { algorithm: 'md5', hash: { value: md5('x'), encoding: 'hex' } } },
      { custom_password_hash: { algorithm: 'rot13', hash: { value: '' } } },
    ],
    { weak: 1, unknown: 1 },
  ],
  [
    'a long array',
    {
      total: 9000,
      data: { rows: many(9000, (id) => ({ id, note: '"}]\\', password: md5(`${id}`) })) },
    },
    { weak: 9000 },
  ],
])('reads the JSON of %s, on one line or many', async (_, document, expected) => {
  for (const indent of [0, 2])
    expect(counts(await audited(JSON.stringify(document, null, indent)))).toEqual(expected);
});

it("wraps a hosted service's weak record so that importHash() still takes it", async () => {
  writeFileSync(input, `id,password_digest,password_hasher\n1,${md5('pw')},md5\n2,,\n`);
  await wrap(input, { policy: { target: CHEAP }, out });
  const [, password_digest, password_hasher] = readFileSync(out, 'utf8').split('\n')[1].split(',');
  const stored = importHash('clerk', { password_digest, password_hasher });
  expect([stored.slice(0, 8), policy.verifySync('pw', stored)]).toEqual(['$saltern', true]);
});

it.each([
  ['PK\x03\x04rest', 'spreadsheet'],
  ['PGDMP\x01\x0e', 'custom-format dump'],
  ['some\nwords of\nprose\n', 'saltern detect'],
  [`id,password\n1,${md5('a')}.abc\n`, 'saltern detect'],
  ['dn: dc=example\ndc: example\n', 'no entry has userPassword'],
  ['['.repeat(10_000), 'nests over'],
  [`[{"password":"${md5('a')}"},{"pass`, 'cut short'],
  [`INSERT INTO users (id, password) VALUES (1, '${md5('a')}'), (2, 'ab`, 'cut short'],
  [gzipSync('a,b\n'.repeat(99)).subarray(0, 20), 'gzip data is damaged'],
  [gzipSync(Buffer.alloc(2 ** 26, `${md5('a')}${' '.repeat(9999)}\n`)), 'times its size'],
])('never takes case %# for a clean table', async (content, message) => {
  await expect(audited(content)).rejects.toThrow(coded('FILE', message));
});

it('does not report success for wrapping a directory that has no passwords', async () => {
  const [input, out] = ['bare.ldif', 'bare-wrapped.ldif'].map((name) => join(folder, name));
  writeFileSync(input, 'dn: dc=example\ndc: example\n');
  await expect(wrap(input, { out })).rejects.toThrow(coded('FILE', 'no entry has userPassword'));
  expect(readdirSync(folder).filter((name) => name.includes('bare-wrapped'))).toEqual([]);
});

it('gives a report or a coded error for any mutated export', { timeout: 0 }, async () => {
  const texts = names
    .filter((name) => !/\.(gz|sqlite)$/.test(name))
    .map((name) => readFileSync(join(EXPORTS, name), 'latin1'));
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(9),
    fc.constantFrom('', ...`"'\`\\()[]{},;:|\n\t \x83`, '--', '/*', '$$'),
  );
  const mutate = (old, [at, cut, insert]) =>
    old.slice(0, at % old.length) + insert + old.slice((at % old.length) + cut);
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...texts),
      fc.array(edit, { maxLength: 5 }),
      async (text, edits) => {
        const mutated = edits.reduce(mutate, text);
        writeFileSync(input, mutated, 'latin1');
        const entries = await usersOf(input).catch(
          (error) => void expect(error.code, error.stack).toBe('ERR_SALTERN_FILE'),
        );
        if (entries)
          expect(
            entries
              .map(({ row }) => row.raw)
              .join('')
              .trimEnd(),
          ).toBe(mutated.trimEnd());
      },
    ),
    fuzzing(1000),
  );
});
