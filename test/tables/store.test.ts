import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { audit, wrap } from '../../lib/tables';
import { md5 } from '../support/cli';
import { coded } from '../support/helpers';
import { CHEAP } from '../support/vectors';

const policy = new PasswordPolicy({ target: CHEAP, legacy: ['hex-md5'] });

function memoryStore(count, beforeSwap = () => {}) {
  const hashes = Array.from({ length: count }, (_, i) => md5(`pw${i}`));
  return {
    hashes,
    // A short page is not the last.
    page: (after = -1) => hashes.map((hash, key) => ({ key, hash })).slice(after + 1, after + 31),
    swap({ key, hash }, newHash) {
      beforeSwap(key, hashes);
      if (hashes[key] !== hash) return false;
      hashes[key] = newHash;
      return true;
    },
  };
}

it('wraps through two functions, and lets a changed password stand', async () => {
  const store = memoryStore(100, (key, hashes) => {
    if (key === 5 && hashes[5] === md5('pw5')) hashes[5] = md5('changed');
  });
  expect((await audit(store, { policy })).verdicts.weak.count).toBe(100);
  expect(await wrap(store, { policy })).toMatchObject({ wrapped: 0, planned: 100 });
  expect(await wrap(store, { policy, write: true })).toMatchObject({
    wrapped: 100,
    changed: 1,
    left: { weak: 0 },
  });
  expect(
    store.hashes.map(
      (hash, i) => hash[0] === '$' && policy.verifySync(i === 5 ? 'changed' : `pw${i}`, hash),
    ),
  ).toEqual(Array(100).fill(true));
});

it('reports progress, and stops at a signal', async () => {
  const controller = new AbortController();
  const store = memoryStore(3000);
  const onProgress = ({ wrapped }) => wrapped > 20 && controller.abort();
  await expect(
    wrap(store, { policy, write: true, onProgress, signal: controller.signal }),
  ).rejects.toThrow(coded('ABORTED'));
  expect(store.hashes.at(-1)).toBe(md5('pw2999'));
});

it.each([
  [{ maxLength: 60 }, 'HASH_TOO_LONG'],
  [{ swap: () => undefined }, 'INVALID_ARGUMENT'],
  [{ page: () => [{ key: 1, hash: md5('a') }] }, 'INVALID_ARGUMENT'],
])('refuses a store with %o', async (change, code) => {
  await expect(wrap({ ...memoryStore(3), ...change }, { policy, write: true })).rejects.toThrow(
    coded(code),
  );
});
