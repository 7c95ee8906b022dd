// Copies a table, wrapping its weak hashes: many at once, but written in order.
import { onAbort } from '../../core/abort';
import type { PasswordPolicy } from '../../policy';
import { lanesFor } from '../capacity';
import type { RowCounts } from '../counts';
import { isRowError, schemeToTryFirst, type WrapSettings } from '../progress';
import type { Entry, Table } from '.';
import type { Journal } from './journal';
import type { Output } from './output';

/** Enough waiting rows that no lane idles while the oldest is written. */
const BATCHES_AHEAD = 4;
const MAX_HELD_CHARACTERS = 2 ** 22;
const WRITE_CHARACTERS = 2 ** 16;

interface Slot {
  entry: Entry;
  /** Identifies the row in the journal; undefined if it is there already. */
  key: string | undefined;
  result: Promise<string | NodeJS.ErrnoException>;
  /** The rows between this weak one and the next. */
  following: string;
}

export class Wrapping {
  #bytesDone = 0;

  readonly #counts: RowCounts;
  readonly #settings: WrapSettings;
  readonly #table: Table;
  readonly #policy: PasswordPolicy;
  readonly #journal: Journal;
  readonly #output: Output;
  readonly #abort = new AbortController();
  readonly #slots: Slot[] = [];
  #held = 0;
  #unwritten = '';

  constructor(
    table: Table,
    settings: WrapSettings,
    counts: RowCounts,
    journal: Journal,
    output: Output,
  ) {
    this.#table = table;
    this.#settings = settings;
    this.#policy = settings.policy;
    this.#counts = counts;
    this.#journal = journal;
    this.#output = output;
  }

  async run(): Promise<void> {
    const window = BATCHES_AHEAD * lanesFor(this.#policy.target);
    const { reader } = this.#table;
    const { signal } = this.#settings;
    const stopWatching = signal && onAbort(signal, () => this.#abort.abort(signal.reason));
    try {
      this.#output.write(reader.mark);
      for await (const entries of this.#table.entries()) {
        for (const entry of entries) {
          this.#take(entry);
          while (this.#slots.length >= window || this.#held > MAX_HELD_CHARACTERS)
            await this.#finishOldest();
        }
        this.#report();
      }
      while (this.#slots.length > 0) await this.#finishOldest();
      this.#output.write(Buffer.concat([reader.encode(this.#unwritten), reader.rest]));
    } finally {
      stopWatching?.();
      this.#abort.abort();
    }
  }

  #take(entry: Entry): void {
    const finding = this.#counts.add(entry);
    const { raw } = entry.row;
    const doubt = finding?.verdict === 'weak' ? this.#settings.doubtOf?.(entry) : undefined;
    if (doubt !== undefined) {
      this.#counts.leaveWeak(doubt, entry.line);
    } else if (finding?.verdict === 'weak' && entry.column === -1) {
      this.#counts.leaveWeak('import it with importHash() first', entry.line);
    } else if (finding?.verdict === 'weak') {
      const key = JSON.stringify([
        entry.stored,
        finding.identity,
        this.#policy.wrappedLength(entry.stored),
        this.#settings.as,
      ]);
      const earlier = this.#journal.replay(key);
      if (earlier) this.#counts.resumed++;
      const result = earlier
        ? Promise.resolve(earlier)
        : this.#policy
            .wrap(entry.stored as string, {
              signal: this.#abort.signal,
              as: schemeToTryFirst(this.#settings, entry.stored),
              client: this.#settings.client,
            })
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

    const last = this.#slots.at(-1);
    if (last === undefined) {
      this.#emit(raw, raw.length);
    } else {
      last.following += raw;
      this.#held += raw.length;
    }
  }

  #report(): void {
    const { size } = this.#table.input;
    this.#counts.reportProgress(size > 0 ? Math.min(1, this.#bytesDone / size) : undefined);
  }

  async #finishOldest(): Promise<void> {
    const { entry, key, result, following } = this.#slots.shift() as Slot;
    const outcome = await result;
    let text = entry.row.raw;
    if (typeof outcome === 'string') {
      text = this.#table.replace(entry, outcome);
      this.#counts.wrapped++;
      this.#counts.needRoom(outcome.length);
    } else if (isRowError(outcome)) {
      this.#counts.leaveWeak(outcome.message, entry.line);
    } else {
      throw outcome;
    }
    if (key !== undefined) this.#journal.append(key, typeof outcome === 'string' ? outcome : '');
    const consumed = entry.row.raw.length + following.length;
    this.#held -= consumed;
    this.#emit(text + following, consumed);
    this.#report();
  }

  #emit(text: string, consumed: number): void {
    this.#bytesDone += consumed * this.#table.reader.unitBytes;
    this.#unwritten += text;
    if (this.#unwritten.length < WRITE_CHARACTERS) return;
    this.#output.write(this.#table.reader.encode(this.#unwritten));
    this.#unwritten = '';
  }
}
