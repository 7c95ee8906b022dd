// The packed tarball, as its users meet it, from folders outside the checkout.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  MAX_TARBALL_BYTES,
  node,
  npm,
  PHP_HASH,
  pack,
  project,
  writeFiles,
} from '../support/consumer';
import { execute, ROOT, scratchFolder, succeed } from '../support/process';

const root = scratchFolder();
const TOOLS = {
  pnpm: '10',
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
  expect(Object.keys(scripts).filter((name) => /install/.test(name))).toEqual([]);
  expect(readFileSync(join(app, 'package-lock.json'), 'utf8')).not.toContain('hasInstallScript');
  expect(npm(['ci', '--foreground-scripts', '--prefer-offline'], app)).not.toContain('gyp');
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

describe('under the name bcrypt', () => {
  it('stands in, beside @types/bcrypt, and its types accept the same calls', () => {
    const folder = project(join(root, 'alias'), {
      bcrypt: `file:${tarball.path}`,
      '@types/bcrypt': '6',
      '@types/node': '20',
    });
    writeFiles(folder, {
      'main.ts': `import bcrypt from 'bcrypt';
        import type * as Original from './node_modules/@types/bcrypt/index';
        const same: typeof Original = bcrypt;
        same.compare('pw', '${PHP_HASH}', (error, right) => console.log(error ?? right));`,
    });
    tsc(folder, ['main.ts'], 'node16', 'node16');
    expect(node(folder, 'main.js')).toBe('true');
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
