// What a run of wrap() has done so far.
import { abortError } from '../core/abort';
import { hasCode } from '../core/errors';
import type { PasswordPolicy } from '../migrate';
import { VERDICTS } from './census';
import { type Finding, type Place, Problems } from './findings';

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

export class Tally {
  readonly counts = { rows: 0, wrapped: 0, resumed: 0, unchanged: 0, kept: 0 };
  readonly problems = new Problems();
  /** The rows that were not wrapped, by verdict. */
  readonly left = Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0])) as Record<
    Finding['verdict'],
    number
  >;
  /** The longest wrapped hash. */
  width = 0;
  readonly #watched: Watched;

  constructor(watched: Watched) {
    this.#watched = watched;
  }

  wrapped(length: number): void {
    this.counts.wrapped++;
    this.width = Math.max(this.width, length);
  }

  /** For a row that stays unprotected. */
  keep(verdict: Finding['verdict'], reason: string, line: Place): void {
    this.counts.kept++;
    this.left[verdict]++;
    this.problems.add(verdict, reason, line);
  }

  /** For a row that is not weak. */
  pass(finding: Finding, line: Place): void {
    if ('reason' in finding) {
      this.keep(finding.verdict, finding.reason, line);
    } else {
      this.counts.unchanged++;
      this.left[finding.verdict]++;
    }
  }

  report(fraction?: number): void {
    const { rows, wrapped, resumed } = this.counts;
    reportProgress(this.#watched, { rows, wrapped, resumed, fraction });
  }
}
