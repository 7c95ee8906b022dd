import { SalternError } from '../core/errors';

export function fileError(message: string, cause?: unknown): SalternError {
  return new SalternError('ERR_SALTERN_FILE', message, { cause });
}
