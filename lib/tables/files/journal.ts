// The wrapped hashes of an unfinished run, so that the next need not compute them again.
//
// The first line is a hash of a fixed password, which tells whether the policy is still the same,
// pepper included. Then comes one line for each weak row, in order: a checksum and the result. The
// checksum covers the row's old hash, so a torn line or a changed input is never taken on trust.
import { createHash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fchmodSync,
  openSync,
  readSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import type { PasswordPolicy } from '../../policy';
import { createPrivate } from './output';

const CANARY = 'saltern wrap journal';

function lineFor(row: string, result: string): string {
  return `${createHash('sha256').update(`${result}\n${row}`).digest('base64').slice(0, 22)} ${result}`;
}

export class Journal {
  readonly #path: string;
  readonly #descriptor: number;
  #isReplaying = true;
  /** The bytes that have been replayed and found good. */
  #good = 0;
  #unread = '';

  private constructor(path: string) {
    this.#path = path;
    if (!existsSync(path)) closeSync(createPrivate(path));
    this.#descriptor = openSync(path, 'a+');
    fchmodSync(this.#descriptor, 0o600);
  }

  static async open(path: string, policy: PasswordPolicy): Promise<Journal> {
    const journal = new Journal(path);
    const exact = policy.extend({ allowDowngrade: true });
    const canary = journal.#peek() ?? '';
    if (exact.inspect(canary).verdict === 'current' && (await exact.verify(CANARY, canary))) {
      journal.#accept(canary);
    } else {
      journal.#stopReplaying();
      writeFileSync(journal.#descriptor, `${await exact.hash(CANARY)}\n`);
    }
    return journal;
  }

  /**
   * The earlier result for the next weak row. After the first row without one, there are no more.
   */
  replay(row: string): string | undefined {
    if (!this.#isReplaying) return undefined;
    const line = this.#peek();
    const result = line?.slice(line.indexOf(' ') + 1) ?? '';
    if (line === lineFor(row, result)) {
      this.#accept(line);
      return result;
    }
    this.#stopReplaying();
    return undefined;
  }

  append(row: string, result: string): void {
    writeFileSync(this.#descriptor, `${lineFor(row, result)}\n`);
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #peek(): string | undefined {
    if (!this.#unread.includes('\n')) {
      const chunk = Buffer.allocUnsafe(65_536);
      this.#unread = chunk.toString(
        'latin1',
        0,
        readSync(this.#descriptor, chunk, 0, chunk.length, this.#good),
      );
    }
    const end = this.#unread.indexOf('\n');
    return end < 0 ? undefined : this.#unread.slice(0, end);
  }

  #accept(line: string): void {
    this.#good += line.length + 1;
    this.#unread = this.#unread.slice(line.length + 1);
  }

  #stopReplaying(): void {
    this.#isReplaying = false;
    truncateSync(this.#path, this.#good); // by name: Windows refuses it on a handle that appends;
  }
}
