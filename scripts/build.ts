// Builds dist/, and this machine's binary if it is missing or stale.
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { libc } from '../lib/backend/native/loader';
import { linkDropIn } from './support/link';
import { record, stateOf } from './support/manifest';
import { filesUnder, ROOT, run, toolOf } from './support/project';

/**
 * Makes tsc's output plain CommonJS, as the bcrypt package is. Without the __esModule mark, a
 * default import is the exports object under every loader; without getters, jest.spyOn works.
 */
function plainCommonJs(code: string): string {
  return code
    .replace('Object.defineProperty(exports, "__esModule", { value: true });\n', '')
    .replace(
      /Object\.defineProperty\(exports, "(\w+)", \{ enumerable: true, get: function \(\) \{ return ([\w.]+); \} \}\);/g,
      'exports.$1 = $2;',
    );
}

function buildScripts(): void {
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  run(process.execPath, [toolOf('typescript', 'bin/tsc'), '--newLine', 'lf']);
  for (const file of filesUnder('dist', /\.js$/).map((name) => join(ROOT, name))) {
    writeFileSync(file, plainCommonJs(readFileSync(file, 'utf8')));
  }
  linkDropIn(join(ROOT, 'dist'));
  chmodSync(join(ROOT, 'dist/cli/main.js'), 0o755);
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
  ];
  run(process.execPath, [toolOf('prebuildify', 'bin.js'), ...flags], {
    env: { JOBS: 'max', ...headers, ...process.env, npm_config_loglevel: 'error', MAKEFLAGS: '-s' },
  });
  rmSync(join(ROOT, 'build'), { recursive: true, force: true });
  record(file, 'host');
}

buildScripts();
buildBinary();
