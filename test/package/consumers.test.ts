// The packed tarball, as its users meet it, from folders outside the checkout.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { MAX_TARBALL_BYTES } from '../../scripts/support/manifest';
import { cleanEnv, node, npm, PHP_HASH, pack, project, writeFiles } from '../support/consumer';
import { execute, ROOT, scratchFolder, succeed } from '../support/process';

const root = scratchFolder();
const TOOLS = {
  pnpm: '10',
  jest: '27',
  '@vercel/nft': '0.30',
  publint: '0.3',
  '@arethetypeswrong/cli': '0.18',
};
const ENTRIES = Object.keys(require('../../package.json').exports)
  .filter((path) => path !== './package.json')
  .map((path) => `saltern${path.slice(1)}`);
const BACKEND = "require('saltern/runtime').stats().backend";
const login = (name) => `require('${name}').compare('pw', '${PHP_HASH}').then(console.log)`;
const tool = (name, args, cwd) =>
  succeed(join(root, 'tools/node_modules/.bin', name), args, { cwd });

let tarball;
let app;
beforeAll(() => {
  tarball = pack(root);
  project(join(root, 'tools'), TOOLS);
  app = project(join(root, 'app'), { saltern: tarball.path, '@types/node': '20' });
  writeFiles(app, { 'main.js': login('saltern') });
});

it('is small, and holds only what users need', () => {
  expect(tarball.size).toBeLessThan(MAX_TARBALL_BYTES);
  expect(new Set(tarball.files.map(({ path }) => path.split('/')[0]))).toEqual(
    new Set([
      ...ENTRIES.filter((entry) => /\/[\w-]+$/.test(entry)).map((entry) => `${entry.slice(8)}.js`),
      'CONTRIBUTING.md',
      'examples',
      'LICENSE',
      'README.md',
      'SECURITY.md',
      'dist',
      'docs',
      'native',
      'package.json',
      'prebuilds',
    ]),
  );
});

