// Nuxt's server, built for Cloudflare with the setting that docs/platforms.md gives, and run on workerd.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { node, writeFiles } from '../support/consumer';
import { scratchFolder } from '../support/process';
import { install } from './installed';

const root = scratchFolder();

it.each([
  ["import { exercise } from '../exercise.mjs';", 'exercise()', 'wasm'],
  [
    "import { PasswordPolicy } from 'saltern/migrate';",
    "(await new PasswordPolicy({ target: 'argon2' }).hash('pw')).slice(0, 9)",
    '$argon2id',
  ],
])('serves a route with %s', async (imports, result, expected) => {
  const { app, load } = install(root, { nitropack: '2', miniflare: '4.20260730.0' });
  writeFiles(app, {
    'nitro.config.mjs':
      "export default { preset: 'cloudflare_module', compatibilityDate: '2025-01-01', experimental: { wasm: true } };",
    'routes/index.mjs': `${imports} import { defineEventHandler } from 'h3'; export default defineEventHandler(async () => ${result});`,
  });
  node(app, 'node_modules/nitropack/dist/cli/index.mjs', 'build');
  const folder = join(app, '.output/server');
  const files = readdirSync(folder, { recursive: true }).filter(
    (file) => /\.(mjs|wasm)$/.test(file) && file !== 'index.mjs',
  );
  const worker = new (load('miniflare').Miniflare)({
    modulesRoot: folder,
    modules: ['index.mjs', ...files].map((file) => ({
      type: file.endsWith('.wasm') ? 'CompiledWasm' : 'ESModule',
      path: join(folder, file),
    })),
    compatibilityDate: '2025-01-01',
    cf: false,
  });
  onTestFinished(() => worker.dispose());
  expect(await (await worker.dispatchFetch('http://localhost/')).text()).toBe(expected);
});
