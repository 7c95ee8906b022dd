// Node, Bun and Deno: the addon wherever it loads, and else WebAssembly.
import { invalidArgument, SalternError } from '../core/errors';
import type { Backend, Platform } from './interface';
import { variable } from './machine';
import { nativeBackend } from './native';
import { loadAddon } from './native/loader';
import { wasmBackend } from './wasm';
import { nodeHost } from './wasm/node-host';

export const HOW_TO_GET_THE_ADDON = [
  'If your code is bundled, deploy node_modules/saltern beside the bundle.',
  'If addons are turned off, drop --no-addons, or give the permission model --allow-addons.',
  'Where there is no prebuilt binary, install Python and a C++17 compiler, and run: npx saltern build',
];

function choose(): { backend: Backend; binary?: string; reasons: string[] } {
  const demanded = variable('SALTERN_BACKEND') || undefined;
  if (demanded !== undefined && demanded !== 'native' && demanded !== 'wasm')
    throw invalidArgument('SALTERN_BACKEND must be native or wasm');
  const loaded = demanded === 'wasm' ? { failures: ['SALTERN_BACKEND is wasm'] } : loadAddon();
  if ('addon' in loaded)
    return { backend: nativeBackend(loaded.addon), binary: loaded.file, reasons: [] };
  if (demanded !== 'native') return { backend: wasmBackend(nodeHost), reasons: loaded.failures };
  throw new SalternError(
    'ERR_SALTERN_NO_BINARY',
    [
      'SALTERN_BACKEND is native, but the addon did not load:',
      ...loaded.failures.map((failure) => `  ${failure}`),
      ...HOW_TO_GET_THE_ADDON,
    ].join('\n'),
  );
}

/** The addon's file, or the reasons why there is none. */
export const choice = choose();

export const { backend } = choice;

export const platform: Platform = {
  backend,
  // Required on first use: node:crypto takes longer to load than all of this package.
  fillRandom: (bytes) =>
    void (require('node:crypto') as typeof import('node:crypto')).randomFillSync(bytes),
  warn: (message, code) => process.emitWarning(message, { code }),
};
