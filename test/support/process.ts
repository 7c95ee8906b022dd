import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';

export const ROOT = join(__dirname, '..', '..');
export const CLI = join(ROOT, 'dist', 'cli.js');

export function execute(command, args, options = {}) {
  const env = { ...process.env, ...options.env };
  const result = spawnSync(command, args, {
    cwd: ROOT,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 600_000,
    ...options,
    env,
  });
  if (result.error && result.error.code !== 'EPIPE') throw result.error;
  return result;
}

/** Gives its standard output, and fails unless it exits with 0. */
export function succeed(command, args, options) {
  const { status, signal, stdout, stderr } = execute(command, args, options);
  expect(status, `${command} ${signal ?? ''}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

/** Runs a script against the built package. Its time limit only stops a hang. */
export function script(code, env = {}) {
  return succeed(process.execPath, ['-e', code], { env, timeout: 100_000 }).trim();
}

/** A folder outside the checkout, removed after this file's tests. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'saltern-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}
