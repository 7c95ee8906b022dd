/**
 * The engine's own class. An application may replace the global with one that runs callbacks in
 * batches, as Bluebird does, which would carry one request's async context into another's.
 */
export const NativePromise = (async () => {})().constructor as PromiseConstructor;
