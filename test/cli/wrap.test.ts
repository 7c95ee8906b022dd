import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { PasswordPolicy } from '../../lib/migrate';
import { CHEAP_FLAGS, md5, saltern, WRAPPED } from '../support/cli';
import { until } from '../support/helpers';
import { CLI, execute, scratchFolder } from '../support/process';

const ROWS = 1500;
const root = scratchFolder();
const table = (password = (i) => `pw${i}`) =>
  `id,hash\n${Array.from({ length: ROWS }, (_, i) => `${i},${md5(password(i))}\n`).join('')}`;
const ARGS = ['wrap', 'in.csv', '--out', 'out.csv', '--json', ...CHEAP_FLAGS];
let cwd;
const at = (name) => join(cwd, name);

beforeEach(({ task }) => {
  cwd = join(root, task.id);
  mkdirSync(cwd);
  writeFileSync(at('in.csv'), table());
});

async function finish(password = (i) => `pw${i}`, flags = []) {
  const report = JSON.parse(saltern([...ARGS, ...flags], { cwd }).stdout);
  const hashes = readFileSync(at('out.csv'), 'utf8').match(WRAPPED);
  const policy = new PasswordPolicy();
  expect(await Promise.all(hashes.map((hash, i) => policy.verify(password(i), hash)))).toEqual(
    Array(ROWS).fill(true),
  );
  expect(readdirSync(cwd)).toEqual(['in.csv', 'out.csv']);
  return report;
}

it.each(['in.csv', './in.csv', 'link.csv', '.'])('refuses --out %s', (out) => {
  linkSync(at('in.csv'), at('link.csv'));
  expect(saltern(['wrap', 'in.csv', '--out', out, ...CHEAP_FLAGS], { cwd }).status).toBe(2);
  expect(readFileSync(at('in.csv'), 'utf8')).toBe(table());
});

it.each([`ada:${md5('x')}\n`, `ada:${md5('x')}:19000:0:99999:7:::\n`])(
  'refuses %j unless forced',
  (input) => {
    expect(saltern(['wrap', '-', '--out', 'out', ...CHEAP_FLAGS], { cwd, input }).stderr).toMatch(
      /(Apache|PAM) cannot read wrapped hashes; add --force/,
    );
    expect(readdirSync(cwd)).toEqual(['in.csv']);
  },
);

describe.skipIf(process.platform === 'win32')('after an interruption', () => {
  // Its input stays open, so it cannot finish before it is killed.
  async function killMidway() {
    const child = spawn(process.execPath, [CLI, ...ARGS.with(1, '-')], { cwd });
    child.stdin.on('error', () => {}).write(table() + '\n'.repeat(2 ** 18));
    await until(() => statSync(at('out.csv.journal'), { throwIfNoEntry: false })?.size > 30_000);
    expect(saltern(ARGS, { cwd }).stderr).toContain('is writing this output already');
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect(readdirSync(cwd)).not.toContain('out.csv');
    for (const name of ['out.csv.journal', 'out.csv.partial'])
      expect(statSync(at(name)).mode & 0o777).toBe(0o600);
  }

  it('resumes, even past a torn line', async () => {
    await killMidway();
    writeFileSync(
      at('out.csv.journal'),
      `${readFileSync(at('out.csv.journal'), 'latin1').slice(0, 20_000)}\n`,
    );
    const { wrapped, resumed } = await finish();
    expect([wrapped, resumed > 150, resumed < 200, statSync(at('out.csv')).mode & 0o777]).toEqual([
      ROWS,
      true,
      true,
      0o600,
    ]);
  });

  it('does not reuse the work for a row that has changed', async () => {
    await killMidway();
    const changed = (i) => (i === 100 ? 'new' : `pw${i}`);
    writeFileSync(at('in.csv'), table(changed));
    expect((await finish(changed)).resumed).toBe(100);
  });

  it('does not reuse the work of another policy', async () => {
    await killMidway();
    expect((await finish(undefined, ['--cost', '5'])).resumed).toBe(0);
  });

  it('resumes after a write fails for lack of room', async () => {
    const { status, stderr } = execute(
      'sh',
      ['-c', 'ulimit -f 100; exec "$@"', 'sh', process.execPath, CLI, ...ARGS],
      { cwd },
    );
    expect([status, readdirSync(cwd)]).toEqual([2, ['in.csv', 'out.csv.journal']]);
    expect(stderr).toContain('run the same command again');
    expect((await finish()).resumed).toBeGreaterThan(300);
  });
});
