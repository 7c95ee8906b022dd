// Builds dist/, and this machine's addon if it is missing or stale. With --addon-if-possible, a
// machine with no C++ compiler gets a package that runs on WebAssembly.
//
// `npm ci` and an install from a git URL run this as `prepublish`. It cannot be `prepare`, which npm
// takes for an install script when it finds it in a tarball.
import { chmodSync, copyFileSync, existsSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { libc } from '../lib/backend/system';
import { bundle } from './support/bundle';
import { writeDeclarations } from './support/declarations';
import { PREBUILDS, record, stateOf } from './support/manifest';
import { ROOT, run, toolOf } from './support/project';
import { buildWasm } from './support/wasm-build';

async function buildDist(): Promise<void> {
  const modules = { all: await buildWasm('all'), blowfish: await buildWasm('blowfish') };
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  writeDeclarations();
  await bundle(modules);
  chmodSync(join(ROOT, 'dist/cli.js'), 0o755);
  // Not at the package's root, where npm would take it as an order to compile at each install.
  copyFileSync(join(ROOT, 'binding.gyp'), join(ROOT, 'dist/addon.gyp'));
}

function buildBinary(): void {
  const tag = libc();
  const file = `${process.platform}-${process.arch}/saltern${tag ? `.${tag}` : ''}.node`;
  if (['host', 'portable'].includes(stateOf(file))) return;

  // With the headers that came with Node, node-gyp downloads nothing.
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node_api.h'))
    ? { npm_config_nodedir: prefix }
    : {};
  const flags = [
    '--napi',
    '--target',
    process.versions.node,
    ...(tag ? ['--tag-libc', '--libc', tag, '--strip'] : []),
    // Windows cannot start a script as a program, so there everything is compiled each time.
    ...(process.platform === 'win32'
      ? []
      : ['--node-gyp', join(__dirname, 'support/node-gyp-shim.cjs')]),
  ];
  // prebuildify moves the binary here, which does nothing if this is a link to the same file.
  rmSync(join(PREBUILDS, file), { force: true });
  run(process.execPath, [toolOf('prebuildify', 'bin.js'), ...flags], {
    env: { JOBS: 'max', ...headers, ...process.env, npm_config_loglevel: 'error', MAKEFLAGS: '-s' },
  });
  record(file, 'host');
}

void buildDist().then(() => {
  try {
    buildBinary();
  } catch (error) {
    if (!process.argv.includes('--addon-if-possible')) throw error;
    rmSync(join(ROOT, 'build'), { recursive: true, force: true });
    console.error('saltern: the addon could not be compiled, so WebAssembly will be used');
  }
});
