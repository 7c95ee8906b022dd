import { createHash } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import rs from '@node-rs/bcrypt';
import peer from 'bcrypt';
import bcryptjs from 'bcryptjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DIGEST_NAMES, stretch } from '../../lib/algorithms/digests';
import { choice as loaded } from '../../lib/backend/node';
import { runAsync, runSync } from '../../lib/backend/task';
import { SubkeyedBlowfish } from '../../lib/blowfish';
import { crypt } from '../../lib/crypt';
import * as saltern from '../../lib/drop-ins/bcrypt';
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

  it.each(DIGEST_NAMES.filter((name) => !/keccak|md4/.test(name)))(
    '%s agrees with node:crypto across every padding boundary',
    (name) => {
      expect(cases.map((each) => runSync(task(name, each)).toString('hex'))).toEqual(
        expected(name),
      );
    },
  );

  describe.each([
    ['sha512', ['sha512', 'sha384', 'sha512-224', 'sha512-256'], '$6$'],
    ['sha256', ['sha256', 'sha224'], '$5$'],
    ['sha1', ['sha1'], 'none'],
    ['md5', ['md5'], '$1$'],
  ])('the family of %s', (engine, family, prefix) => {
    const mixed = cases.flatMap((_, i) => family.map((name) => ({ name, i })));
    const digests = Object.fromEntries(family.map((name) => [name, expected(name)]));
    const rows = vectors('hashes').filter(({ hash }) => hash.startsWith(prefix));

    it.each(kernelsOf(engine))('shares the $lanes lanes of $kernel', (choice) =>
      withKernel(engine, choice, async () => {
        const crypts = Promise.all(rows.map(({ password, hash }) => crypt(password, hash)));
        const results = await Promise.all(
          mixed.map(({ name, i }) => runAsync(task(name, cases[i]))),
        );
        expect(results.map((digest) => digest.toString('hex'))).toEqual(
          mixed.map(({ name, i }) => digests[name][i]),
        );
        expect(await crypts).toEqual(rows.map(({ hash }) => hash));
      }),
    );
  });
});

describe('the self-test', () => {
  const folder = scratchFolder();

  // macOS refuses to load a binary whose signature no longer fits.
  it.skipIf(process.platform === 'darwin')(
    'keeps a binary with one wrong bit from writing a hash',
    () => {
      cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
      cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'));
      const damaged = (bytes) => {
        const firstSBoxWords = Buffer.from(Uint32Array.of(0xd1310ba6, 0x98dfb5ac).buffer);
        expect(bytes.includes(firstSBoxWords)).toBe(true);
        bytes[bytes.indexOf(firstSBoxWords)] ^= 1;
        return bytes;
      };
      if (loaded.binary) {
        const copy = join(
          folder,
          'prebuilds',
          `${process.platform}-${process.arch}`,
          'saltern.node',
        );
        cpSync(loaded.binary, copy);
        writeFileSync(copy, damaged(readFileSync(copy)));
      } else {
        const file = join(folder, 'dist', 'embedded.js');
        const { wasm } = require(file);
        writeFileSync(
          file,
          readFileSync(file, 'utf8').replace(
            wasm,
            damaged(Buffer.from(wasm, 'base64')).toString('base64'),
          ),
        );
      }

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
