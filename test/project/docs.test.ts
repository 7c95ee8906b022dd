// Every sample in the docs is compiled and run. A line that ends in `// => value` is an assertion.

import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { isNative } from '../support/helpers';
import { CLI, ROOT, scratchFolder, succeed } from '../support/process';
import { hasSqliteDriver } from '../support/sqlite';

const pages = [
  'README.md',
  'SECURITY.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const samples = pages.flatMap((page) =>
  [...textOf(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].map(([, language, code], i) => ({
    name: `${page.replace(/\W/g, '-')}-${i}`,
    language,
    code,
  })),
);
const inLanguage = (wanted) => samples.filter(({ language }) => language === wanted);
// Inside the checkout, so that the samples find the package by its own name.
const folder = join(ROOT, '.cache', `docs-${process.env.SALTERN_BACKEND}`);
const shell = scratchFolder();

beforeAll(() => {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const { name, code } of inLanguage('ts')) {
    const asserted = code.replace(
      /^( *)(.*); \/\/ => (.*)$/gm,
      '$1assert.deepStrictEqual<unknown>($2, $3);',
    );
    writeFileSync(join(folder, `${name}.mts`), `import assert from 'node:assert';\n${asserted}`);
  }
  const flags = ['--strict', '--skipLibCheck', '--target', 'es2022', '--module', 'node16'];
  succeed(
    process.execPath,
    [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...readdirSync(folder)],
    { cwd: folder },
  );
});

it('has samples only in languages that are checked, and in plain text', () => {
  expect(new Set(samples.map(({ language }) => language))).toEqual(
    new Set(['ts', 'sh', 'json', 'text']),
  );
});

it.each(inLanguage('ts'))('runs $name', ({ name }) => {
  succeed(process.execPath, [join(folder, `${name}.mjs`)]);
});

it.each(inLanguage('json'))('parses $name', ({ code }) => {
  expect(JSON.parse(code)).toBeTypeOf('object');
});

const hasSqlite = hasSqliteDriver && spawnSync('sqlite3', ['-version']).status === 0;
const canRun = ({ name, code }) =>
  !/^np[mx] /.test(code) && (hasSqlite || !name.includes('migration'));

// test/package covers installing and switching.
it.skipIf(process.platform === 'win32').each(inLanguage('sh').filter(canRun))(
  'runs $name',
  ({ code }) => {
    if (!existsSync(join(shell, 'saltern'))) symlinkSync(CLI, join(shell, 'saltern'));
    succeed('sh', ['-ec', code], {
      cwd: shell,
      env: { PATH: shell + delimiter + process.env.PATH },
    });
  },
);

it('documents exactly the error codes that there are', () => {
  const codesIn = (page) => new Set(textOf(page).match(/ERR_SALTERN_\w+/g));
  expect(codesIn('docs/errors.md')).toEqual(codesIn('lib/core/errors.ts'));
});

it('has no broken link', () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const page of pages) {
    for (const [link, path, anchor] of textOf(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(
        existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor)),
        `${page}: ${link}`,
      ).toBe(true);
    }
  }
});

it('names only files that exist', () => {
  const named = pages.flatMap(
    (page) => textOf(page).match(/(?<=`)(?:lib|native|test)\/[\w./-]+(?=`)/g) ?? [],
  );
  expect([named.length > 20, named.filter((path) => !existsSync(join(ROOT, path)))]).toEqual([
    true,
    [],
  ]);
});

it.runIf(isNative)('has an API reference that is current, for every entry point', () => {
  const out = join(shell, 'api');
  succeed(process.execPath, [
    'node_modules/typedoc/bin/typedoc',
    '--options',
    'scripts/typedoc.json',
    '--out',
    out,
  ]);
  const contentsOf = (path) =>
    Object.fromEntries(
      readdirSync(path).map((name) => [name, readFileSync(join(path, name), 'utf8')]),
    );
  expect(contentsOf(join(ROOT, 'docs/api')), 'run npm run docs').toEqual(contentsOf(out));
  const entryPoints = new Set(
    Object.values(JSON.parse(textOf('package.json')).exports).flatMap(({ types }) => types ?? []),
  );
  expect(readdirSync(out)).toHaveLength(entryPoints.size + 1);
});
