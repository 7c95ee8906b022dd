import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';
import { ADDON_SOURCES, filesUnder } from '../scripts/support/project';

it('has TypeScript imports that point one way', () => {
  // The entry points that are not named here sit beside migrate.
  const heightOf = (path) =>
    ({ core: 0, backend: 0, algorithms: 0, schemes: 1, formats: 1, login: 3, tables: 3, cli: 3 })[
      path.split('/')[1]
    ] ?? 2;
  const upward = filesUnder('lib', /\.ts$/).flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/from '(\.[^']*)'/g)]
      .map(([, path]) => posix.join(file, '..', path))
      .filter((path) => heightOf(path) > heightOf(file))
      .map((path) => `${file} -> ${path}`),
  );
  expect(upward).toEqual([]);
});

it.each([
  ['native/core', /napi|node_api|"(bindings|scheduler)\//],
  ['native/scheduler', /napi|node_api|"(bindings|core\/\w+)\//],
])('keeps %s from the layers above it and the algorithms beside it', (folder, forbidden) => {
  expect(
    filesUnder(folder, /\.(cc|h)$/).filter((file) => forbidden.test(readFileSync(file, 'utf8'))),
  ).toEqual([]);
});

it('builds every C++ source', () => {
  expect(ADDON_SOURCES.toSorted()).toEqual(filesUnder('native', /\.cc$/));
});
