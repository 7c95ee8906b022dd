/**
 * Hands a promise's outcome to a Node-style callback, in the async context of this call. What the
 * callback throws becomes an uncaught exception, as it would from Node's own calls.
 */
export function toCallback<T, NoError>(
  promise: Promise<T>,
  callback: (error: Error | NoError, result: T) => unknown,
  noError: NoError,
): void {
  const rethrow = (error: unknown): void =>
    queueMicrotask(() => {
      throw error;
    });
  promise
    .then(
      (result) => void callback(noError, result),
      (error: Error) => void (callback as (error: Error) => unknown)(error),
    )
    .catch(rethrow);
}
