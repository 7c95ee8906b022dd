import { expect, it } from 'vitest';
import { buildProgram } from '../../scripts/support/native-build';
import { execute, succeed } from '../support/process';

it.each([
  ['address', 'scheduler_test'],
  ['address', 'self_test'],
  ['address', 'tuner_test'],
  ['address', 'shared_work_test'],
  ['thread', 'shared_work_test'],
  ['thread', 'scheduler_test'],
  ['gcc-lto', 'slices_test'],
  ['gcc-lto', 'wipe_test'],
  ['clang-lto', 'wipe_test'],
])('%s: %s', async (flavour, name) => {
  // ThreadSanitizer needs an address space that is not spread too widely.
  expect(succeed('setarch', ['-R', await buildProgram(flavour, name)])).toMatch(/^ok/);
});

it('has kernels that agree under libFuzzer', async () => {
  const flags = ['-seed=1', '-runs=4000', '-len_control=0', '-artifact_prefix=.cache/'];
  const { status, stderr } = execute('setarch', [
    '-R',
    await buildProgram('address', 'kernel_fuzz'),
    ...flags,
  ]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('Done 4000 runs')]);
});

it.each(['gcc-lto', 'clang-lto'])(
  '%s: comparison, PBKDF2, AES and Argon2i take no branch or address from a secret',
  async (flavour) => {
    const command = ['-q', '--error-exitcode=9', await buildProgram(flavour, 'constant_time')];
    expect(succeed('valgrind', command)).toBe('ok\n');
    for (const control of ['comparison', 'argon2d'])
      expect(execute('valgrind', [...command, control]).status).toBe(9);
  },
);

it.each([
  ['neoverse-n1', ['arm64', 'sha-arm', 'simd']],
  ['max', ['arm64', 'sha-arm', 'sha512-arm', 'simd']],
])("has arm64 kernels that agree with the portable ones, as QEMU's %s", async (cpu, kernels) => {
  const output = succeed('qemu-aarch64', [
    '-cpu',
    cpu,
    await buildProgram('arm64', 'kernel_replay'),
  ]);
  const passed = [...output.matchAll(/\["([\w-]+)",0,/g)].map(([, kernel]) => kernel);
  expect(new Set(passed)).toEqual(new Set([...kernels, 'portable']));
});
