// Several copies of the package in one process, as npm and Yarn install them under an alias.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { version } from '../../lib/core/version';
import { isNative } from '../support/helpers';
import { CLI, ROOT, scratchFolder, succeed } from '../support/process';

const project = scratchFolder();
const run = (code, env = {}) =>
  succeed(process.execPath, ['-e', code], {
    cwd: project,
    env: { SALTERN_PREBUILD: '', ...env },
    timeout: 30_000,
  }).trim();

beforeAll(() => {
  for (const name of ['saltern', 'bcrypt', 'other']) {
    for (const part of ['dist', 'prebuilds', 'package.json'])
      cpSync(join(ROOT, part), join(project, 'node_modules', name, part), { recursive: true });
  }
  const scripts = readdirSync(join(ROOT, 'dist')).filter((name) => name.endsWith('.js'));
  for (const part of ['package.json', ...scripts.map((name) => `dist/${name}`)]) {
    const file = join(project, 'node_modules/other', part);
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll(version, '9.9.9'));
  }
});

it('has one set of limits, one queue and one error class for one version', () => {
  const code = `require('saltern/runtime').configure({ maxCost: 5, maxWaitMs: 70 });
    require('bcrypt').hash('x', 4).then(() => require('bcrypt').hash('x', 6)).catch((error) => console.log(
      error instanceof require('saltern').SalternError, error instanceof require('other').SalternError,
      require('saltern/runtime').stats().completed, require('bcrypt/runtime').configure().maxWaitMs,
      require('other/runtime').configure().maxCost));`;
  expect(run(code)).toBe('true true 1 70 20');
});

it.runIf(isNative)('has one scheduler when another thread loads the other copy', () => {
  const code = `const { stats } = require('saltern/runtime');
    new (require('worker_threads').Worker)("require('bcrypt').hash('x', 4)", { eval: true })
      .on('exit', () => console.log(stats().completed));`;
  expect(run(code)).toBe('1');
});

it.runIf(isNative).each(['2', '3', '4'])(
  'leaves a pool of %s usable between two versions',
  (size) => {
    const code = `const copies = ['saltern', 'other'].map((name) => {
      require(name + '/runtime').configure({ maxCost: 31 });
      for (let i = 0; i < 9; i++) require(name).hash('x', 31);
      return require(name + '/runtime');
    });
    const poll = setInterval(async () => {
      if (copies.some(({ stats }) => stats().running === 0)) return;
      clearInterval(poll);
      console.log((await require('fs/promises').stat('.')).isDirectory());
      process.exit();
    }, 5);`;
    expect(run(code, { UV_THREADPOOL_SIZE: size })).toBe('true');
  },
);

it('has doctor list them', () => {
  expect(succeed(process.execPath, [CLI, 'doctor'], { cwd: project })).toMatch(
    /Several versions.*\n.*node_modules.bcrypt\n +9\.9\.9 +node_modules.other\n.*node_modules.saltern/,
  );
});
