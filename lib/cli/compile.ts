// Compiles the addon inside an installed package, for a platform that has no prebuilt binary.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { packageFolder } from '../backend/native/loader';
import { SalternError } from '../core/errors';

function failure(message: string): SalternError {
  return new SalternError('ERR_SALTERN_NO_BINARY', message);
}

/** The one that npm carries. */
function nodeGyp(): string {
  const inNpm = 'node_modules/npm/node_modules/node-gyp/bin/node-gyp.js';
  const bin = dirname(process.execPath);
  const found = [
    process.env.npm_config_node_gyp,
    join(bin, '..', 'lib', inNpm),
    join(bin, inNpm),
  ].find((file) => file && existsSync(file));
  if (found === undefined) throw failure('node-gyp was not found; run this as: npx saltern build');
  return found;
}

/** Gives the binary's path. The compiler's output goes to standard error. */
export function compileAddon(): string {
  const root = packageFolder();
  if (root === undefined) throw failure("saltern's own folder was not found");
  const work = mkdtempSync(join(tmpdir(), 'saltern-build-'));
  try {
    const headers = dirname(createRequire(join(root, 'dist', 'cli.js')).resolve('node-addon-api'));
    cpSync(headers, join(work, 'node_modules', 'node-addon-api'), { recursive: true });
    cpSync(join(root, 'native'), join(work, 'native'), { recursive: true });
    cpSync(join(root, 'dist', 'addon.gyp'), join(work, 'binding.gyp'));
    // With the headers that came with Node, node-gyp downloads nothing.
    const prefix = dirname(dirname(process.execPath));
    const nodeDir = existsSync(join(prefix, 'include/node/node_api.h'))
      ? [`--nodedir=${prefix}`]
      : [];
    const { status } = spawnSync(
      process.execPath,
      [nodeGyp(), 'rebuild', '--jobs=max', '--loglevel=error', ...nodeDir],
      { cwd: work, stdio: ['ignore', 2, 2] },
    );
    if (status !== 0)
      throw failure('the addon did not compile; it needs Python and a C++17 compiler');
    const binary = join('build', 'Release', 'saltern.node');
    // Removed first: overwriting a binary would crash a server that has it loaded.
    rmSync(join(root, binary), { force: true });
    cpSync(join(work, binary), join(root, binary));
    return join(root, binary);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
