// Cloudflare Workers, without nodejs_compat, bundled with Wrangler's conditions.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { PHP_HASH, writeFiles } from '../support/consumer';
import { scratchFolder } from '../support/process';
import { install } from './installed';

const root = scratchFolder();
let app;
let load;
let worker;

beforeAll(() => {
  ({ app, load } = install(root, { esbuild: '0.28', miniflare: '4.20260730.0' }));
});
afterEach(() => worker?.dispose());

/** Gives the files that would be uploaded. */
async function deploy(name, code) {
  writeFiles(app, { [`${name}.mjs`]: code });
  const folder = join(app, name);
  await load('esbuild').build({
    absWorkingDir: app,
    entryPoints: [`${name}.mjs`],
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    loader: { '.wasm': 'copy' },
    outfile: join(folder, 'index.mjs'),
  });
  worker = new (load('miniflare').Miniflare)({
    modules: true,
    modulesRoot: folder,
    scriptPath: join(folder, 'index.mjs'),
    modulesRules: [{ type: 'CompiledWasm', include: ['**/*.wasm'] }],
    compatibilityDate: '2025-01-01',
    cf: false,
  });
  return readdirSync(folder).map((file) => readFileSync(join(folder, file)));
}

const get = async (path, options) =>
  (await worker.dispatchFetch(`http://localhost/${path}`, options)).text();

it('has every entry point', async () => {
  await deploy(
    'all',
    `import { exercise } from './exercise.mjs';
    export default { fetch: async () => new Response([typeof process, typeof Buffer, await exercise()].join()) };`,
  );
  expect(await get('')).toBe('undefined,undefined,wasm');
});

it('adds under 60 KB gzipped for the bcrypt drop-in', async () => {
  const files = await deploy(
    'small',
    `import bcrypt from 'saltern';
    export default { fetch: async () => new Response(await bcrypt.compare('pw', '${PHP_HASH}')) };`,
  );
  expect(await get('')).toBe('true');
  expect(files.reduce((sum, file) => sum + gzipSync(file).length, 0)).toBeLessThan(60_000);
});

it('serves many requests at once, and others while one hashes for ever', async () => {
  await deploy(
    'busy',
    `import { hash, verify } from 'saltern/node-rs';
    import { PasswordPolicy } from 'saltern/migrate';
    import { configure, stats } from 'saltern/runtime';
    configure({ maxCost: 31 });
    let isStopped = false;
    const routes = {
      async endless() {
        const controller = new AbortController();
        const timer = setInterval(() => isStopped && controller.abort(), 5);
        return hash('pw', 31, null, controller.signal).catch(({ code }) => code).finally(() => clearInterval(timer));
      },
      stop: () => (isStopped = true),
      running: () => stats().running,
      login: async () => verify('pw', await hash('pw', 6)),
      // Its own PBKDF2 stops at 100,000 iterations.
      pbkdf2: () => new PasswordPolicy({ target: 'pbkdf2' }).hash('pw'),
    };
    export default { fetch: async ({ url }) => new Response(await routes[url.split('/').at(-1)]()) };`,
  );
  const endless = get('endless');
  while ((await get('running')) !== '1');
  expect(await Promise.all(Array.from({ length: 30 }, () => get('login')))).toEqual(
    Array(30).fill('true'),
  );
  const [, , count, salt, digest] = (await get('pbkdf2')).replaceAll('.', '+').split('$');
  expect([
    count,
    require('node:crypto')
      .pbkdf2Sync('pw', Buffer.from(salt, 'base64'), 600_000, 32, 'sha256')
      .toString('base64'),
  ]).toEqual(['600000', `${digest}=`]);
  await get('stop');
  expect([await endless, await get('running')]).toEqual(['ERR_SALTERN_ABORTED', '0']);
});
