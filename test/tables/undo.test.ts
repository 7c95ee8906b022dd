import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { unwrap, wrap } from '../../lib/tables';
import { findDriver } from '../../lib/tables/databases/driver';
import { md5 } from '../support/cli';
import { coded } from '../support/helpers';
import { scratchFolder } from '../support/process';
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
    INSERT INTO u VALUES ${hashes.map((hash) => `('${hash}')`)}; DELETE FROM u WHERE rowid <= 100;`);
    expect(await wrap(`sqlite://${path}`, { policy, write: true, undo, undoKey })).toMatchObject({
      wrapped: 200,
      warnings: [],
    });
    const bytes = [path, ...(mode === 'WAL' ? [`${path}-wal`] : [])]
      .map((file) => readFileSync(file, 'latin1'))
      .join();
    expect(hashes.filter((hash) => bytes.includes(hash))).toEqual([]);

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
