import { type ErrorCode, MARK, SalternError as OwnError } from './error-class';
import { shared } from './shared';

export type { ErrorCode };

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
