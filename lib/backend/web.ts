// Edge runtimes and browsers: WebAssembly, in slices on the one thread.
import blowfish from 'saltern:blowfish';
import makeBackend from 'saltern-runtime';
import type { NodeCrypto, Platform } from './platform';
import { FairQueue } from './queue';
import { webPbkdf2, withHostPbkdf2 } from './wasm/host-pbkdf2';

let module = blowfish;

/** The entry points that need more than Blowfish bring the whole module with them. */
export function useModule(whole: typeof blowfish): void {
  module = whole;
}

const backend = withHostPbkdf2(
  makeBackend(() => module()),
  { derive: webPbkdf2, most: 4 },
);

/** Cloudflare Workers have it with nodejs_compat. In Next's edge runtime, asking for it throws. */
function nodeCrypto(): NodeCrypto | undefined {
  try {
    return (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.('node:crypto');
  } catch {
    return undefined;
  }
}

export const platform: Platform = {
  backend,
  queue: new FairQueue(backend),
  channel: () => ({ hasSubscribers: false, publish() {} }),
  nodeCrypto,
  fillRandom: (bytes) => void crypto.getRandomValues(bytes as Uint8Array<ArrayBuffer>),
  warn: (message, code) => console.warn(`[${code}] ${message}`),
};
