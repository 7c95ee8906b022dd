// The WebAssembly modules, which scripts/support/bundle.ts supplies in the way that a runtime allows.

declare module 'saltern:*' {
  const compiled: () => WebAssembly.Module;
  export default compiled;
}

/** ./wasm/edge or ./wasm/browser. */
declare module 'saltern-runtime' {
  const makeBackend: (module: () => WebAssembly.Module) => import('./interface').Backend;
  export default makeBackend;
}
