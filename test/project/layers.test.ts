import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';
import { version } from '../../lib/core/version';
import { ADDON_SOURCES, filesUnder } from '../../scripts/support/project';

const LAYERS = [
  'core',
  'backend',
  'algorithms',
  'formats',
  'policy',
  'imports',
  'detect',
  'login',
  'tables',
  'entry',
  'cli',
];
const textOf = (file) => readFileSync(file, 'utf8');
const sources = filesUnder('lib', /\.ts$/);

it('has TypeScript imports that point one way', () => {
  const heightOf = (path) =>
    LAYERS.indexOf(LAYERS.find((name) => name === path.split('/')[1]) ?? 'entry');
  const upward = sources.flatMap((file) =>
    [...textOf(file).matchAll(/from '(\.[^']*)'/g)]
      .map(([, path]) => posix.join(file, '..', path))
      .filter((path) => heightOf(path) > heightOf(file))
      .map((path) => `${file} -> ${path}`),
  );
  expect(upward).toEqual([]);
});

it("keeps Node's modules and globals to the back ends, the tables and the command", () => {
  const portable = sources.filter((file) => !/^lib\/(backend|tables|cli)\//.test(file));
  expect(
    portable.filter((file) =>
      /'node:|\brequire\(|^[^*/]*\bprocess\.\w/m.test(
        textOf(file).replace(/^\s*(\/\/|\/?\*).*/gm, ''),
      ),
    ),
  ).toEqual([]);
});

it.each([
  ['native/core', /napi|node_api|export_name|"(bindings|scheduler|wasm)\//],
  ['native/scheduler', /napi|node_api|"(bindings|wasm|core\/(?!jobs|memory|platform)\w+)\//],
])('keeps %s from the layers above it and the algorithms beside it', (folder, forbidden) => {
  expect(filesUnder(folder, /\.(cc|h)$/).filter((file) => forbidden.test(textOf(file)))).toEqual(
    [],
  );
});

it('keeps what all formats share from depending on any one of them', () => {
  const common = filesUnder('lib/formats/common', /\.ts$/);
  expect(common.filter((file) => /from '\.\.\/\w/.test(textOf(file)))).toEqual([]);
});

it('exports no variable that changes, since the bundler copies each once', () => {
  expect(sources.filter((file) => /^export (?:let|var) /m.test(textOf(file)))).toEqual([]);
});

it('builds every C++ source', () => {
  expect(ADDON_SOURCES.toSorted()).toEqual(filesUnder('native', /^(?!native\/wasm).*\.cc$/));
});

it('has one version', () => {
  expect([
    require('../../package.json').version,
    require('../../packages/bcryptjs/package.json').version,
  ]).toEqual([version, version]);
});
