// The install lines of the docs, as they are written, in a project that already has a lockfile.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { cleanEnv, node, npm, PHP_HASH, pack, project, writeFiles } from '../support/consumer';
import { ROOT, scratchFolder, succeed } from '../support/process';

const root = scratchFolder();
const tool = (path) => join(root, 'tools/node_modules', path);
const registry = npm(['config', 'get', 'registry']).trim();
const MANAGERS = {
  npm: (cwd) => npm(['install', '--ignore-scripts', '--prefer-offline'], cwd),
  pnpm: (cwd) =>
    install(
      cwd,
      tool('pnpm/bin/pnpm.cjs'),
      '--ignore-scripts',
      '--no-frozen-lockfile',
      '--store-dir',
      join(root, 'store'),
    ),
  'Yarn 1': (cwd) =>
    install(
      cwd,
      tool('yarn/bin/yarn.js'),
      '--ignore-scripts',
      '--registry',
      registry,
      '--cache-folder',
      join(root, 'cache'),
    ),
  'Yarn 4': (cwd) => {
    writeFiles(cwd, {
      '.yarnrc.yml': {
        nodeLinker: 'node-modules',
        enableScripts: false,
        enableTelemetry: false,
        enableImmutableInstalls: false,
        globalFolder: join(root, 'berry'),
        npmRegistryServer: registry,
        unsafeHttpWhitelist: [new URL(registry).hostname],
      },
    });
    install(cwd, tool('@yarnpkg/cli-dist/bin/yarn.js'));
  },
};
const LOCKFILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock'];

function install(cwd, script, ...flags) {
  succeed(process.execPath, [script, 'install', ...flags], { cwd, env: cleanEnv });
}

/** The JSON samples of a page that have this text. */
const samples = (page, text) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```json\n(.*?)^```/gms)]
    .filter(([, code]) => code.includes(text))
    .map(([, code]) => JSON.parse(code));

let tarballs;
beforeAll(() => {
  project(join(root, 'tools'), { pnpm: '10', yarn: '1', '@yarnpkg/cli-dist': '4' });
  writeFiles(root, {
    'library/package.json': {
      name: 'library',
      version: '1.0.0',
      dependencies: { bcrypt: '^6.0.0' },
    },
    'library/index.js': "module.exports = require('bcrypt');",
  });
  tarballs = [undefined, join(ROOT, 'packages/bcryptjs'), join(root, 'library')].map((from) =>
    pack(root, from),
  );
});

describe.each(Object.keys(MANAGERS))('under %s', (manager) => {
  let projects = 0;
  /** Installs `before`, adds the lines, and installs again. */
  function changed(before, lines) {
    const folder = join(root, `${manager.replace(' ', '')}-${projects++}`);
    const manifest = { name: 'app', private: true, dependencies: before };
    writeFiles(folder, { 'package.json': manifest });
    for (const { path, filename } of tarballs) cpSync(path, join(folder, filename));
    MANAGERS[manager](folder);
    writeFiles(folder, {
      'package.json': { ...manifest, ...lines, dependencies: { ...before, ...lines.dependencies } },
    });
    MANAGERS[manager](folder);
    const lockfile = LOCKFILES.map((name) => join(folder, name)).find(existsSync);
    expect(readFileSync(lockfile, 'utf8')).not.toMatch(/saltern[\w-]*\/-\/|saltern[\w-]*@npm:/);
    return folder;
  }
  const logIn = (folder, name) =>
    node(
      folder,
      '-p',
      `require('${name}').compareSync('pw', '${PHP_HASH}') && 'SalternError' in require('${name}')`,
    );

  it("replaces bcrypt by the README's line", () => {
    const [lines] = samples('README.md', '"bcrypt"');
    expect(logIn(changed({ bcrypt: '6' }, lines), 'bcrypt')).toBe('true');
  });

  it('replaces it inside a dependency too', () => {
    const [lines] = samples('docs/bcrypt.md', '"overrides"');
    const folder = changed({ bcrypt: '6', library: 'file:library-1.0.0.tgz' }, lines);
    expect([logIn(folder, 'bcrypt'), logIn(folder, 'library')]).toEqual(['true', 'true']);
  });

  it('replaces bcryptjs, with types that need no @types/node', () => {
    const [lines] = samples('docs/bcrypt.md', '"bcryptjs"');
    expect(samples('packages/bcryptjs/README.md', '"bcryptjs"')).toEqual([lines]);
    const folder = changed({ bcryptjs: '3' }, lines);
    for (const path of ['bcryptjs', 'bcryptjs/dist/bcrypt.js'])
      expect(logIn(folder, path)).toBe('true');
    const code =
      "import bcrypt, { hashSync } from 'bcryptjs'; console.log(bcrypt.getRounds(hashSync('pw')));";
    writeFiles(folder, { 'main.cts': code, 'main.mts': code });
    node(
      folder,
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--strict',
      '--module',
      'node16',
      'main.cts',
      'main.mts',
    );
    expect([node(folder, 'main.cjs'), node(folder, 'main.mjs')]).toEqual(['10', '10']);
  });
});
