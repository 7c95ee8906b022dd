// Runs the unit tests with the addon under AddressSanitizer. Linux only.
import { execFileSync } from 'node:child_process';
import { buildSanitizedAddon } from './support/native-build';
import { run, toolOf } from './support/project';

const library = (name: string): string =>
  execFileSync('g++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();

void buildSanitizedAddon().then((folder) => {
  const env = {
    ...process.env,
    SALTERN_PREBUILD: folder,
    LD_PRELOAD: `${library('libasan.so')} ${library('libstdc++.so')}`,
    // Node frees little at exit, and V8 handles its own faults. test:native looks for leaks.
    ASAN_OPTIONS: 'detect_leaks=0:handle_segv=0:alloc_dealloc_mismatch=0:malloc_context_size=2',
  };
  const loaded = execFileSync(
    process.execPath,
    ['-p', "require('./dist/internals').choice.binary"],
    {
      env,
      encoding: 'utf8',
    },
  );
  if (!loaded.startsWith(folder))
    throw new Error(`the sanitized addon did not load; ${loaded} did`);
  run(
    process.execPath,
    [toolOf('vitest', 'vitest.mjs'), 'run', '--project', 'unit', ...process.argv.slice(2)],
    { env, stdio: 'inherit' },
  );
});
