// What holds for every stored format, target and pepper.
import argon2 from 'argon2';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { fuzzing } from '../support/helpers';
import { CHEAP, OPT_IN, PARAMETERISED, PEPPERS, vectors } from '../support/vectors';

const between = (min, max) => fc.integer({ min, max });
const of = (scheme, fields) => fc.record({ scheme: fc.constant(scheme), ...fields });
const targets = fc.oneof(
  of('bcrypt', { cost: between(4, 6) }),
  of('argon2', {
    memoryCost: between(32, 2000),
    timeCost: between(1, 12),
    parallelism: between(1, 4),
  }),
  of('scrypt', { logN: between(2, 9), blockSize: between(1, 32), parallelism: between(1, 3) }),
  of('pbkdf2', {
    digest: fc.constantFrom('sha1', 'sha256', 'sha512'),
    iterations: between(1, 3000),
  }),
  of('sha512-crypt', { rounds: between(1000, 6000) }),
);
const KEYS = { ...PEPPERS, 'a-longer-id': 'another pepper, just as long' };
const peppers = fc
  .constantFrom(null, ...Object.keys(KEYS))
  .map((current) => ({ keys: KEYS, current }));
const known = ['hashes', 'variants', 'own-formats', 'origins'].flatMap(vectors);
const byScheme = [...new Set(known.map(({ scheme }) => scheme))].map((name) =>
  fc.constantFrom(...known.filter(({ scheme }) => scheme === name)),
);
const written = fc.tuple(targets, peppers).map(([target, pepper]) => ({
  password: 'pw',
  stored: new PasswordPolicy({ target, pepper }).hashSync('pw'),
}));

/** From an identity, as docs/policy.md puts it: the algorithm's rank, its work, and its memory. */
function measure({
  cost,
  rounds,
  iterations,
  digest,
  logN,
  blockSize,
  parallelism,
  memoryCost,
  timeCost,
  scheme,
  outer,
  time,
}) {
  if (memoryCost)
    return { kind: 'argon2', rank: 3, work: (memoryCost * timeCost) / 38_912, memory: memoryCost };
  if (logN)
    return {
      kind: 'scrypt',
      rank: 3,
      work: 2 ** (logN - 20) * blockSize * (time === undefined ? parallelism : 1),
      memory: (2 ** logN * blockSize) / 8,
    };
  if (cost) return { kind: 'bcrypt', rank: 2, work: 2 ** (cost - 10), memory: 0 };
  if (iterations)
    return {
      kind: 'pbkdf2',
      rank: 1,
      work: iterations / (/512|384/.test(digest) ? 220e3 : /256|224/.test(digest) ? 600e3 : 1400e3),
      memory: 0,
    };
  return /^sha\d+-crypt/.test(outer ?? scheme)
    ? { kind: 'sha-crypt', rank: 0, work: rounds / 440e3, memory: 0 }
    : { rank: -1, work: 0, memory: 0 };
}

function expectNoWeaker(before, after, target) {
  if (after.kind !== before.kind)
    return expect(after.rank > before.rank || after.work >= before.work).toBe(true);
  expect([after.work >= before.work, after.memory >= before.memory]).toEqual([true, true]);
  // Nor much dearer than either: passes come in whole numbers.
  expect(after.memory).toBeLessThanOrEqual(Math.max(before.memory, target.memory));
  expect(after.work).toBeLessThan(2 * Math.max(before.work, target.work));
}