it('has every file that its docs link to', () => {
  const installed = join(app, 'node_modules/saltern');
  const links = tarball.files
    .filter(({ path }) => path.endsWith('.md'))
    .flatMap(({ path }) =>
      [...readFileSync(join(installed, path), 'utf8').matchAll(/\]\(([\w./-]+)[#)]/g)].map(
        ([, target]) => join(installed, path, '..', target),
      ),
    );
  expect(links.length).toBeGreaterThan(50);
  expect(links.filter((link) => !existsSync(link))).toEqual([]);
});

it.each(['workerd', 'edge-light', 'browser'])('has the notices of what %s bundles', (build) => {
  const folder = join(app, 'node_modules/saltern/dist', build);
  const code = readdirSync(folder)
    .map((file) => readFileSync(join(folder, file), 'utf8'))
    .join();
  for (const name of ['buffer', 'ieee754', 'base64-js'])
    expect(code).toContain(readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8'));
});

it('installs beside old drivers, and names the version that a table command needs', () => {
  const old = { mysql2: '2', pg: '7', 'better-sqlite3': '8' };
  const cwd = project(join(root, 'old-drivers'), { saltern: tarball.path, ...old });
  const command = ['node_modules/saltern/dist/cli.js', 'audit', 'postgres://127.0.0.1:1/shop'];
  expect(execute(process.execPath, command, { cwd, env: cleanEnv }).stderr).toContain(
    'pg, version 8 or later',
  );
});

it('is clean to publint and to @arethetypeswrong/cli', () => {
  expect(tool('publint', ['run', tarball.path, '--strict', '--level', 'warning'], root)).toContain(
    'All good',
  );
  expect(tool('attw', [tarball.path], root)).toContain('No problems found');
});

it('works, with its command, when npm blocks scripts', () => {
  expect(node(app, 'main.js')).toBe('true');
  expect(succeed(join(app, 'node_modules/.bin/saltern'), ['doctor'])).toContain(
    join('saltern', 'prebuilds'),
  );
});

it('runs no script and compiles nothing, from a lockfile either', () => {
  const { scripts } = JSON.parse(
    readFileSync(join(app, 'node_modules/saltern/package.json'), 'utf8'),
  );
  expect(Object.keys(scripts).filter((name) => /install|prepare/.test(name))).toEqual([]);
  expect(readFileSync(join(app, 'package-lock.json'), 'utf8')).not.toContain('hasInstallScript');
  const strictly = ['ci', '--foreground-scripts', '--prefer-offline', '--strict-allow-scripts'];
  expect(npm(strictly, app)).not.toContain('gyp');
  npm(['rebuild', 'saltern'], app);
  expect([existsSync(join(app, 'node_modules/saltern/build')), node(app, '-p', BACKEND)]).toEqual([
    false,
    'native',
  ]);
});

it('works when pnpm blocks scripts', () => {
  const folder = join(root, 'pnpm');
  writeFiles(folder, { 'package.json': { dependencies: { saltern: `file:${tarball.path}` } } });
  tool(
    'pnpm',
    ['install', '--ignore-scripts', '--no-frozen-lockfile', '--store-dir', join(root, 'store')],
    folder,
  );
  expect(node(folder, '-e', login('saltern'))).toBe('true');
});

it.each(ENTRIES)('%s is one writable object under every kind of import', (entry) => {
  const code = `
    import assert from 'node:assert';
    import { createRequire } from 'node:module';
    import whole, * as names from '${entry}';
    const require = createRequire(process.cwd() + '/');
    assert.equal(whole, require('${entry}'));
    for (const [name, { value, writable }] of Object.entries(Object.getOwnPropertyDescriptors(whole))) assert(writable && names[name] === value, name);
    console.log((whole.SalternError ?? require('saltern').SalternError) === require('saltern').SalternError, Object.keys(whole).length > 1);`;
  expect(node(app, '--input-type=module', '-e', code)).toBe('true true');
});

const tsc = (cwd, files, module, resolution) =>
  node(
    cwd,
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--esModuleInterop',
    '--target',
    'es2020',
    '--module',
    module,
    '--moduleResolution',
    resolution,
    ...files,
  );

it.each([
  ['node16', 'node16', 'cts'],
  ['node16', 'node16', 'mts'],
  ['esnext', 'bundler', 'mts'],
  ['commonjs', 'node10', 'ts'],
])('has types for module %s, resolution %s, in .%s', (module, resolution, extension) => {
  const imports = ENTRIES.map((entry, i) => `import d${i}, * as n${i} from '${entry}';`).join('\n');
  const uses = `
    import { PasswordPolicy } from 'saltern/migrate';
    // @ts-expect-error: the types are real
    const wrong = (): number => d0.hashSync('pw', 4);
    new PasswordPolicy().verify('pw', '${PHP_HASH}').then((right: boolean) => console.log(right && n0.compareSync('pw', d0.hashSync('pw', 4))));`;
  writeFiles(app, { [`${resolution}.${extension}`]: imports + uses });
  tsc(app, [`${resolution}.${extension}`], module, resolution);
  expect(node(app, `${resolution}.${extension.replace('t', 'j')}`)).toBe('true');
});

it('stands in for bcrypt, with its deep paths, beside @types/bcrypt', () => {
  const folder = project(join(root, 'alias'), {
    bcrypt: `file:${tarball.path}`,
    '@types/bcrypt': '6',
    '@types/node': '20',
  });
  writeFiles(folder, {
    'main.ts': `import bcrypt from 'bcrypt';
      import 'bcrypt/bcrypt.js';
      import 'bcrypt/promises.js';
      bcrypt.compare('pw', '${PHP_HASH}', (error, right) => console.log(error ?? right));`,
  });
  tsc(folder, ['main.ts'], 'node16', 'node16');
  expect(node(folder, 'main.js')).toBe('true');
});

it("has drop-ins whose types can be assigned to the real packages'", () => {
  const cwd = project(join(root, 'types'), {
    saltern: tarball.path,
    '@types/node': '20',
    '@types/bcrypt': '6',
    '@types/bcryptjs': '2',
    bcryptjs3: 'npm:bcryptjs@3',
    argon2: '0.44',
    '@node-rs/bcrypt': '1.10.8',
    '@node-rs/argon2': '2',
  });
  const pairs = [
    ['saltern', 'bcrypt'],
    ['saltern/bcryptjs', 'bcryptjs'],
    ['saltern/bcryptjs', 'bcryptjs3'],
    ['saltern/argon2', 'argon2'],
    ['saltern/node-rs', '@node-rs/bcrypt'],
    ['saltern/node-rs-argon2', '@node-rs/argon2'],
  ];
  // TypeScript lets nothing stand for a const enum, so the members of those two are tried as arguments.
  const assignments = pairs.map(
    ([ours, theirs], i) => `import * as ours${i} from '${ours}';
      import type * as theirs${i} from '${theirs}';
      export const same${i}: Omit<typeof theirs${i}, 'default' | 'Algorithm' | 'Version'> = ours${i};`,
  );
  writeFiles(cwd, {
    'main.ts': `${assignments.join('\n')}
      const options = { type: ours3.argon2id };
      ours3.hash('pw', options);
      declare const theirOptions: theirs5.Options;
      ours5.hash('pw', theirOptions);
      ours5.hash('pw', { algorithm: ours5.Algorithm.Argon2id, version: ours5.Version.V0x13 });
      ours1.hash('pw', 4, (error: Error | null, hash: string) => hash.length);
      import * as kdf from 'saltern/kdf';
      export const kdfs: Pick<typeof import('node:crypto'), 'pbkdf2' | 'pbkdf2Sync' | 'scrypt' | 'scryptSync'> = kdf;`,
  });
  expect(tsc(cwd, ['--noEmit', 'main.ts'], 'node16', 'node16')).toBe('');
});

it.each([
  ['27, which ignores exports', join(root, 'tools/node_modules/jest/bin/jest.js')],
  ['29', join(ROOT, 'node_modules/jest/bin/jest.js')],
])('has every entry point under Jest %s, where a hash may outlive its test', (_, jest) => {
  writeFiles(app, {
    'late/a.test.js': `const bcrypt = require('saltern');
      const { PasswordPolicy } = require('saltern/migrate');
      test('it', async () => {
        for (const entry of ${JSON.stringify(ENTRIES)}) require(entry);
        expect(await new PasswordPolicy().verify('pw', '${PHP_HASH}')).toBe(true);
        bcrypt.hash('pw', 12).then(() => new PasswordPolicy().verify('pw', 'md5$a$' + '0'.repeat(32), { client: 'a' }));
      });`,
  });
  expect(execute(process.execPath, [jest, 'late'], { cwd: app })).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining('torn down'),
  });
});

it.each(['node', 'jsdom'])(
  'works under Jest in %s, with spies and fake timers, and leaves no handle open',
  (environment) => {
    const test = `const bcrypt = require('saltern');
    test('it', async () => {
      for (const entry of ${JSON.stringify(ENTRIES)}) require(entry);
      jest.useFakeTimers();
      expect(await bcrypt.compare(new Uint8Array([112, 119]), '${PHP_HASH}')).toBe(true);
      await expect(bcrypt.hash('pw', 30)).rejects.toBeInstanceOf(Error);
      jest.spyOn(bcrypt, 'hash').mockResolvedValue('mocked');
      expect(await require('saltern').hash('pw', 4)).toBe('mocked');
    });`;
    writeFiles(app, { 'a.test.js': test, 'b.test.js': test });
    const result = JSON.parse(
      node(
        app,
        join(ROOT, 'node_modules/jest/bin/jest.js'),
        '--testPathIgnorePatterns=late',
        '--json',
        '--detectOpenHandles',
        '--env',
        require.resolve(`jest-environment-${environment}`),
      ),
    );
    expect(result).toMatchObject({ numPassedTests: 2, openHandles: [] });
  },
);

describe('file tracers', () => {
  const tools = (name) => JSON.stringify(join(root, 'tools/node_modules', name));

  it("@vercel/nft traces this platform's binary alone, and all else that is needed", () => {
    writeFiles(app, { 'node_modules/saltern/prebuilds/aix-ppc64/saltern.node': 'another' });
    const traced = JSON.parse(
      node(
        app,
        '-e',
        `require(${tools('@vercel/nft')}).nodeFileTrace(['main.js']).then(({ fileList }) => console.log(JSON.stringify([...fileList])))`,
      ),
    );
    expect(traced.filter((file) => /\.node$|\/native\//.test(file))).toEqual([
      expect.stringContaining(`prebuilds/${process.platform}-${process.arch}/`),
    ]);
    for (const file of traced) cpSync(join(app, file), join(root, 'deployed', file));
    expect(
      succeed(process.execPath, ['main.js'], {
        cwd: join(root, 'deployed'),
        env: { SALTERN_BACKEND: 'native' },
      }),
    ).toBe('true\n');
  });
});

describe('when the expected binary does not load', () => {
  const folder = join(root, 'broken');
  const binaries = join(
    folder,
    `node_modules/saltern/prebuilds/${process.platform}-${process.arch}`,
  );

  it.runIf(process.platform === 'linux')('tries the other file', () => {
    project(folder, { saltern: tarball.path });
    const [glibc, musl] = ['glibc', 'musl'].map((libc) => join(binaries, `saltern.${libc}.node`));
    writeFileSync(musl, readFileSync(glibc));
    writeFileSync(glibc, 'junk');
    expect(node(folder, '-p', BACKEND)).toBe('native');
  });

  it('falls back; or names the platform, what it tried and the fix; and the fix works', () => {
    project(folder, { saltern: tarball.path });
    for (const file of readdirSync(binaries)) writeFileSync(join(binaries, file), 'junk');
    expect([node(folder, '-e', login('saltern')), node(folder, '-p', BACKEND)]).toEqual([
      'true',
      'wasm',
    ]);
    const { stderr } = execute(process.execPath, ['-e', login('saltern')], {
      cwd: folder,
      env: { SALTERN_BACKEND: 'native' },
    });
    for (const part of [
      'ERR_SALTERN_NO_BINARY',
      `${process.platform}-${process.arch} (libc: `,
      binaries,
      'npx saltern build',
    ])
      expect(stderr).toContain(part);
    npm(['exec', 'saltern', 'build'], folder);
    expect([node(folder, '-e', login('saltern')), node(folder, '-p', BACKEND)]).toEqual([
      'true',
      'native',
    ]);
  });
});

it('installs from a git URL, on a machine with no C++ compiler', () => {
  const folder = join(root, 'git');
  writeFiles(folder, { 'package.json': { dependencies: { saltern: `git+file://${ROOT}` } } });
  npm(['install', '--prefer-offline'], folder, { CXX: 'false' });
  expect([node(folder, '-e', login('saltern')), node(folder, '-p', BACKEND)]).toEqual([
    'true',
    'wasm',
  ]);
});

it('refuses to publish binaries that are missing or stale', () => {
  const folder = join(root, 'prebuilds');
  mkdirSync(folder);
  writeFiles(folder, { 'linux-x64/saltern.glibc.node': 'old' });
  const { status, stderr } = execute(process.execPath, [
    '--import',
    'tsx',
    'scripts/check-prebuilds.ts',
    folder,
  ]);
  expect([
    status,
    stderr.match(/is missing/g).length,
    stderr.match(/not built from these sources/g).length,
  ]).toEqual([1, 9, 1]);
});
