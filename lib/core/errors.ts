import { shared } from './shared';

/** Every code that a {@link SalternError} can have. docs/errors.md explains each. */
export type ErrorCode =
  | 'ERR_SALTERN_ABORTED'
  | 'ERR_SALTERN_AMBIGUOUS_HASH'
  | 'ERR_SALTERN_ASYNC_ONLY'
  | 'ERR_SALTERN_DATABASE'
  | 'ERR_SALTERN_DISPOSED'
  | 'ERR_SALTERN_FILE'
  | 'ERR_SALTERN_HASH_TOO_LONG'
  | 'ERR_SALTERN_INVALID_ARGUMENT'
  | 'ERR_SALTERN_INVALID_SALT'
  | 'ERR_SALTERN_LIMIT_EXCEEDED'
  | 'ERR_SALTERN_MALFORMED_HASH'
  | 'ERR_SALTERN_MISSING_DEPENDENCY'
  | 'ERR_SALTERN_NO_BINARY'
  | 'ERR_SALTERN_NO_PASSWORD_FIELD'
  | 'ERR_SALTERN_OUT_OF_MEMORY'
  | 'ERR_SALTERN_PASSWORD_TOO_LONG'
  | 'ERR_SALTERN_QUEUE_FULL'
  | 'ERR_SALTERN_SELF_TEST_FAILED'
  | 'ERR_SALTERN_UNKNOWN_PEPPER'
  | 'ERR_SALTERN_UNKNOWN_SCHEME'
  | 'ERR_SALTERN_UPGRADE_FAILED';

/** Marks an error as ours where its class cannot: one from another version, or a RangeError. */
const MARK: symbol = Symbol.for('saltern.error');

class OwnError extends Error {
  readonly code: ErrorCode;
  /** With ERR_SALTERN_QUEUE_FULL: about how long the queue will take to have room. */
  declare retryAfterMs?: number;
  /** With ERR_SALTERN_QUEUE_FULL: 503, under both names that web frameworks look for. */
  declare status?: number;
  declare statusCode?: number;
  /** With ERR_SALTERN_QUEUE_FULL: `Retry-After`, in seconds. */
  declare headers?: Record<string, string>;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    // Callers tell a cancellation by this name, as they do for fetch() and Node's own calls.
    this.name = code === 'ERR_SALTERN_ABORTED' ? 'AbortError' : 'SalternError';
    this.code = code;
  }
}

// Node prints an error under its class's name, which a bundler may change.
Object.defineProperty(OwnError, 'name', { value: 'SalternError' });
Object.defineProperty(OwnError.prototype, MARK, { value: true });
Object.defineProperty(OwnError, Symbol.hasInstance, {
  value(this: typeof OwnError, value: unknown): boolean {
    if (typeof value !== 'object' || value === null) return false;
    // A subclass keeps the usual meaning of instanceof.
    return this === OwnError
      ? MARK in value
      : Object.prototype.isPrototypeOf.call(this.prototype, value);
  },
});

/**
 * The class of every error that Saltern raises. Its message holds no password, pepper or digest.
 * @example if (error instanceof SalternError && error.code === 'ERR_SALTERN_QUEUE_FULL') retry();
 */
export const SalternError: typeof OwnError = shared('SalternError', () => OwnError);
export type SalternError = OwnError;

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SalternError {
  return error instanceof SalternError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  // Not instanceof: under Jest, Node's own errors come from another realm.
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

export function invalidArgument(message: string): SalternError {
  return new SalternError('ERR_SALTERN_INVALID_ARGUMENT', message);
}

/** For a drop-in whose package throws a RangeError. It passes for a SalternError too. */
export function outOfRange(message: string): RangeError {
  const error = Object.assign(new RangeError(message), { code: 'ERR_SALTERN_INVALID_ARGUMENT' });
  return Object.defineProperty(error, MARK, { value: true });
}

export function malformed(format: string, cause: string): SalternError {
  return new SalternError('ERR_SALTERN_MALFORMED_HASH', `damaged ${format} hash: ${cause}`);
}

export function outOfMemory(): SalternError {
  return new SalternError('ERR_SALTERN_OUT_OF_MEMORY', 'out of memory');
}
