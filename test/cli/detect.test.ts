import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { saltern } from '../support/cli';
import { hex } from '../support/formulas';
import { scratchFolder } from '../support/process';

const folder = scratchFolder();
const env = { SALTERN_SECRET: 'site key' };
const row = (password, salt) => [hex('sha1', salt, 'site key', password), '--salt', salt];

it.each([['policy.mjs'], ['policy.json', '--json']])(
  'prints a %s for --config, without the secret',
  (name, ...flags) => {
    const { stdout } = saltern(['detect', ...row('one', 'ab1'), ...flags], { input: 'one\n', env });
    expect([stdout.includes('sha1($salt.$secret.$pass)'), stdout.includes('site key')]).toEqual([
      true,
      false,
    ]);
    writeFileSync(join(folder, name), stdout);
    const verify = (input) =>
      saltern(['verify', ...row('two', 'xy9'), '--config', join(folder, name)], { input, env })
        .status;
    expect([verify('two'), verify('one')]).toEqual([0, 1]);
  },
);

it('says what it tried and what to look for', () => {
  const { status, stdout, stderr } = saltern(['detect', row('one', 'ab1')[0], '--seconds', '1'], {
    input: 'one',
  });
  expect([status, stdout, stderr]).toEqual([
    1,
    '',
    expect.stringMatching(/PBKDF2.*--salt.*SALTERN_SECRET/s),
  ]);
});
