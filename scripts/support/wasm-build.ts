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
const HOT = /\/(kernel_\w+|pwxform|md5|sha\d)\.cc$/;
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

/** `all` has every algorithm, and `blowfish` only what the bcrypt drop-ins need. */
export async function buildWasm(contents: 'all' | 'blowfish'): Promise<Uint8Array> {
  const files = filesUnder('native', /^native\/(core|wasm)\/.*\.(cc|h)$/);
  const inputs = [
    'node_modules/@yowasp/clang/package.json',
    'scripts/support/wasm-build.ts',
    ...files,
  ];
  const cached = join(CACHE, `${contents}-${sha256(...inputs.map(read))}.wasm`);
  if (existsSync(cached)) return readFileSync(cached);

  const isSmall = contents === 'blowfish';
  const sources = files.filter(
    (file) => (isSmall ? BLOWFISH_ONLY : /\.cc$/).test(file) && !FOREIGN.test(file),
  );
  const objects: Tree = {};
  // As two units, since this compiler spends most of its time on the standard headers.
  for (const isHot of [true, false]) {
    const unit = sources
      .filter((file) => HOT.test(file) === isHot)
      .map((file) => `#include "${file}"\n`)
      .join('');
    const flags = [
      ...FLAGS,
      isHot ? '-O2' : '-Oz',
      isSmall ? '-DSALTERN_BLOWFISH_ONLY' : '-msimd128',
    ];
    objects[`${isHot}.o`] = await clang([...flags, '-c', 'unit.cc'], {
      ...treeOf(files),
      'unit.cc': unit,
    });
  }
  const module = await clang(['-fno-exceptions', ...LINK_FLAGS, ...Object.keys(objects)], objects);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(cached, module);
  return module;
}
