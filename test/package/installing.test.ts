// The install lines of the docs, as they are written, in a project that already has a lockfile.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { node, PHP_HASH, pack, writeFiles } from '../support/consumer';
import { managersIn } from '../support/managers';
import { ROOT, scratchFolder } from '../support/process';

const root = scratchFolder();
const { "Yarn 4, Plug'n'Play": _, ...MANAGERS } = managersIn(root);
const LOCKFILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock'];

/** The JSON samples of a page that have this text. */
const samples = (page, text) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```json\n(.*?)^```/gms)]
    .filter(([, code]) => code.includes(text))
    .map(([, code]) => JSON.parse(code));

let tarballs;
beforeAll(() => {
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

  it('replaces bcrypt by one line', () => {
    const lines = { dependencies: samples('docs/bcrypt.md', '"overrides"')[0].dependencies };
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
