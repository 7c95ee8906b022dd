// Node without the addon, from the packed tarball. Each program must also end by itself.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { node, writeFiles } from '../support/consumer';
import { execute, scratchFolder } from '../support/process';
import { install } from './installed';

const root = scratchFolder();
const elsewhere = scratchFolder();
const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';
let app;
let load;

beforeAll(() => {
  ({ app, load } = install(root, { esbuild: '0.28', webpack: '5' }));
  writeFiles(app, {
    'all.mjs': `import 'saltern/promises'; import { hash } from 'saltern'; import { stats } from 'saltern/runtime'; import { exercise } from './exercise.mjs';
      exercise().then(async (backend) => console.log(backend, Buffer.isBuffer(await (await import('saltern/argon2')).hash('x', { raw: true, memoryCost: 64 })), stats().maxThreads > 1));`,
  });
});

const hasCores = require('node:os').availableParallelism() > 1;

it('uses the addon where it can', () => {
  expect(node(app, 'all.mjs')).toBe(`native true ${hasCores}`);
});

it.each([
  [['--no-addons'], hasCores],
  [[PERMISSION, '--allow-fs-read=*'], false],
  [[PERMISSION, '--allow-fs-read=*', '--allow-worker'], hasCores],
])('works under %j', (flags, hasWorkers) => {
  expect(node(app, ...flags, 'all.mjs')).toBe(`wasm true ${hasWorkers}`);
});

const BUNDLERS = {
  async esbuild(format, file) {
    const { warnings } = await load('esbuild').build({
      absWorkingDir: app,
      entryPoints: ['all.mjs'],
      bundle: true,
      minify: true,
      platform: 'node',
      format,
      outfile: `out/${file}`,
    });
    return warnings;
  },
  webpack(format, filename) {
    const module = format === 'esm';
    const output = { path: join(app, 'out'), filename, module, asyncChunks: false };
    const config = {
      context: app,
      mode: 'production',
      target: 'node',
      entry: './all.mjs',
      output,
      experiments: { outputModule: module },
    };
    return new Promise((resolve, reject) =>
      load('webpack')(config, (error, stats) =>
        error ? reject(error) : resolve([...stats.toJson().errors, ...stats.toJson().warnings]),
      ),
    );
  },
};

describe.each(
  Object.keys(BUNDLERS).flatMap((name) => [
    [name, 'cjs'],
    [name, 'esm'],
  ]),
)('a bundle by %s, as %s', (name, format) => {
  const file = `${name}.${format === 'esm' ? 'mjs' : 'cjs'}`;

  it('builds without a warning, and uses the addon that is installed beside it', async () => {
    expect(await BUNDLERS[name](format, file)).toEqual([]);
    expect(node(app, join('out', file))).toBe(`native true ${hasCores}`);
  });

  it('works alone in an empty folder, and takes no addon from the working directory', () => {
    const copy = join(elsewhere, `${name}-${format}`, file);
    cpSync(join(app, 'out', file), copy);
    const { stdout, stderr } = execute(process.execPath, [copy], { cwd: app });
    expect([stdout, stderr]).toEqual([`wasm true ${hasCores}\n`, '']);
    expect(node(elsewhere, PERMISSION, `--allow-fs-read=${copy}`, copy)).toBe('wasm true false');
  });
});
