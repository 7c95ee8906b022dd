// The errors with which the queue sheds a call.
import { SalternError } from '../../core/errors';

const DEFAULT_RETRY_MS = 1000;

/** With the fields of an `http-errors` error, by which web frameworks answer 503. NestJS 12 needs `expose` too. */
function queueError(cause: string, waitMs: number): SalternError {
  const retryAfterMs = Math.ceil(waitMs) || DEFAULT_RETRY_MS;
  return Object.assign(new SalternError('ERR_SALTERN_QUEUE_FULL', `the hashing queue ${cause}`), {
    retryAfterMs,
    status: 503,
    statusCode: 503,
    expose: false,
    headers: { 'Retry-After': String(Math.ceil(retryAfterMs / 1000)) },
  });
}

export const fullError = (maxQueue: number, waitMs: number): SalternError =>
  queueError(`is full (maxQueue is ${maxQueue})`, waitMs);

export const lateError = (maxWaitMs: number, waitMs: number): SalternError =>
  queueError(`is too long (maxWaitMs is ${maxWaitMs})`, waitMs);
