// clang-format and clang-tidy over all the C++, tests included. With --write, only formats.
import { ADDON_FLAGS, filesUnder, run, runAll } from './support/project';

const files = ['native', 'test'].flatMap((folder) => filesUnder(folder, /\.(cc?|h)$/));

if (process.argv.includes('--write')) {
  run('clang-format', ['-i', ...files]);
} else {
  run('clang-format', ['--dry-run', '--Werror', ...files]);
  const sources = files.filter((file) => file.endsWith('.cc'));
  void runAll(
    sources.map((file) => [
      'clang-tidy',
      '--quiet',
      file,
      '--',
      ...ADDON_FLAGS,
      // The host's headers serve for the WebAssembly exports too, but for two attributes.
      ...(file.startsWith('native/wasm')
        ? ['-Wno-unknown-attributes', '-Wno-ignored-attributes', '-D__wasm__']
        : []),
      '-Wall',
      '-Wextra',
      '-fno-caret-diagnostics',
    ]),
  );
}
