// How a run over a table reports its progress, and what stops it.
import { abortError } from '../core/abort';
import { hasCode, SalternError } from '../core/errors';
import type { PasswordPolicy, Stored } from '../policy';
import type { Item } from './findings';

/** How far a run over a table has come. */
export interface Progress {
  /** Read so far. A database is read once before anything is written. */
  rows: number;
  wrapped: number;
  /** Those of them that an earlier run had computed. */
  resumed: number;
  /** From 0 to 1, where the end can be foreseen. */
  fraction: number | undefined;
}

export interface Watched {
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

export interface WrapSettings extends Watched {
  policy: PasswordPolicy;
  as?: string | undefined;
  /** Why a weak row is to be left as it is, if the accounts do not stand for it. */
  doubtOf?: ((item: Item) => string | undefined) | undefined;
  client?: string | null | undefined;
}

/** The `as` for one row. With accounts, any of several schemes will do to come first. */
export function schemeToTryFirst(
  { policy, as, doubtOf }: WrapSettings,
  stored: Stored,
): string | undefined {
  if (as !== undefined || doubtOf === undefined) return as;
  try {
    policy.checkWrap(stored);
    return undefined;
  } catch {
    return policy.identify(stored)?.scheme;
  }
}

/** Also the place where a run notices its signal. */
export function reportProgress({ signal, onProgress }: Watched, progress: Progress): void {
  onProgress?.(progress);
  if (signal?.aborted) throw abortError(signal);
}

/** These concern one row. Any other error ends the run. */
export function isRowError(error: unknown): boolean {
  return hasCode(error, 'ERR_SALTERN_HASH_TOO_LONG', 'ERR_SALTERN_AMBIGUOUS_HASH');
}

/** The same error, saying how far the run had come. */
export function withRowsWritten(error: unknown, count: number): unknown {
  if (!(error instanceof SalternError)) return error;
  const what = error.code === 'ERR_SALTERN_ABORTED' ? 'stopped' : error.message;
  const written = `${count} ${count === 1 ? 'row was' : 'rows were'} written`;
  return new SalternError(error.code, `${what}; ${written}`, { cause: error.cause });
}
