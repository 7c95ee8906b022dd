const values = new Map<string, unknown>();

/** Where this copy of the package keeps its shared values, if the global object cannot hold them. */
export function ownRegistry(): Map<string, unknown> {
  return values;
}
