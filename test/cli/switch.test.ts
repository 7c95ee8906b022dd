import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withValue } from '../../lib/cli/switch/json-text';
import { saltern } from '../support/cli';
import { writeFiles } from '../support/consumer';
import { fuzzing } from '../support/helpers';
import { scratchFolder } from '../support/process';

const root = scratchFolder();
let count = 0;
function projectWith(files) {
  const cwd = join(root, `${count++}`);
  writeFiles(cwd, {
    'package.json': { dependencies: { bcrypt: '6' } },
    'node_modules/bcrypt/package.json': { name: 'bcrypt', version: '6.0.0' },
    ...files,
  });
  return { cwd, run: (...flags) => saltern(['switch', ...flags], { cwd }) };
}

it('sets and removes a value as an assignment would', () => {
  const key = fc.constantFrom('a', 'b', '"}', 'c:');
  const object = fc.dictionary(
    key,
    fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.dictionary(key, fc.string())),
  );
  const property = fc.property(
    object,
    key,
    key,
    fc.option(fc.string(), { nil: undefined }),
    fc.constantFrom(0, 2, '\t'),
    (given, outer, inner, value, indent) => {
      const model = JSON.parse(JSON.stringify(given));
      const isObject = model[outer]?.constructor === Object;
      if (value !== undefined) model[outer] = { ...(isObject && model[outer]), [inner]: value };
      else if (isObject) delete model[outer][inner];
      expect(
        JSON.parse(withValue(JSON.stringify(given, null, indent), [outer, inner], value)),
      ).toEqual(model);
    },
  );
  fc.assert(property, fuzzing(500));
});

it("keeps package.json's layout and other overrides, and a second run changes nothing", () => {
  const before =
    '\ufeff{\r\n\t"files": ["a", "b"],\r\n\t"dependencies": {\r\n\t\t"bcrypt": "6"\r\n\t},\r\n\t"overrides": { "zod": "3" }\r\n}';
  const { cwd, run } = projectWith({ 'package.json': before });
  const text = () => readFileSync(join(cwd, 'package.json'), 'utf8');
  expect([run().status, text()]).toEqual([1, before]);
  expect(run('--write').stdout).toMatch(/npm install.*To go back/s);
  const after = text();
  expect(after.replace(/"file:[^"]*"/g, 'F')).toBe(
    before.replace('"6"', 'F,\r\n\t\t"saltern": F').replace('{ "zod"', '{ "bcrypt": F, "zod"'),
  );
  expect([run().status, run('--write').status, text()]).toEqual([0, 0, after]);
});

it("writes to pnpm-workspace.yaml where pnpm's settings are there", () => {
  const { cwd, run } = projectWith({
    'pnpm-lock.yaml': '',
    'pnpm-workspace.yaml': 'overrides:\n    zod: 3\n\ncatalog:\n    a: 1\n',
  });
  expect([run('--write').status, run().status]).toEqual([0, 0]);
  expect(readFileSync(join(cwd, 'pnpm-workspace.yaml'), 'utf8')).toMatch(
    /^overrides:\n {4}'bcrypt': file:\S+\n {4}zod: 3\n\ncatalog:\n {4}a: 1\n$/,
  );
});

it.each([
  [{ '.gitignore': '*.tgz\n' }, 'git ignores'],
  [{ '.gitignore': '*.tgz\n!saltern-packages/*.tgz\n' }, ''],
  [{ '.dockerignore': '**/*.tgz' }, '.dockerignore leaves out'],
  [{ '.dockerignore': '*.tgz' }, ''],
  [
    { Dockerfile: 'FROM node\nCOPY package*.json ./\nRUN npm ci \\\n --omit=dev\nCOPY . .' },
    'COPY saltern-packages',
  ],
  [
    { Dockerfile: 'FROM node\nCOPY package.json yarn.lock ./\nRUN yarn && yarn build' },
    'COPY saltern-packages',
  ],
  [
    { Dockerfile: 'FROM node AS base\nRUN npm i -g pnpm\nCOPY . .\nFROM base\nRUN pnpm install' },
    '',
  ],
])('with %j, warns of %j', (files, warning) => {
  const { warnings } = JSON.parse(projectWith(files).run('--json').stdout);
  expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

it.each([
  [{ 'package.json': '{' }, 'not a valid JSON'],
  [{ 'package.json': '[]' }, 'not a valid JSON'],
  [{ 'bun.lock': '' }, 'Bun'],
])('refuses %j', (files, message) => {
  expect(projectWith(files).run('--write')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
