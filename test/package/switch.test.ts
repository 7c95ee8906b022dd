// `saltern switch` from the packed tarball, on real packages, with hashes that they made beforehand.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { cleanEnv, pack, project, writeFiles } from '../support/consumer';
import { managersIn } from '../support/managers';
import { execute, scratchFolder, succeed } from '../support/process';

const root = scratchFolder();
const MANAGERS = managersIn(root);
let cli;
beforeAll(() => {
  cli = join(
    project(join(root, 'tool'), { saltern: `file:${pack(root).path}` }),
    'node_modules/saltern/dist/cli.js',
  );
});

const FILES = {
  'package.json': {
    name: 'app',
    private: true,
    workspaces: ['packages/*'],
    dependencies: {
      bcrypt: '^6.0.0',
      bcryptjs: '^3.0.0',
      oslo: '1.2.1',
      'verdaccio-htpasswd': '13.0.0-next-8.19',
      'node-addon-api': '8.3.0',
    },
  },
  'pnpm-workspace.yaml': 'packages:\n  - packages/*\n',
  'packages/api/package.json': {
    name: 'api',
    version: '1.0.0',
    dependencies: { argon2: '^0.44.0', '@node-rs/bcrypt': '1.10.8' },
  },
  'probe.cjs': `
    const { createRequire } = require('node:module');
    const from = (name) => createRequire(name === 'api' ? __dirname + '/packages/api/' : require.resolve(name));
    const all = [
      ['bcrypt', require], ['bcrypt/bcrypt.js', require], ['bcryptjs', require],
      ['bcryptjs', from('verdaccio-htpasswd')], ['bcryptjs/dist/bcrypt.js', from('verdaccio-htpasswd')],
      ['@node-rs/bcrypt', from('api')], ['argon2', from('api')],
    ].map(([name, load]) => [name, load(name)]);
    import('oslo/password').then(async ({ Argon2id, Bcrypt }) => {
      const own = [new Argon2id(), new Bcrypt({ cost: 4 })];
      const stored = JSON.parse(process.argv[2] ?? 'null');
      if (!stored) return console.log(JSON.stringify(await Promise.all([...all.map(([name, each]) => each.hash('pw', name === 'argon2' ? {} : 4)), ...own.map((each) => each.hash('pw'))])));
      const opens = [...all.map(([name, each], i) => (name === 'argon2' ? each.verify(stored[i], 'pw') : each.compare('pw', stored[i]))), ...own.map((each, i) => each.verify(stored[all.length + i], 'pw'))];
      const { hash } = await import('bcryptjs');
      await hash('pw', 4);
      console.log(JSON.stringify([await Promise.all(opens), require('saltern/runtime').stats().completed]));
    });`,
};

const lockedVersions = (folder) => {
  const text = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock']
    .map((name) => join(folder, name))
    .filter(existsSync)
    .map((path) => readFileSync(path, 'utf8'))
    .join();
  return new Set(
    text.match(
      /[\w.-]+-\d+\.\d+\.\d+[\w.-]*\.tgz|^ {2}'?[@\w/.-]+@\d[\w.-]*|resolution: "[^"]*"/gm,
    ),
  );
};

it.each(Object.keys(MANAGERS))('switches a project under %s', (manager) => {
  const [folder, clone] = ['app', 'clone'].map((name) =>
    join(root, name + manager.replace(/\W/g, '')),
  );
  const run = (...flags) =>
    execute(process.execPath, [cli, ...flags], { cwd: folder, env: cleanEnv });
  const pnp = manager.includes('Plug')
    ? ['-r', './.pnp.cjs', '--no-warnings', '--loader', './.pnp.loader.mjs']
    : [];
  const probe = (cwd, ...args) =>
    succeed(process.execPath, [...pnp, 'probe.cjs', ...args], { cwd, env: cleanEnv });
  writeFiles(folder, FILES);
  MANAGERS[manager](folder);
  const [stored, before] = [probe(folder), lockedVersions(folder)];

  expect(run('switch')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/bcryptjs 2.* for verdaccio-htpasswd/),
  });
  expect(run('doctor').stdout).toContain('not served by Saltern');
  expect(run('switch', '--write')).toMatchObject({ status: 0, stderr: '' });
  MANAGERS[manager](folder);
  expect(
    [...lockedVersions(folder)].filter(
      (each) =>
        !before.has(each) &&
        !/saltern|papaparse|node-addon-api@npm:8|node-gyp-build@npm/.test(each),
    ),
  ).toEqual([]);
  expect(JSON.parse(run('switch', '--write', '--json').stdout)).toMatchObject({
    changes: [],
    written: false,
  });
  expect(JSON.parse(run('doctor', '--json').stdout).unswitched).toEqual([]);

  cpSync(folder, clone, {
    recursive: true,
    filter: (path) => !/^(?:node_modules|\.yarn|\.pnp.*)$/.test(basename(path)),
  });
  MANAGERS[manager](clone, true);
  for (const cwd of [folder, clone])
    expect(JSON.parse(probe(cwd, stored))).toEqual([Array(9).fill(true), 10]);
});

it.each(['npm', 'pnpm', 'Yarn 1', 'Yarn 4'])(
  'leaves a version with another API alone, and meets a peer range, under %s',
  (manager) => {
    const folder = join(root, `mixed${manager.replace(/\W/g, '')}`);
    const dependencies = {};
    for (const [name, needs] of Object.entries({
      old: { dependencies: { bcrypt: '3.0.8' } },
      fifth: { dependencies: { bcrypt: '^5.1.0' } },
      peer: { peerDependencies: { bcrypt: '^5 || ^6' } },
    })) {
      writeFiles(join(folder, name), {
        'package.json': { name, version: '1.0.0', ...needs },
        'index.js': "module.exports = require('bcrypt/package.json')",
      });
      dependencies[name] = `file:${pack(folder, join(folder, name)).filename}`;
    }
    writeFiles(folder, {
      'package.json': {
        name: 'app',
        private: true,
        dependencies: { ...dependencies, bcrypt: '6' },
      },
    });
    MANAGERS[manager](folder);
    expect(succeed(process.execPath, [cli, 'switch', '--write'], { cwd: folder })).toMatch(
      /bcrypt 3.0.8 .* left alone/,
    );
    for (const isFrozen of [false, true]) {
      MANAGERS[manager](folder, isFrozen);
      expect(
        succeed(
          process.execPath,
          ['-p', "['old', 'fifth', 'peer'].map((name) => 'saltern' in require(name)).join()"],
          { cwd: folder },
        ),
      ).toBe('false,true,true\n');
    }
  },
);

it('serves a nested bcryptjs and the @node-rs packages under Jest 27, which reads no exports map', () => {
  const folder = project(join(root, 'jest'), {
    jest: '27',
    'json-server-auth': '2',
    '@node-rs/bcrypt': '1.10.8',
    '@node-rs/argon2': '2',
  });
  writeFiles(folder, {
    'own.test.js': `test.each(['bcryptjs', '@node-rs/bcrypt', '@node-rs/argon2'])('%s', async (name) => {
      expect(require(name + '/package.json').saltern).toBeDefined();
      expect(await require(name).hash('pw', name.includes('argon') ? {} : 4)).toMatch(/^[$]/);
    });`,
  });
  succeed(process.execPath, [cli, 'switch', '--write'], { cwd: folder });
  MANAGERS.npm(folder);
  succeed(process.execPath, ['node_modules/jest/bin/jest.js'], { cwd: folder, env: cleanEnv });
});
