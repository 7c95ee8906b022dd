// Finds and loads the native binary.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, SalternError } from '../../core/errors';

// File tracers such as @vercel/nft follow this expression to the binaries.
const PREBUILDS = join(__dirname, '..', '..', '..', 'prebuilds');
const MUSL_ARCH: Record<string, string> = { x64: 'x86_64', arm64: 'aarch64', arm: 'armhf' };

function orNothing<T>(find: () => T[]): T[] {
  try {
    return find();
  } catch {
    return [];
  }
}

/** The C library of this process. node-gyp-build takes only Alpine for musl. */
export function libc(): 'glibc' | 'musl' | undefined {
  if (process.platform !== 'linux') return undefined;
  if (!existsSync(`/lib/ld-musl-${MUSL_ARCH[process.arch] ?? process.arch}.so.1`)) return 'glibc';
  // musl may merely be installed beside glibc. Without /proc, its loader is the best evidence.
  const [maps = 'musl'] = orNothing(() => [readFileSync('/proc/self/maps', 'latin1')]);
  return /\/libc(\.so\.6|-2\.\d+\.so)/.test(maps) ? 'glibc' : 'musl';
}

/** node-gyp-build's choice, then the platform's other files; those for another libc come last. */
function* candidates(): Generator<string> {
  const foreign = libc() === 'musl' ? '.glibc.node' : '.musl.node';
  const nodeGypBuild = require('node-gyp-build') as { path(root: string): string };
  const chosen = orNothing(() => [nodeGypBuild.path(join(PREBUILDS, '..'))]);
  const first = chosen.filter((file) => !file.endsWith(foreign));
  yield* first;

  const folder = join(PREBUILDS, `${process.platform}-${process.arch}`);
  yield* orNothing(() => readdirSync(folder))
    .map((name) => join(folder, name))
    .filter((file) => file.endsWith('.node') && !first.includes(file))
    .sort((a, b) => Number(a.endsWith(foreign)) - Number(b.endsWith(foreign)));
}

export function loadBinary(): { file: string; exports: unknown } {
  const failures: string[] = [];
  for (const file of candidates()) {
    try {
      return { file, exports: require(file) };
    } catch (error) {
      failures.push(`${file}: ${messageOf(error).split('\n')[0]}`);
    }
  }
  const platform = `${process.platform}-${process.arch}`;
  if (failures.length === 0) failures.push(`${join(PREBUILDS, platform)}: no binary there`);
  throw new SalternError(
    'ERR_SALTERN_NO_BINARY',
    [
      `saltern could not load a native binary for ${platform} (libc: ${libc() ?? 'system'}). Tried:`,
      ...failures.map((failure) => `  ${failure}`),
      'If your code is bundled, mark this package as external and deploy its whole folder.',
      'Otherwise install Python and a C++17 compiler, and run: npm rebuild saltern',
    ].join('\n'),
  );
}
