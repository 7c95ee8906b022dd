// Edge runtimes and browsers: WebAssembly, in slices on the one thread.
import blowfish from 'saltern:blowfish';
import type { Platform } from './interface';
import { wasmBackend } from './wasm';
import { polled } from './wasm/polling';

let module = blowfish;

/** The entry points that need more than Blowfish bring the whole module with them. */
export function useModule(whole: typeof blowfish): void {
  module = whole;
}

export const platform: Platform = {
  // Half of what a Cloudflare Worker may have.
  backend: polled((runner) =>
    wasmBackend({ module: () => module(), memoryBudget: () => 2 ** 26, ...runner }),
  ),
  fillRandom: (bytes) => void crypto.getRandomValues(bytes as Uint8Array<ArrayBuffer>),
  warn: (message, code) => console.warn(`[${code}] ${message}`),
};
