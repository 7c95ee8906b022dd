// Copies a table, wrapping its weak hashes: many at once, but written in order.
import type { PasswordPolicy } from '../migrate';
import { lanesFor } from './capacity';
import type { Entry, Table } from './files';
import type { Journal } from './files/journal';
import type { Output } from './files/output';
import { findingFor, Problems } from './findings';

/** Enough waiting rows that no lane idles while the oldest is written. */
const BATCHES_AHEAD = 4;
const MAX_HELD_CHARACTERS = 2 ** 22;
const WRITE_CHARACTERS = 2 ** 16;
/** These concern one row. Any other error ends the run. */
const ROW_ERRORS = ['ERR_SALTERN_HASH_TOO_LONG', 'ERR_SALTERN_AMBIGUOUS_HASH'];

interface Slot {
  entry: Entry;
  /** Identifies the row in the journal; undefined if it is there already. */
  key: string | undefined;
  result: Promise<string | NodeJS.ErrnoException>;
  /** The rows between this weak one and the next. */
  following: string;
}

export class Wrapping {
  readonly counts = { rows: 0, wrapped: 0, resumed: 0, unchanged: 0, kept: 0 };
  readonly problems = new Problems();
  /** The longest wrapped hash. */
  width = 0;
  bytesDone = 0;

  readonly #table: Table;
  readonly #policy: PasswordPolicy;
  readonly #journal: Journal;
  readonly #output: Output;
  readonly #abort = new AbortController();
  readonly #slots: Slot[] = [];
  #held = 0;
  #unwritten = '';

  constructor(table: Table, policy: PasswordPolicy, journal: Journal, output: Output) {
    this.#table = table;
    this.#policy = policy;
    this.#journal = journal;
    this.#output = output;
  }

  async run(): Promise<void> {
    const window = BATCHES_AHEAD * lanesFor(this.#policy.target);
    const { source } = this.#table;
    try {
      this.#output.write(source.mark);
      for await (const entries of this.#table.entries()) {
        for (const entry of entries) {
          this.#take(entry);
          while (this.#slots.length >= window || this.#held > MAX_HELD_CHARACTERS)
            await this.#settleOldest();
        }
      }
      while (this.#slots.length > 0) await this.#settleOldest();
      this.#output.write(Buffer.concat([source.encode(this.#unwritten), source.rest]));
    } finally {
      this.#abort.abort();
    }
  }

  #take(entry: Entry): void {
    const finding = findingFor(this.#policy, entry);
    const { raw } = entry.row;
    if (finding !== undefined) this.counts.rows++;
    if (finding?.verdict === 'weak') {
      const key = JSON.stringify([entry.stored, finding.identity]);
      const earlier = this.#journal.replay(key);
      if (earlier) this.counts.resumed++;
      const result = earlier
        ? Promise.resolve(earlier)
        : this.#policy
            .wrap(entry.stored as string, { signal: this.#abort.signal })
            .catch((error: Error) => error);
      this.#slots.push({
        entry,
        key: earlier === undefined ? key : undefined,
        result,
        following: '',
      });
      this.#held += raw.length;
      return;
    }

    if (finding !== undefined && 'reason' in finding)
      this.#keep(finding.verdict, finding.reason, entry);
    else if (finding !== undefined) this.counts.unchanged++;
    const last = this.#slots.at(-1);
    if (last === undefined) {
      this.#emit(raw, raw.length);
    } else {
      last.following += raw;
      this.#held += raw.length;
    }
  }

  #keep(verdict: string, reason: string, { line }: Entry): void {
    this.counts.kept++;
    this.problems.add(verdict, reason, line);
  }

  async #settleOldest(): Promise<void> {
    const { entry, key, result, following } = this.#slots.shift() as Slot;
    const outcome = await result;
    const { syntax, column } = this.#table.layout;
    let text = entry.row.raw;
    if (typeof outcome === 'string') {
      text = syntax.replace(entry.row, column, outcome);
      this.counts.wrapped++;
      this.width = Math.max(this.width, outcome.length);
    } else if (ROW_ERRORS.includes(outcome.code ?? '')) {
      this.#keep('weak', outcome.message, entry);
    } else {
      throw outcome;
    }
    if (key !== undefined) this.#journal.append(key, typeof outcome === 'string' ? outcome : '');
    const consumed = entry.row.raw.length + following.length;
    this.#held -= consumed;
    this.#emit(text + following, consumed);
  }

  #emit(text: string, consumed: number): void {
    this.bytesDone += consumed * this.#table.source.unitBytes;
    this.#unwritten += text;
    if (this.#unwritten.length < WRITE_CHARACTERS) return;
    this.#output.write(this.#table.source.encode(this.#unwritten));
    this.#unwritten = '';
  }
}
