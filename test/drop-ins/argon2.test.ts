import peer from 'argon2';
import { expect, it } from 'vitest';
import * as ours from '../../lib/drop-ins/argon2';
import { coded } from '../support/helpers';

const CHEAP = { memoryCost: 64, timeCost: 1 };

it("has the package's names and defaults", async () => {
  expect([ours.argon2d, ours.argon2i, ours.argon2id]).toEqual([
    peer.argon2d,
    peer.argon2i,
    peer.argon2id,
  ]);
  const salt = Buffer.from('sixteen bytes ok');
  expect(await ours.hash('pw', { salt })).toBe(await peer.hash('pw', { salt }));
  expect(ours.hashSync('pw', { ...CHEAP, salt, raw: true })).toEqual(
    await peer.hash('pw', { ...CHEAP, salt, raw: true }),
  );
});

it.each([
  {},
  { secret: Buffer.from('key') },
  { associatedData: Buffer.from('a') },
  { hashLength: 4 },
  { type: 1, version: 16 },
])('verifies in both directions with %j', async (given) => {
  const options = { ...CHEAP, ...given };
  const stored = await peer.hash('pw', options);
  expect([
    await ours.verify(stored, 'pw', options),
    ours.verifySync(stored, 'px', options),
    await ours.verify(stored, 'pw'),
  ]).toEqual([true, false, !given.secret]);
  expect(await peer.verify(await ours.hash('pw', options), 'pw', options)).toBe(true);
  for (const wanted of [
    undefined,
    options,
    { ...options, timeCost: 2 },
    { ...options, parallelism: 1 },
    CHEAP,
  ])
    expect(ours.needsRehash(stored, wanted)).toBe(peer.needsRehash(stored, wanted));
});

it("gives false for another algorithm's hash, and an error for what is none", async () => {
  expect(await ours.verify(`$2b$04$${'.'.repeat(53)}`, 'pw')).toBe(false);
  await expect(ours.verify('pw', await ours.hash('pw', CHEAP))).rejects.toThrow(
    coded('MALFORMED_HASH'),
  );
  await expect(ours.verify('$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHQ$', 'pw')).rejects.toThrow(
    coded('MALFORMED_HASH'),
  );
});

it.each([
  [{ memoryCost: 31 }, 'INVALID_ARGUMENT'],
  [{ timeCost: 0 }, 'INVALID_ARGUMENT'],
  [{ salt: Buffer.alloc(7) }, 'INVALID_ARGUMENT'],
  [{ type: 3 }, 'INVALID_ARGUMENT'],
  [{ memoryCost: 2 ** 31 }, 'LIMIT_EXCEEDED'],
  [{ signal: AbortSignal.abort() }, 'ABORTED'],
])('refuses %j', async (options, code) => {
  await expect(ours.hash('pw', options)).rejects.toThrow(coded(code));
});
