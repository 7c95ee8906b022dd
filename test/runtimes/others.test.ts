// A browser, Bun and Deno. The browser is CHROMIUM, or chromium on the PATH.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { scratchFolder, succeed } from '../support/process';
import { install } from './installed';

const root = scratchFolder();
let app;
let load;

beforeAll(() => {
  ({ app, load } = install(root, {
    esbuild: '0.28',
    'playwright-core': '1',
    '@oven/bun-linux-x64': '1',
    '@deno/linux-x64-glibc': '2',
  }));
});

it.each([
  ['@oven/bun-linux-x64/bin/bun', [], '', 'native'],
  ['@oven/bun-linux-x64/bin/bun', [], 'wasm', 'wasm'],
  ['@deno/linux-x64-glibc/deno', ['run', '--allow-all'], '', 'native'],
  ['@deno/linux-x64-glibc/deno', ['run', '--allow-all'], 'wasm', 'wasm'],
  ['@deno/linux-x64-glibc/deno', ['run', '--no-prompt'], '', 'wasm'],
])('works in %s %j, asked for %j', (program, flags, asked, backend) => {
  const env = {
    SALTERN_BACKEND: asked,
    DENO_NO_UPDATE_CHECK: '1',
    DO_NOT_TRACK: '1',
    NO_COLOR: '1',
  };
  expect(
    succeed(join(app, 'node_modules', program), [...flags, 'main.mjs'], {
      cwd: app,
      env,
      timeout: 120_000,
    }),
  ).toBe(`${backend}\n`);
});

it('works in Chromium', async () => {
  const [{ text }] = (
    await load('esbuild').build({
      absWorkingDir: app,
      entryPoints: ['exercise.mjs'],
      bundle: true,
      globalName: 'app',
      write: false,
    })
  ).outputFiles;
  const server = createServer((request, response) =>
    response
      .setHeader('content-type', request.url === '/' ? 'text/html' : 'text/javascript')
      .end(request.url === '/' ? '<script src="/app.js"></script>' : text),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await load('playwright-core').chromium.launch({
    executablePath: process.env.CHROMIUM ?? succeed('which', ['chromium']).trim(),
  });
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    expect(await page.evaluate('app.exercise()')).toBe('wasm');
  } finally {
    await browser.close();
    server.close();
  }
});
