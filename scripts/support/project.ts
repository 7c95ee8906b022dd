// Where things are in this checkout, and how to run its tools.
import { type SpawnSyncOptions, spawn, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';

export const ROOT = join(__dirname, '..', '..');

const [gypTarget] = JSON.parse(readFileSync(join(ROOT, 'binding.gyp'), 'utf8')).targets as [
  { sources: string[]; defines: string[] },
];

/** The addon's sources and the flags they need, as binding.gyp has them. */
export const ADDON_SOURCES = gypTarget.sources;
export const ADDON_FLAGS = [
  '-std=c++17',
  '-Inative',
  ...['node-addon-api', 'node-api-headers/include'].flatMap((folder) => [
    '-isystem',
    `node_modules/${folder}`,
  ]),
  ...gypTarget.defines.map((define) => `-D${define}`),
];
/** Those that build without Node. */
export const CORE_SOURCES = ADDON_SOURCES.filter((file) =>
  /^native\/(core|scheduler)\//.test(file),
);

/** Relative to the root, with forward slashes, in order. */
export function filesUnder(folder: string, pattern: RegExp): string[] {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .map((file) => `${folder}/${file.replaceAll('\\', '/')}`)
    .filter((file) => pattern.test(file))
    .sort();
}

export function toolOf(packageName: string, script: string): string {
  return join(dirname(require.resolve(`${packageName}/package.json`)), script);
}

/** Output goes to standard error, so that `npm pack --json` stays JSON. */
export function run(command: string, args: string[], options: SpawnSyncOptions = {}): void {
  const { status, error } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: ['ignore', 2, 2],
    ...options,
  });
  if (status !== 0) throw error ?? new Error(`${command} ${args[0] ?? ''} failed`);
}

/** Runs commands on all cores, and fails if any does. */
export async function runAll(commands: [string, ...string[]][]): Promise<void> {
  const waiting = [...commands];
  let failures = 0;
  async function work(): Promise<void> {
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const child = spawn(next[0], next.slice(1), { cwd: ROOT, stdio: ['ignore', 2, 2] });
      const status = await new Promise((resolve, reject) =>
        child.on('error', reject).on('close', resolve),
      );
      if (status !== 0) failures++;
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  if (failures > 0) throw new Error(`${failures} of ${commands.length} commands failed`);
}
