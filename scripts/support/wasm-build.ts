// Compiles native/core to WebAssembly, with a Clang that is itself WebAssembly and comes from npm.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '@yowasp/clang';
import { filesUnder, ROOT } from './project';

const CACHE = join(ROOT, '.cache', 'wasm');
/** Kernels for other processors, whose files would be empty. */
const FOREIGN = /(_(avx\w+|bmi\w*|x64|packed|wide|arm\d*|ni)|blowfish\/kernel_portable)\.cc$/;
const BLOWFISH_ONLY = /^native\/(wasm|core\/(jobs|memory|platform|blowfish))\/\w+\.cc$/;
/** Where the time goes. All else is compiled for size, since every edge bundle holds the module. */
const HOT = /\/(kernel_\w+|pwxform|md5|sha\d|word_lanes_\w+)\.cc$/;
const FLAGS = [
  '-std=c++17',
  '-Inative',
  '-fno-exceptions',
  '-fno-rtti',
  '-fno-threadsafe-statics',
  '-DNDEBUG',
];
const LINK_FLAGS = ['-mexec-model=reactor', '-Wl,--strip-all,--compress-relocations,--stack-first'];

const read = (file: string): Buffer => readFileSync(join(ROOT, file));
const sha256 = (...parts: Uint8Array[]): string =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');

function treeOf(files: string[]): Tree {
  const root: Tree = {};
  for (const file of files) {
    const path = file.split('/');
    let folder = root;
    for (const name of path.slice(0, -1)) {
      folder[name] ??= {};
      folder = folder[name] as Tree;
    }
    folder[path.at(-1) as string] = read(file);
  }
  return root;
}

async function clang(args: string[], files: Tree): Promise<Uint8Array> {
  const { commands } = await import('@yowasp/clang');
  const toStderr = (bytes: Uint8Array | null): void => void (bytes && process.stderr.write(bytes));
  const options = { stdout: toStderr, stderr: toStderr, decodeASCII: false, fetchProgress() {} };
  // It reports its own loading through the console, and `npm pack --json` must print only JSON.
  const { log } = console;
  console.log = () => {};
  try {
    return (await commands['clang++']([...args, '-o', 'output'], files, options))
      ?.output as Uint8Array;
  } finally {
    console.log = log;
  }
}

/** The sources, and every header of this project that they include, directly or not. */
function withHeaders(sources: string[]): string[] {
  const files = new Set(sources);
  for (const file of files) {
    for (const [, header] of read(file)
      .toString()
      .matchAll(/^#include "(.+)"/gm))
      files.add(`native/${header}`);
  }
  return [...files];
}

/** Runs the compiler, unless it has been run with the same arguments and inputs before. */
async function cachedClang(args: string[], inputs: Uint8Array[], files: Tree): Promise<Uint8Array> {
  const compiler = read('node_modules/@yowasp/clang/package.json');
  const cached = join(CACHE, sha256(compiler, Buffer.from(args.join(' ')), ...inputs));
  if (existsSync(cached)) return readFileSync(cached);
  const output = await clang(args, files);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(cached, output);
  return output;
}

/** `all` has every algorithm, and `blowfish` only what the bcrypt drop-ins need. */
export async function buildWasm(contents: 'all' | 'blowfish'): Promise<Uint8Array> {
  const isSmall = contents === 'blowfish';
  const sources = filesUnder(
    'native',
    isSmall ? BLOWFISH_ONLY : /^native\/(core|wasm)\/.*\.cc$/,
  ).filter((file) => !FOREIGN.test(file));
  const objects: Record<string, Uint8Array> = {};
  // As two units, since this compiler spends most of its time on the standard headers.
  for (const isHot of [true, false]) {
    const members = sources.filter((file) => HOT.test(file) === isHot);
    const files = withHeaders(members);
    const flags = [
      ...FLAGS,
      isHot ? '-O2' : '-Oz',
      isSmall ? '-DSALTERN_BLOWFISH_ONLY' : '-msimd128',
    ];
    objects[`${isHot}.o`] = await cachedClang([...flags, '-c', 'unit.cc'], files.map(read), {
      ...treeOf(files),
      'unit.cc': members.map((file) => `#include "${file}"\n`).join(''),
    });
  }
  const args = ['-fno-exceptions', ...LINK_FLAGS, ...Object.keys(objects)];
  return cachedClang(args, Object.values(objects), objects);
}
