import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import bcrypt from 'bcrypt';
import { expect, it } from 'vitest';
import { CHEAP_FLAGS, md5, saltern } from '../support/cli';
import { isNative } from '../support/helpers';
import { CLI, execute, ROOT, scratchFolder, script } from '../support/process';
import { PEPPERS } from '../support/vectors';

const folder = scratchFolder();
const HASH = bcrypt.hashSync('pw ', 4);

it('hashes standard input, less one line end', () => {
  expect(
    bcrypt.compareSync('pw ', saltern(['hash', '--cost', '4'], { input: 'pw \r\n' }).stdout.trim()),
  ).toBe(true);
});

it.each([
  [['verify', HASH], 'pw \n', 0],
  [['verify', HASH], 'pw\n', 1],
  [['verify', '!'], '', 1],
  [['verify', HASH.slice(0, 50)], 'pw ', 2],
  [['verify', md5('pw')], 'pw', 2],
  [['verify', md5('pw'), ...CHEAP_FLAGS], 'pw', 0],
  [['hash'], '', 2],
  [['hash'], 'x'.repeat(1e5), 2],
  [['hash', '--cost', '31'], 'pw', 2],
  [[], '', 2],
  [['--help'], '', 0],
  [['wrap', '--help'], '', 0],
  [['audit', 'absent.csv'], '', 2],
])('exits as documented in case %#', (args, input, status) => {
  expect(saltern(args, { input }).status).toBe(status);
});

it.each([
  ['hash', 'hunter2'],
  ['verify', HASH, 'hunter2'],
  ['hunter2'],
  ['hash', '--hunter2'],
  ['identify', 'hunter2'],
])('does not repeat a password given as an argument: %#', (...args) => {
  const { status, stdout, stderr } = saltern(args);
  expect([status, `${stdout}${stderr}`.includes('hunter2')]).toEqual([2, false]);
});

it.runIf(process.platform === 'linux' && existsSync('/usr/bin/script'))(
  'hides what is typed at a terminal',
  () => {
    const typing = `until [ -s ${folder}/screen ] && grep -q Password: ${folder}/screen; do sleep 0.1; done; printf 'hunter2\\rhunter2\\r'`;
    const { stdout } = execute('sh', [
      '-c',
      `(${typing}) | script -qfec '${process.execPath} ${CLI} hash --cost 4' ${folder}/screen`,
    ]);
    expect([
      stdout.includes('hunter2'),
      bcrypt.compareSync('hunter2', /\$2b\S{57}/.exec(stdout)[0]),
    ]).toEqual([false, true]);
  },
);

it('identifies a hash, or says what is wrong with it', () => {
  expect(JSON.parse(saltern(['identify', HASH, '--json']).stdout)).toEqual({
    scheme: 'bcrypt',
    version: '2b',
    cost: 4,
    verdict: 'weak',
  });
  expect(saltern(['identify', HASH.slice(0, 50)]).stdout).toBe(
    'damaged bcrypt hash: it has fewer than 60 characters; is the column too short?\n',
  );
});

it('calibrates', () => {
  const { cost, costs } = JSON.parse(
    saltern(['calibrate', '--json', '--target-ms', '1000']).stdout,
  );
  expect(cost).toBe(costs.findLast(({ ms }) => ms <= 1000).cost);
  const other = saltern(['calibrate', '--scheme', 'pbkdf2', '--target-ms', '5', '--json']);
  expect(JSON.parse(other.stdout).target).toMatchObject({ scheme: 'pbkdf2', digest: 'sha256' });
});

it('says why the addon is not in use, and how to get it', () => {
  const { stdout } = execute(process.execPath, ['--no-addons', CLI, 'doctor'], {
    env: { SALTERN_BACKEND: '' },
  });
  expect(stdout).toMatch(/back end +wasm.*addons is disabled.*npx saltern build/s);
  const demanded = execute(process.execPath, ['--no-addons', CLI, 'doctor'], {
    env: { SALTERN_BACKEND: 'native' },
  });
  expect([demanded.status, demanded.stderr]).toEqual([
    2,
    expect.stringContaining('ERR_SALTERN_NO_BINARY'),
  ]);
  expect(saltern(['doctor'], { env: { SALTERN_BACKEND: 'gpu' } }).stderr).toContain(
    'native or wasm',
  );
});

it('takes the origin of a hash that does not name it', () => {
  const args = ['verify', md5("it\\'s"), ...CHEAP_FLAGS];
  expect(
    [args, [...args, '--origin', 'wordpress']].map(
      (each) => saltern(each, { input: "it's" }).status,
    ),
  ).toEqual([1, 0]);
});

it.runIf(isNative)('examines the installation', () => {
  const doctor = JSON.parse(
    saltern(['doctor', '--json'], { env: { UV_THREADPOOL_SIZE: '1' } }).stdout,
  );
  expect([existsSync(doctor.binary), doctor.maxThreads]).toEqual([true, doctor.cores]);
  const { measured, usable } = doctor.kernels.bcrypt;
  expect(measured.portable.filter((time) => time > 0)).toHaveLength(usable.portable);
});

const options = JSON.stringify({
  target: { scheme: 'pbkdf2', iterations: 50 },
  pepper: { keys: PEPPERS, current: 'k1' },
});
it.each([
  ['options.mjs', `export default ${options}`],
  [
    'instance.cjs',
    `exports.policy = new (require(${JSON.stringify(join(ROOT, 'dist/migrate'))}).PasswordPolicy)(${options})`,
  ],
])('takes its policy from %s', (name, code) => {
  writeFileSync(join(folder, name), code);
  const config = ['--config', join(folder, name)];
  const hash = saltern(['hash', ...config], { input: 'pw' }).stdout.trim();
  expect(hash).toMatch(/^\$saltern\$v=1\$k=k1\$pbkdf2-sha256\$50\$/);
  expect([
    saltern(['verify', hash, ...config], { input: 'pw' }).status,
    saltern(['verify', hash], { input: 'pw' }).status,
  ]).toEqual([0, 2]);
});

it("is loaded by none of the library's entry points", () => {
  const loaded = script(`
    for (const path of Object.keys(require('saltern/package.json').exports)) if (path !== './tables') require('saltern' + path.slice(1));
    console.log(Object.keys(require.cache).join(' '));`);
  expect(loaded).toMatch(/migrate/);
  expect(loaded).not.toMatch(/dist.(cli|shared-dispatch)|papaparse/);
});
