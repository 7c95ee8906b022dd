// Against the real packages, over random arguments, bad ones too.
import real from '@node-rs/argon2';
import realArgon2 from 'argon2';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as argon2 from '../../lib/drop-ins/argon2';
import * as ours from '../../lib/drop-ins/node-rs-argon2';
import { sample } from '../support/helpers';

// No negative number: the real package would take it for four terabytes.
const mostly = (arbitrary) =>
  fc.oneof({ arbitrary, weight: 20 }, fc.constantFrom(null, '9', 2.5, Number.NaN, {}));
const options = fc.record(
  {
    memoryCost: mostly(fc.nat(200)),
    salt: mostly(fc.uint8Array({ minLength: 7, maxLength: 70 })).filter(
      (salt) => salt !== undefined,
    ),
    timeCost: mostly(fc.nat(4)),
    outputLen: mostly(fc.nat(90)),
    parallelism: mostly(fc.nat(4)),
    algorithm: mostly(fc.nat(3)),
    version: mostly(fc.nat(2)),
    secret: mostly(fc.uint8Array()),
  },
  { requiredKeys: ['memoryCost', 'salt'] },
);
const outcomeOf = (call) =>
  Promise.resolve()
    .then(call)
    .catch(() => 'an error');

it('has the results of @node-rs/argon2, and fails where it does', async () => {
  let hashes = 0;
  for (const [password, given] of sample(
    fc.tuple(mostly(fc.string({ unit: 'binary' })), options),
    500,
  )) {
    const both = async (call) => {
      const [mine, theirs] = await Promise.all(
        [ours, real].map((library) => outcomeOf(() => call(library))),
      );
      expect(mine, fc.stringify([password, given])).toEqual(theirs);
      return theirs;
    };
    for (const name of ['hashSync', 'hashRaw', 'hashRawSync'])
      await both((library) => library[name](password, given));
    const stored = await both((library) => library.hash(password, given));
    if (stored !== 'an error') hashes++;
    for (const value of [
      stored,
      Buffer.from(stored),
      stored.replace(/v=\d+\$/, ''),
      stored.replace('m=', 'x='),
    ]) {
      await both((library) => library.parseOptions(value));
      await both((library) => library.verify(value, password, given));
      await both((library) => library.verifySync(value, password));
    }
  }
  expect(hashes).toBeGreaterThan(60);
});

it('has its exports and its defaults', async () => {
  expect(Object.keys(real).filter((name) => !(name in ours) && !name.endsWith('Task'))).toEqual([]);
  expect([ours.Algorithm.Argon2id, ours.Version.V0x13]).toEqual([
    real.Algorithm.Argon2id,
    real.Version.V0x13,
  ]);
  expect(real.parseOptions(await ours.hash('pw'))).toEqual(
    real.parseOptions(await real.hash('pw')),
  );
});

it("takes the argon2 package's numbers as text, and its keyid", async () => {
  const given = {
    timeCost: '2',
    memoryCost: '64',
    parallelism: '1',
    hashLength: '16',
    salt: Buffer.alloc(8),
  };
  const stored = await realArgon2.hash('pw', given);
  expect(await argon2.hash('pw', given)).toBe(stored);
  expect(await argon2.verify(stored.replace('p=1', 'p=1,keyid=YQ'), 'pw')).toBe(true);
});

it.each([
  { timeCost: 2 ** 32 },
  { memoryCost: 2 ** 32 },
  { hashLength: 2 ** 32 },
  { parallelism: 2 ** 24 },
  { timeCost: 0 },
  { memoryCost: 7 },
  { hashLength: 3 },
])("has the argon2 package's error for %j", async (given) => {
  const [mine, theirs] = await Promise.all(
    [argon2, realArgon2].map((library) => library.hash('pw', given).catch((error) => error)),
  );
  expect([mine.message, mine instanceof RangeError, mine instanceof argon2.SalternError]).toEqual([
    theirs.message,
    true,
    true,
  ]);
});
