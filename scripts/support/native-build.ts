// Builds the C++ for checks: with sanitizers, or optimised as hard as the compilers can.
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ADDON_FLAGS, ADDON_SOURCES, CORE_SOURCES, filesUnder, ROOT, run, runAll } from './project';

const SANITIZE = ['-O1', '-gline-tables-only', '-fno-sanitize-recover=all', '-fPIC'];
const FLAVOURS = {
  address: ['clang++', ...SANITIZE, '-fsanitize=address,undefined,fuzzer-no-link'],
  thread: ['clang++', ...SANITIZE, '-fsanitize=thread'],
  // GCC's runtime, which can be preloaded into a Node that was built without it.
  addon: ['g++', '-O1', '-g1', '-fPIC', '-fsanitize=address'],
  arm64: ['clang++', '--target=aarch64-linux-gnu', '-O2', '-static', '-Qunused-arguments'],
  'gcc-lto': ['g++', '-O3', '-flto=auto'],
  'clang-lto': ['clang++', '-O3', '-flto'],
} satisfies Record<string, [string, ...string[]]>;

export type Flavour = keyof typeof FLAVOURS;

const changedAt = (file: string): number => (existsSync(file) ? statSync(file).mtimeMs : 0);

async function link(
  flavour: Flavour,
  sources: string[],
  output: string,
  flags: string[],
): Promise<string> {
  const [compiler, ...own] = FLAVOURS[flavour];
  const folder = join(ROOT, '.cache', flavour);
  const objectOf = (source: string): string => join(folder, `${source.replaceAll('/', '-')}.o`);
  const headers = Math.max(
    changedAt(__filename),
    ...filesUnder('native', /\.h$/).map((file) => changedAt(join(ROOT, file))),
  );
  mkdirSync(folder, { recursive: true });
  await runAll(
    sources
      .filter(
        (source) => changedAt(objectOf(source)) < Math.max(headers, changedAt(join(ROOT, source))),
      )
      .map((source) => [compiler, ...own, ...ADDON_FLAGS, '-c', source, '-o', objectOf(source)]),
  );
  run(compiler, [
    ...own,
    ...flags,
    '-pthread',
    ...sources.map(objectOf),
    '-o',
    join(folder, output),
  ]);
  return join(folder, output);
}

/** One of test/native's programs. Gives its path. */
export function buildProgram(flavour: Flavour, name: string): Promise<string> {
  return link(
    flavour,
    [...CORE_SOURCES, `test/native/${name}.cc`],
    name,
    name.endsWith('fuzz') ? ['-fsanitize=fuzzer'] : [],
  );
}

/** The addon under AddressSanitizer. Gives the folder for SALTERN_PREBUILD. */
export async function buildSanitizedAddon(): Promise<string> {
  mkdirSync(join(ROOT, '.cache/addon/build/Release'), { recursive: true });
  await link('addon', ADDON_SOURCES, 'build/Release/saltern.node', ['-shared']);
  return join(ROOT, '.cache/addon');
}
