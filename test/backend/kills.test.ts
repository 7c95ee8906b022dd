// A host stops code without unwinding it, and goes on using the isolate. A `vm` timeout does the same,
// at a point that differs from run to run. Whatever the point, no other hash may be wrong or hang.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { isNative } from '../support/helpers';
import { succeed } from '../support/process';

const run = (...words) =>
  succeed(process.execPath, [join(__dirname, 'kills.mjs'), ...words], { timeout: 100_000 }).trim();

it.skipIf(isNative).each(['bcrypt', 'pbkdf2', 'scrypt', 'argon2', 'sha512-crypt'])(
  'on the edge, killed requests spoil no %s hash of others',
  (scheme) => expect(run('edge', scheme)).toBe('ok'),
);

it('on Node, killed sync calls spoil no later hash', () => expect(run('node', 'all')).toBe('ok'));

it.skipIf(isNative)('on the edge, default hashes fit 128 MB, or say what to lower', () => {
  expect(run('memory')).toMatch(/^ERR_SALTERN_OUT_OF_MEMORY .*lower its logN/);
});