it('gives what the password opens, is no weaker, then stays, and fits', {
  timeout: 0,
}, async () => {
  const property = fc.asyncProperty(
    fc.oneof(fc.oneof(...byScheme), written),
    targets,
    peppers,
    fc.boolean(),
    async (row, target, pepper, wraps) => {
      const own = PARAMETERISED.filter(
        ({ name }) => name === row.scheme || row.scheme === 'wrapped',
      );
      const policy = new PasswordPolicy({
        target,
        pepper,
        legacy: own.length > 0 ? own : OPT_IN,
        onUpgradeError: () => {},
      });
      let { stored } = row;
      const wrapped = wraps ? await policy.wrap(stored) : undefined;
      if (wraps && policy.inspect(stored).verdict === 'weak') {
        expect(wrapped).toHaveLength(policy.wrappedLength(stored));
        expect(measure(policy.identify(wrapped))).toEqual(measure(target));
        stored = wrapped;
      }

      const { newHash, upgradeError } = await policy.verifyAndUpgrade(row.password, stored);
      expect(upgradeError).toBeUndefined();
      if (newHash === null) return;
      expectNoWeaker(
        measure(policy.identify(stored)),
        measure(policy.identify(newHash)),
        measure(target),
      );
      expect(newHash.length).toBeLessThanOrEqual(
        Math.min(policy.upgradedLength(stored), policy.hashLength),
      );
      expect(await policy.verifyAndUpgrade(row.password, newHash)).toMatchObject({ newHash: null });
      expect([policy.inspect(newHash).verdict, await policy.wrap(newHash)]).toEqual([
        'current',
        newHash,
      ]);
    },
  );
  await fc.assert(property, fuzzing(700));
});

const upgrade = async (own, options) => {
  const stored = await new PasswordPolicy({ target: own }).hash('pw');
  return (await new PasswordPolicy(options).verifyAndUpgrade('pw', stored)).newHash;
};
const pepper = { keys: PEPPERS, current: 'k1' };

it('keeps SHA-512 when it adds a pepper to PBKDF2', async () => {
  const target = { scheme: 'pbkdf2', iterations: 1000 };
  expect(await upgrade({ ...target, digest: 'sha512' }, { target, pepper })).toContain(
    '$pbkdf2-sha512$1000$',
  );
});

it("ends at the target's memory, not at the product of the maxima", async () => {
  expect(
    await upgrade(
      { scheme: 'scrypt', logN: 10, blockSize: 32 },
      { target: { scheme: 'scrypt', logN: 13 } },
    ),
  ).toContain('$ln=13,r=8,p=1$');
});

it.each([{ type: 0 }, { type: 1 }, { version: 16 }])(
  'replaces Argon2 with %j under an Argon2id target only',
  async (variant) => {
    const stored = await argon2.hash('pw', {
      memoryCost: 8192,
      timeCost: 1,
      parallelism: 1,
      ...variant,
    });
    const policy = new PasswordPolicy({
      target: { scheme: 'argon2', memoryCost: 64, timeCost: 1 },
    });
    expect([policy.inspect(stored).verdict, new PasswordPolicy().inspect(stored).verdict]).toEqual([
      'outdated',
      'current',
    ]);
    expect((await policy.verifyAndUpgrade('pw', stored)).newHash).toContain(
      '$argon2id$v=19$m=8192,t=1,p=1$',
    );
  },
);

it('reports the width that a stronger row needs once it has a pepper', async () => {
  const stored = await new PasswordPolicy({ target: 'argon2' }).hash('pw');
  const policy = new PasswordPolicy({ pepper });
  const { newHash } = await policy.verifyAndUpgrade('pw', stored);
  expect([newHash.length, policy.upgradedLength(stored), policy.hashLength >= 114]).toEqual([
    114,
    114,
    true,
  ]);
  expect(new PasswordPolicy().hashLength).toBe(83);
});

it("extends a policy without looking at the caller's objects again", async () => {
  const options = {
    target: { ...CHEAP },
    pepper: { keys: { k1: Buffer.from(PEPPERS.k1) }, current: 'k1' },
  };
  const policy = new PasswordPolicy(options);
  options.pepper.keys.k1.fill(0);
  options.target.cost = 5;
  expect(await policy.extend({}).verifyAndUpgrade('pw', await policy.hash('pw'))).toMatchObject({
    newHash: null,
  });
});
