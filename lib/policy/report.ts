import { warn } from '../backend';
import { messageOf, SalternError } from '../core/errors';

export function upgradeFailure(cause: unknown): SalternError {
  // Only our own messages are known to hold no secret: a database's may quote the hash.
  const reason = cause instanceof SalternError ? messageOf(cause) : 'see its cause';
  return new SalternError(
    'ERR_SALTERN_UPGRADE_FAILED',
    `the password was right, but its hash was not upgraded: ${reason}`,
    { cause },
  );
}

/**
 * Tells of a fault that must not fail the call. Without a handler that works, it is a process
 * warning.
 */
export function report(error: SalternError, handler?: (error: SalternError) => unknown): void {
  const fallBack = (): void => warn(error.message, error.code);
  if (handler === undefined) fallBack();
  else (async () => handler(error))().catch(fallBack);
}
