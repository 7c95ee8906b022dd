/**
 * `bcrypt/promises`, for the programs that import it. Saltern's own calls give native promises,
 * whatever is passed to use().
 * @module saltern/promises
 */
import { invalidArgument } from '../core/errors';

let Implementation: PromiseConstructor = Promise;

/**
 * Sets the promise class that promise() and reject() use.
 * @param implementation Such as Bluebird.
 */
export function use(implementation: PromiseConstructor): void {
  Implementation = implementation;
}

/** A promise that is rejected with this error. */
export function reject(error?: unknown): Promise<never> {
  return Implementation.reject(error);
}

/**
 * Calls a function that takes a Node-style callback last.
 * @param fn The function.
 * @param context Its `this`.
 * @param args Its arguments, without the callback.
 */
export function promise<T>(fn: unknown, context: unknown, args: ArrayLike<unknown>): Promise<T> {
  if (typeof fn !== 'function') return reject(invalidArgument('fn must be a function'));
  return new Implementation<T>((resolve, fail) => {
    fn.call(context, ...Array.from(args), (error: unknown, result: T) =>
      error ? fail(error) : resolve(result),
    );
  });
}
