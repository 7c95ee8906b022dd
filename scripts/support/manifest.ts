// The ten targets, and a record of what each binary in prebuilds/ was made from.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder, ROOT } from './project';

/** From a binary's path under prebuilds/ to Zig's flags for it. */
export const TARGETS: Record<string, string[]> = {
  'linux-x64/saltern.glibc.node': ['x86_64-linux-gnu.2.17'],
  'linux-x64/saltern.musl.node': ['x86_64-linux-musl'],
  'linux-arm64/saltern.glibc.node': ['aarch64-linux-gnu.2.17'],
  'linux-arm64/saltern.musl.node': ['aarch64-linux-musl'],
  'linux-arm/saltern.glibc.node': [
    'arm-linux-gnueabihf.2.17',
    '-mcpu=generic+v7a+vfp3d16-neon-d32',
  ],
  'linux-arm/saltern.musl.node': ['arm-linux-musleabihf', '-mcpu=generic+v7a+vfp3d16-neon-d32'],
  'darwin-x64/saltern.node': ['x86_64-macos.11.0'],
  'darwin-arm64/saltern.node': ['aarch64-macos.11.0'],
  'win32-x64/saltern.node': ['x86_64-windows-gnu'],
  'win32-arm64/saltern.node': ['aarch64-windows-gnu'],
};

export const PREBUILDS = join(ROOT, 'prebuilds');

interface Origin {
  sources: string;
  binary: string;
  compiler: 'zig' | 'host';
}

const sha256 = (data: Buffer | string): string => createHash('sha256').update(data).digest('hex');

/** By content, since a checkout gives every file the same age. Taken before any build begins. */
const SOURCES = sha256(
  ['binding.gyp', 'scripts/prebuilds.ts', ...filesUnder('native', /\.(cc|h)$/)]
    .map((file) => `${file} ${sha256(readFileSync(join(ROOT, file)))}`)
    .join('\n'),
);

function readManifest(folder: string): Record<string, Origin> {
  const path = join(folder, 'manifest.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
}

export function record(file: string, compiler: Origin['compiler'], folder = PREBUILDS): void {
  const origin = {
    sources: SOURCES,
    binary: sha256(readFileSync(join(folder, file))),
    compiler,
  };
  writeFileSync(
    join(folder, 'manifest.json'),
    JSON.stringify({ ...readManifest(folder), [file]: origin }, null, 2),
  );
}

/** Only 'portable' may be published: a 'host' build needs this machine's libraries. */
export function stateOf(
  file: string,
  folder = PREBUILDS,
): 'missing' | 'stale' | 'host' | 'portable' {
  if (!existsSync(join(folder, file))) return 'missing';
  const origin = readManifest(folder)[file];
  if (origin?.sources !== SOURCES || origin.binary !== sha256(readFileSync(join(folder, file))))
    return 'stale';
  return origin.compiler === 'zig' ? 'portable' : 'host';
}

/** With all ten binaries. */
export const MAX_TARBALL_BYTES = 4e6;
