import { createHash } from 'node:crypto';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import rs from '@node-rs/bcrypt';
import peer from 'bcrypt';
import bcryptjs from 'bcryptjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as saltern from '../../lib';
import { DIGEST_NAMES, stretch } from '../../lib/algorithms/digests';
import { binaryFile } from '../../lib/backend/native/addon';
import { runAsync, runSync } from '../../lib/backend/task';
import { SubkeyedBlowfish } from '../../lib/blowfish';
import { crypt } from '../../lib/crypt';
import { kernelsOf, sample, withKernel } from '../support/helpers';
import { ROOT, scratchFolder, succeed } from '../support/process';
import { vectors } from '../support/vectors';

it("has pi for Blowfish's tables", () => {
  // Machin: pi = 16 arctan(1/5) - 4 arctan(1/239), in fixed point with 64 guard bits.
  const bits = 1042n * 32n;
  const arctan = (x) => {
    let sum = 0n;
    for (let k = 1n, term = (1n << (bits + 64n)) / x; term !== 0n; k += 2n, term /= -x * x)
      sum += term / k;
    return sum;
  };
  const digits = ((16n * arctan(5n) - 4n * arctan(239n)) >> 64n).toString(16);
  const { pArray, sBoxes } = SubkeyedBlowfish.initial();
  expect(
    `3${[pArray, ...sBoxes]
      .flat()
      .map((word) => word.toString(16).padStart(8, '0'))
      .join('')}`,
  ).toBe(digits);
});

describe('bcrypt', () => {
  const inputs = fc.record({
    password: fc.string({ unit: 'binary', maxLength: 40, size: 'max' }),
    cost: fc.integer({ min: 4, max: 6 }),
    salt: fc.uint8Array({ minLength: 16, maxLength: 16 }),
  });
  const cases = sample(inputs, 48).map(({ password, cost, salt }) => ({
    password,
    hash: rs.hashSync(password, cost, salt),
  }));

  it('has three peers that agree', () => {
    for (const { password, hash } of cases) {
      expect(
        [peer, bcryptjs].map((library) => library.hashSync(password, hash.slice(0, 29))),
      ).toEqual([hash, hash]);
    }
  });

  it.each(kernelsOf('bcrypt'))('agrees with them on $kernel with $lanes lanes', (choice) =>
    withKernel('bcrypt', choice, async () => {
      const hashes = await Promise.all(
        cases.map(({ password, hash }) => saltern.hash(password, hash.slice(0, 29))),
      );
      expect(hashes).toEqual(cases.map(({ hash }) => hash));
    }),
  );
});

describe('digests', () => {
  const text = Buffer.from(Array.from({ length: 300 }, (_, i) => (i * 151 + 7) % 256));
  // Every length up to two of the longest block, with round counts that end at different times.
  const cases = [...text.keys()].map((length) => ({
    message: text.subarray(0, length),
    rounds: (length * 5) % 23,
  }));
  const expected = (name) =>
    cases.map(({ message, rounds }) => {
      let digest = Buffer.alloc(0);
      for (let i = 0; i <= rounds; i++)
        digest = createHash(name).update(digest).update(message).digest();
      return digest.toString('hex');
    });
  const task = (name, { message, rounds }) => stretch(name, [message], [message], rounds);

  it.each(DIGEST_NAMES)('%s agrees with node:crypto across every padding boundary', (name) => {
    expect(cases.map((each) => runSync(task(name, each)).toString('hex'))).toEqual(expected(name));
  });

  const family = ['sha512', 'sha384', 'sha512-224', 'sha512-256'];
  const familyDigests = cases.flatMap((_, i) => family.map((name) => ({ name, i })));
  const familyExpected = Object.fromEntries(family.map((name) => [name, expected(name)]));
  const rows = vectors('hashes').filter(({ hash }) => hash.startsWith('$6$'));

  it.each(kernelsOf('sha512'))(
    'mixes the SHA-512 family and $6$ on $kernel with $lanes lanes',
    (choice) =>
      withKernel('sha512', choice, async () => {
        const crypts = Promise.all(rows.map(({ password, hash }) => crypt(password, hash)));
        const digests = await Promise.all(
          familyDigests.map(({ name, i }) => runAsync(task(name, cases[i]))),
        );
        expect(digests.map((digest) => digest.toString('hex'))).toEqual(
          familyDigests.map(({ name, i }) => familyExpected[name][i]),
        );
        expect(await crypts).toEqual(rows.map(({ hash }) => hash));
      }),
  );
});

describe('the self-test', () => {
  const folder = scratchFolder();

  // macOS refuses to load a binary whose signature no longer fits.
  it.skipIf(process.platform === 'darwin')(
    'keeps a binary with one wrong bit from writing a hash',
    () => {
      cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
      symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
      const copy = join(folder, 'prebuilds', `${process.platform}-${process.arch}`, 'saltern.node');
      cpSync(binaryFile, copy);
      const binary = readFileSync(copy);
      const firstSBoxWords = Buffer.from(Uint32Array.of(0xd1310ba6, 0x98dfb5ac).buffer);
      expect(binary.includes(firstSBoxWords)).toBe(true);
      binary[binary.indexOf(firstSBoxWords)] ^= 1;
      writeFileSync(copy, binary);

      const code = `require('./dist').hash('x', 4).catch(({ code }) =>
      console.log(JSON.stringify({ code, ...require('./dist/runtime').stats().kernels })))`;
      const found = JSON.parse(
        succeed(process.execPath, ['-e', code], { cwd: folder, env: { SALTERN_PREBUILD: '' } }),
      );
      expect(found).toMatchObject({
        code: 'ERR_SALTERN_SELF_TEST_FAILED',
        bcrypt: { lanes: 0 },
        sha512: { failed: [] },
      });
      expect(found.bcrypt.failed).toContain('portable');
    },
  );
});
