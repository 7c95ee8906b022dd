// The WebAssembly modules, which scripts/support/bundle.ts supplies in the way that a runtime allows.

declare module 'saltern:*' {
  const compiled: () => WebAssembly.Module;
  export default compiled;
}
