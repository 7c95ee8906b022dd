// next build and next start, with no setting.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { PHP_HASH, writeFiles } from '../support/consumer';
import { freePort, scratchFolder, succeed } from '../support/process';
import { install } from './installed';

const root = scratchFolder();
const env = { ...process.env, NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: 'production' };
const route = (more) => `import { exercise } from '../../exercise.mjs';
  ${more} export const dynamic = 'force-dynamic';
  export const GET = async () => new Response(await exercise());`;
let app;

beforeAll(() => {
  ({ app } = install(root, { next: '16', react: '19', 'react-dom': '19' }));
  writeFiles(app, {
    'app/layout.js':
      'export default function Layout({ children }) { return <html><body>{children}</body></html>; }',
    'app/node/route.js': route(''),
    'app/edge/route.js': route("export const runtime = 'edge';"),
    'app/page.js': `import bcrypt from 'saltern';
      import { stats } from 'saltern/runtime';
      import { redirect } from 'next/navigation';
      async function logIn() {
        'use server';
        redirect('/' + [await bcrypt.compare('pw', '${PHP_HASH}'), bcrypt.getRounds(await bcrypt.hash('pw', 4)), stats().backend].join('-'));
      }
      export default function Page() { return <form action={logIn} />; }`,
  });
});

describe.each(['--turbopack', '--webpack'])('built with %s', (bundler) => {
  let server;
  let base;

  beforeAll(async () => {
    const next = join(app, 'node_modules/next/dist/bin/next');
    succeed(process.execPath, [next, 'build', bundler], { cwd: app, env });
    const port = await freePort();
    base = `http://127.0.0.1:${port}`;
    server = spawn(process.execPath, [next, 'start', '-H', '127.0.0.1', '-p', port], {
      cwd: app,
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    await new Promise((resolve) =>
      server.stdout.on('data', (text) => /Ready/.test(text) && resolve()),
    );
  });

  afterAll(async () => {
    if (server?.kill('SIGKILL')) await once(server, 'exit');
  });

  it.each([
    ['node', 'native'],
    ['edge', 'wasm'],
  ])('serves the %s route', async (path, backend) => {
    expect(await (await fetch(`${base}/${path}`)).text()).toBe(backend);
  });

  it('runs a server action', async () => {
    const body = new FormData();
    body.set(/\$ACTION_ID_\w+/.exec(await (await fetch(base)).text())[0], '');
    const response = await fetch(base, {
      method: 'POST',
      body,
      redirect: 'manual',
      headers: { origin: base },
    });
    expect(response.headers.get('location')).toBe('/true-4-native');
  });
});
