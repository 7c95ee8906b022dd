// Hashes made by the real packages, which are installed from npm.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { project, writeFiles } from '../support/consumer';
import { ROOT, scratchFolder, succeed } from '../support/process';

const app = join(scratchFolder(), 'app');
beforeAll(() =>
  project(app, {
    '@oven/bun-linux-x64': '1',
    oslo: '1',
    lucia: '3',
    lucia2: 'npm:lucia@2',
    '@adonisjs/hash': '9',
    bcrypt: '6',
    'scrypt-kdf': '3',
    'password-hash': '1',
  }),
);

const PASSWORDS = ['Passwort² ', 'cafe\u0301', 'x'.repeat(72), 'y'.repeat(73)];
const nearMisses = (text) => [text, `${text}!`, text.trim(), text.normalize('NFKC'), text.slice(1)];

/** Each gives `hash(password)` and `verify(hash, password)`. */
it.each([
  [
    'bun',
    `const hash = (p) => Bun.password.hash(p, { algorithm: 'bcrypt', cost: 4 });
    const verify = (h, p) => Bun.password.verify(p, h);`,
  ],
  ...[
    ['oslo/password', 'Argon2id({ memorySize: 64 })'],
    ['oslo/password', 'Bcrypt({ cost: 4 })'],
    ['lucia', 'Scrypt({ N: 16384 })'],
  ].map(([name, maker]) => [
    'lucia',
    `const it = new (await import('${name}')).${maker};
    const hash = (p) => it.hash(p), verify = (h, p) => it.verify(h, p);`,
  ]),
  [
    'lucia',
    `const utils = await import('lucia2/utils');
    const hash = utils.generateLuciaPasswordHash, verify = (h, p) => utils.validateLuciaPasswordHash(p, h);`,
  ],
])('accepts what %s accepts, before and after wrapping (%#)', async (name, code) => {
  writeFiles(app, {
    'main.mjs': `${code}
      for (const [password, ...texts] of ${JSON.stringify(PASSWORDS.map((each) => [each, ...nearMisses(each)]))}) {
        const stored = await hash(password);
        console.log(JSON.stringify([stored, texts, await Promise.all(texts.map((text) => verify(stored, text)))]));
      }`,
  });
  const program =
    name === 'bun' ? join(app, 'node_modules/@oven/bun-linux-x64/bin/bun') : process.execPath;
  const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 8 }, legacy: [name] });
  const lines = succeed(program, ['main.mjs'], { cwd: app }).trim().split('\n');
  expect(lines).toHaveLength(PASSWORDS.length);
  for (const [hash, texts, expected] of lines.map((line) => JSON.parse(line))) {
    for (const stored of [hash, await policy.wrap(hash)])
      expect(await Promise.all(texts.map((text) => policy.verify(text, stored))), hash).toEqual(
        expected,
      );
  }
});

it('reads by default what AdonisJS, scrypt-kdf and password-hash write', async () => {
  writeFiles(app, {
    'own.mjs': `import { Bcrypt } from '@adonisjs/hash/drivers/bcrypt';
      import { Scrypt } from '@adonisjs/hash/drivers/scrypt';
      import kdf from 'scrypt-kdf';
      import passwordHash from 'password-hash';
      for (const password of ['grüne Tür €', 'Passwort²', 'plain']) {
        const raw = Buffer.from(await kdf.kdf(password, { logN: 5, r: 3, p: 2 }));
        console.log(JSON.stringify([password, raw.toString('hex'), raw.toString('base64'),
          ...(await Promise.all([97, 98].map((version) => new Bcrypt({ rounds: 4, version }).make(password)))),
          await new Scrypt({ cost: 16 }).make(password),
          passwordHash.generate(password),
          passwordHash.generate(password, { algorithm: 'sha512', saltLength: 20, iterations: 33 })]));
      }`,
  });
  const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 8 } });
  const lines = succeed(process.execPath, ['own.mjs'], { cwd: app }).trim().split('\n');
  expect(lines).toHaveLength(3);
  for (const [password, ...hashes] of lines.map((line) => JSON.parse(line))) {
    for (const hash of [...hashes, Buffer.from(hashes[0], 'hex')]) {
      for (const stored of [hash, await policy.wrap(hash)])
        expect(
          [await policy.verify(password, stored), await policy.verify('other', stored)],
          `${hash}`,
        ).toEqual([true, false]);
    }
  }
});

it("has AdonisJS's bcrypt driver call a right password wrong when its call is shed, as the guide warns", () => {
  writeFiles(app, {
    'hooks.mjs': `export const resolve = (name, context, next) =>
      next(name === 'bcrypt' ? '${pathToFileURL(join(ROOT, 'dist/index.js'))}' : name, context);`,
    'shed.mjs': `import { register } from 'node:module';
      import { configure } from '${pathToFileURL(join(ROOT, 'dist/runtime.js'))}';
      import { Bcrypt } from '@adonisjs/hash/drivers/bcrypt';
      register('./hooks.mjs', import.meta.url);
      const driver = new Bcrypt({ rounds: 10 });
      const stored = await driver.make('pw');
      for (const maxWaitMs of [Infinity, 0]) {
        configure({ maxWaitMs });
        const answers = await Promise.all(Array.from({ length: 200 }, () => driver.verify(stored, 'pw')));
        console.log(answers.includes(false));
      }`,
  });
  expect(succeed(process.execPath, ['shed.mjs'], { cwd: app })).toBe('false\ntrue\n');
});
