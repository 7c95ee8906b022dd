// Cross-compiles every binary with Zig, taken from $ZIG or the PATH.
// Usage: npm run prebuilds [-- part of a path, such as linux-x64] [--check]
// With --check, it only compiles the sources that differ between targets, and links nothing.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PREBUILDS, record, stateOf, TARGETS } from './support/manifest';
import { ADDON_FLAGS, ADDON_SOURCES, ROOT, run, runAll } from './support/project';

const WORK = join(ROOT, '.cache', 'prebuilds');
const ZIG = process.env.ZIG ?? 'zig';
const FLAGS = [
  '-fvisibility=hidden',
  '-fomit-frame-pointer',
  '-ffunction-sections',
  '-fdata-sections',
  '-DNDEBUG',
  ...ADDON_FLAGS,
];
/** These hold no inner loop, and are compiled for size, since every install holds all ten binaries. */
const COLD =
  /^native\/(?:addon|bindings|scheduler|core\/(?:jobs\/(?:engines?|tuner|request)|memory\/arena|crypt\/chains)\.cc)/;

const IS_CHECK = process.argv.includes('--check');
/** Those with a condition of their own, and those that list the digests' kernels. */
const TARGET_SPECIFIC = ADDON_SOURCES.filter((source) =>
  /^#if|digest\/kernels\.h/m.test(readFileSync(join(ROOT, source), 'utf8')),
);

/**
 * An import library would tie the binary to a host called node.exe. This defines the import slots
 * instead, and fills them from whichever program loads it: Node, Electron, Bun or Deno.
 */
function windowsImports(): string[] {
  const { symbols } = require('node-api-headers') as { symbols: { v8: Record<string, string[]> } };
  const names = Object.values(symbols.v8).flat();
  const file = join(WORK, 'imports.cc');
  const lines = [
    '#include <windows.h>',
    ...names.map((name) => `extern "C" { FARPROC __imp_${name}; }`),
    '__attribute__((constructor(101))) static void bindToHost(void) {',
    '  HMODULE host = GetModuleHandleW(L"libnode.dll");',
    '  if (!host) host = GetModuleHandleW(NULL);',
    ...names.map((name) => `  __imp_${name} = GetProcAddress(host, "${name}");`),
    '}',
  ];
  writeFileSync(file, lines.join('\n'));
  return [file];
}

/** Only the entry points are exported, so that the C++ runtime inside never meets the host's. */
function linuxExports(): string[] {
  const file = join(WORK, 'exports.map');
  writeFileSync(
    file,
    '{ global: napi_register_module_v1; node_api_module_get_api_version_v1; saltern_busy_threads; local: *; };\n',
  );
  // Zig's default binds every imported symbol at load, and a login calls about half of them.
  return [`-Wl,--version-script=${file}`, '-Wl,-z,lazy'];
}

/** The C++ runtime's own is a sixth of a binary, and only spells a type's name in a last message. */
function noDemangler(): string {
  const file = join(WORK, 'demangle.cc');
  writeFileSync(
    file,
    'extern "C" char* __cxa_demangle(const char*, char*, __SIZE_TYPE__*, int* status) { if (status) *status = -2; return nullptr; }\n',
  );
  return file;
}

function platformFlags(file: string): string[] {
  if (file.startsWith('linux')) return linuxExports();
  return file.startsWith('win32') ? windowsImports() : ['-Wl,-undefined,dynamic_lookup'];
}

async function build(file: string, target: string[]): Promise<void> {
  console.error(`building ${file}`);
  const compiler = ['c++', '-target', ...target, '-s', ...FLAGS];
  if (file.startsWith('win32')) compiler.push('-DNAPI_EXTERN=__declspec(dllimport)');
  const objectOf = (source: string): string => join(WORK, `${source.replaceAll('/', '-')}.o`);
  await runAll(
    (IS_CHECK ? TARGET_SPECIFIC : ADDON_SOURCES).map((source) => [
      ZIG,
      ...compiler,
      COLD.test(source) ? '-Os' : '-O2',
      '-c',
      source,
      '-o',
      objectOf(source),
    ]),
  );
  if (IS_CHECK) return;
  const output = join(WORK, 'saltern.node');
  run(ZIG, [
    ...compiler,
    '-shared',
    '-Os',
    ...ADDON_SOURCES.map(objectOf),
    noDemangler(),
    ...platformFlags(file),
    '-o',
    output,
  ]);
  mkdirSync(dirname(join(PREBUILDS, file)), { recursive: true });
  // `npm run build` leaves a hard link to make's own output here, and a copy would overwrite both.
  rmSync(join(PREBUILDS, file), { force: true });
  copyFileSync(output, join(PREBUILDS, file));
  record(file, 'zig');
}

async function main(): Promise<void> {
  if (spawnSync(ZIG, ['version']).error)
    throw new Error('Zig 0.12 is needed: put it on the PATH, or its path in ZIG');
  mkdirSync(WORK, { recursive: true });
  const part = process.argv.slice(2).find((word) => word !== '--check') ?? '';
  for (const [file, target] of Object.entries(TARGETS)) {
    if (file.includes(part) && (IS_CHECK || stateOf(file) !== 'portable'))
      await build(file, target);
  }
}

void main();
