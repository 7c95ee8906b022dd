import { expect, it } from 'vitest';
import { buildProgram } from '../../scripts/support/native-build';
import { execute, succeed } from '../support/process';

it.each([
  ['address', 'scheduler_test'],
  ['address', 'self_test'],
  ['thread', 'scheduler_test'],
  ['gcc-lto', 'wipe_test'],
  ['clang-lto', 'wipe_test'],
])('%s: %s', async (flavour, name) => {
  // ThreadSanitizer needs an address space that is not spread too widely.
  expect(succeed('setarch', ['-R', await buildProgram(flavour, name)])).toMatch(/^ok/);
});

it.each(['bcrypt', 'sha512'])('the %s kernels agree under libFuzzer', async (engine) => {
  const { status, stderr } = execute(
    'setarch',
    [
      '-R',
      await buildProgram('address', 'kernel_fuzz'),
      '-seed=1',
      '-runs=600',
      '-len_control=0',
      '-artifact_prefix=.cache/',
    ],
    { env: { FUZZ_ENGINE: engine } },
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('Done 600 runs')]);
});

it.each(['gcc-lto', 'clang-lto'])(
  '%s: the comparison takes no branch on its bytes',
  async (flavour) => {
    const command = ['-q', '--error-exitcode=9', await buildProgram(flavour, 'constant_time')];
    expect(succeed('valgrind', command)).toBe('ok\n');
    expect(execute('valgrind', [...command, 'control']).status).toBe(9);
  },
);
