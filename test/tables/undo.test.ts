import { copyFileSync, lstatSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { unwrap, wrap } from '../../lib/tables';
import { findDriver } from '../../lib/tables/databases/driver';
import { md5 } from '../support/cli';
import { coded } from '../support/helpers';
import { scratchFolder, succeed } from '../support/process';
import { hasSqliteDriver } from '../support/sqlite';
import { CHEAP } from '../support/vectors';

const folder = scratchFolder();
const policy = { target: CHEAP, legacy: ['joomla'] };
const undoKey = 'a passphrase';

function storeOf(rows) {
  return {
    page: (after = -1) => rows.map((row, key) => ({ ...row, key })).slice(after + 1),
    swap: ({ key, hash }, value) =>
      rows[key].hash === hash && !!Object.assign(rows[key], { hash: value }),
  };
}

it('keeps old values secret, and restores only from a whole file under its passphrase', async () => {
  const old = Array.from({ length: 40 }, (_, i) => ({ hash: md5(`pw${i}`), salt: `${i}` }));
  const rows = structuredClone(old);
  const [store, undo] = [storeOf(rows), join(folder, 'store.undo')];
  for (const limit of [20, 20]) await wrap(store, { policy, write: true, undo, undoKey, limit });
  const text = readFileSync(undo, 'latin1');
  const lines = text.split('\n');
  expect(text + lines.slice(1).map(atob)).not.toContain(old[0].hash);

  const attempt = (key = undoKey) => unwrap(store, { undo, undoKey: key, write: true });
  await expect(attempt('wrong')).rejects.toThrow(coded('FILE', 'passphrase'));
  await expect(
    wrap(storeOf(structuredClone(old)), { policy, write: true, undo, undoKey: 'wrong' }),
  ).rejects.toThrow(coded('FILE', 'passphrase'));
  for (const damaged of [lines.toSpliced(2, 1), lines.with(-2, `AAAA${lines.at(-2).slice(4)}`)]) {
    writeFileSync(undo, damaged.join('\n'));
    await expect(attempt()).rejects.toThrow(coded('FILE', 'damaged'));
  }
  expect(rows.filter(({ hash }) => hash[0] !== '$')).toEqual([]);
  writeFileSync(undo, text);
  rows[0].salt = null;
  expect(await attempt()).toMatchObject({ recorded: 40, restored: 39, saltChanged: 1 });
  expect(rows.slice(1)).toEqual(old.slice(1));
});

const weakRows = (count) => Array.from({ length: count }, () => ({ hash: md5('pw') }));
const wrapInto = (undo, rows, more) =>
  wrap(storeOf(rows), { policy, write: true, undo, undoKey, ...more });

it.each([
  [1, 0, []],
  [9, 2, [expect.stringContaining('cut short')]],
])(
  'adds to a file that has lost %i bytes, and counts what stays wrapped',
  async (lost, remaining, warnings) => {
    const [undo, rows] = [join(folder, `cut${lost}`), weakRows(5)];
    await wrapInto(undo, rows, { limit: 2 });
    writeFileSync(undo, readFileSync(undo).subarray(0, -lost));
    expect(await unwrap(storeOf(rows), { undo, undoKey })).toMatchObject({ remaining, warnings });
    expect((await wrapInto(undo, rows)).warnings).toEqual(warnings);
    expect(await unwrap(storeOf(rows), { undo, undoKey, write: true })).toMatchObject({
      restored: 5 - remaining,
      remaining,
    });
  },
);

it('follows a symbolic link, and refuses a FIFO', async () => {
  const [link, target, fifo] = ['link', 'target', 'fifo'].map((name) => join(folder, name));
  symlinkSync('target', link);
  const rows = weakRows(2);
  for (const limit of [1, 1]) await wrapInto(link, rows, { limit });
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect((await unwrap(storeOf(rows), { undo: target, undoKey })).planned).toBe(2);
  succeed('mkfifo', [fifo]);
  await expect(wrapInto(fifo, weakRows(1))).rejects.toThrow(coded('FILE', 'regular file'));
  await expect(unwrap(storeOf(rows), { undo: fifo, undoKey })).rejects.toThrow(
    coded('FILE', 'regular file'),
  );
});

it('keeps out a second run with the same process id, but not for a dead one', async () => {
  const undo = join(folder, 'contested');
  let left;
  async function swap() {
    left = readFileSync(`${undo}.lock`);
    await expect(wrapInto(undo, weakRows(1))).rejects.toThrow(coded('FILE', 'is writing'));
    return true;
  }
  const first = await wrap(
    { ...storeOf(weakRows(1)), swap },
    { policy, write: true, undo, undoKey },
  );
  writeFileSync(`${undo}.lock`, left);
  expect([first.wrapped, (await wrapInto(undo, weakRows(1))).wrapped]).toEqual([1, 1]);
});

it('does not take another file for its own', async () => {
  const undo = join(folder, 'notes');
  for (const text of ['my notes', 'my\nnotes\n']) {
    writeFileSync(undo, text);
    await expect(
      wrap(storeOf([{ hash: md5('pw') }]), { policy, write: true, undo, undoKey }),
    ).rejects.toThrow(coded('FILE', 'no undo file'));
    expect(readFileSync(undo, 'utf8')).toBe(text);
  }
});

it.skipIf(!hasSqliteDriver).each(['DELETE', 'WAL'])(
  'leaves no old hash in an SQLite file in mode %s, and can take it back',
  async (mode) => {
    const [path, undo, other] = ['db', 'undo', 'other'].map((name) => join(folder, mode + name));
    const Database =
      findDriver('better-sqlite3') ?? process.getBuiltinModule('node:sqlite').DatabaseSync;
    const database = new Database(path);
    const hashes = Array.from({ length: 300 }, (_, i) => md5(`pw${i}`));
    database.exec(`PRAGMA journal_mode = ${mode}; PRAGMA secure_delete = OFF; CREATE TABLE u (password text);
    INSERT INTO u VALUES ${hashes.map((hash) => `('${hash}')`)}; DELETE FROM u WHERE rowid <= 100;
    CREATE TABLE notes (title); INSERT INTO notes (rowid, title) VALUES (5, 'a'), (9, 'b');
    CREATE TABLE gone AS SELECT * FROM u, notes; DROP TABLE gone;`);
    expect(await wrap(`sqlite://${path}`, { policy, write: true, undo, undoKey })).toMatchObject({
      wrapped: 200,
      warnings: [],
    });
    const bytes = [path, ...(mode === 'WAL' ? [`${path}-wal`] : [])]
      .map((file) => readFileSync(file, 'latin1'))
      .join();
    expect(hashes.filter((hash) => bytes.includes(hash))).toEqual([]);
    const rows = (sql) => database.prepare(sql).all().flatMap(Object.values);
    expect([...rows('PRAGMA integrity_check'), ...rows('SELECT rowid FROM notes')]).toEqual([
      'ok',
      5,
      9,
    ]);

    copyFileSync(path, other);
    await expect(unwrap(other, { undo, undoKey })).rejects.toThrow(coded('FILE', 'another table'));
    await unwrap(`file:${path}?connection_limit=1`, { undo, undoKey, write: true });
    expect(
      database
        .prepare('SELECT password FROM u')
        .all()
        .map(({ password }) => password),
    ).toEqual(hashes.slice(100));
    database.close();
  },
);
