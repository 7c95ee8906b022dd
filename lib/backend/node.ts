// Node, Bun and Deno: the addon wherever it loads, and else WebAssembly.
import crypto from 'node:crypto';
import { channel } from 'node:diagnostics_channel';
import { invalidArgument, SalternError } from '../core/errors';
import { shared } from '../core/shared';
import type { Backend } from './interface';
import { nativeBackend } from './native';
import { loadAddon } from './native/loader';
import type { Platform } from './platform';
import { FairQueue } from './queue';
import { variable } from './system';
import { wasmOnNode } from './wasm/workers';

export const HOW_TO_GET_THE_ADDON = [
  'If your code is bundled, deploy node_modules/saltern beside the bundle.',
  'If addons are turned off, drop --no-addons, or give the permission model --allow-addons.',
  'Where there is no prebuilt binary, install Python and a C++17 compiler, and run: npx saltern build',
];

const demanded = variable('SALTERN_BACKEND') || undefined;

function choose(): { backend: Backend; binary?: string; reasons: string[] } {
  if (demanded !== undefined && demanded !== 'native' && demanded !== 'wasm')
    throw invalidArgument('SALTERN_BACKEND must be native or wasm');
  const loaded = demanded === 'wasm' ? { failures: ['SALTERN_BACKEND is wasm'] } : loadAddon();
  if ('addon' in loaded)
    return { backend: nativeBackend(loaded.addon), binary: loaded.file, reasons: [] };
  if (demanded !== 'native') return { backend: wasmOnNode(), reasons: loaded.failures };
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
export const choice = shared(`backend ${demanded}`, choose);

export const { backend } = choice;

export const platform: Platform = {
  backend,
  queue: shared(`queue ${demanded}`, () => new FairQueue(backend)),
  channel,
  nodeCrypto: () => crypto,
  fillRandom: (bytes) => void crypto.randomFillSync(bytes),
  warn: (message, code) => process.emitWarning(message, { code }),
};
