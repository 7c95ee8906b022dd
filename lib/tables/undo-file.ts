// The old values of a table, written down before each is replaced. docs/tables.md has the format.
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import {
  closeSync,
  createReadStream,
  existsSync,
  fdatasyncSync,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { argon2Request } from '../algorithms/argon2';
import { runAsync, wiping, withPassword } from '../backend/task';
import { fromLosslessText, toLosslessText } from '../core/encodings';
import { invalidArgument, messageOf, SalternError } from '../core/errors';
import type { Password } from '../core/password';
import type { Column } from '../policy/stored';
import { fileError } from './file-error';
import { Lock } from './files/lock';
import { createPrivate, syncFolderOf } from './files/output';
import { listed } from './names';
import type { Change, OpenStore } from './store';

const HEADER = /^saltern-undo v=1 ([A-Za-z0-9+/]{22}==)\r?$/;
/** The second setting that RFC 9106 recommends. */
const COSTS = {
  type: 'argon2id',
  version: 19,
  memoryCost: 65_536,
  timeCost: 3,
  parallelism: 4,
} as const;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export const CUT_SHORT =
  'The undo file ends within a line. A run that was killed leaves it so, and loses nothing; but if the file was cut short, old hashes are missing from it.';

/** Which table a file is for. The server is left out, since it has other names from other machines. */
export interface UndoTable {
  format: string;
  database: string | null;
  table: string | null;
  column: string;
  saltColumn: string | null;
  key: string[];
}

/** What was written, and the hash and salt that the row had. */
export type UndoRecord = [written: string, hash: string, salt: string | null];

export const recordedCell = (cell: Column): string | null =>
  cell === null || cell === undefined ? null : toLosslessText(Buffer.from(cell));
export const cellFrom = (text: string, like: Column): NonNullable<Column> =>
  typeof like === 'string' ? text : fromLosslessText(text);

export function undoKeyOf(given: Password | undefined): Password {
  const key = given ?? process.env.SALTERN_UNDO_KEY ?? '';
  if (key.length > 0) return key;
  throw invalidArgument("--undo needs the file's passphrase, from SALTERN_UNDO_KEY or a prompt");
}

export function undoTableOf({ source, fullName }: OpenStore): UndoTable {
  const { format, database, column, saltColumn, key } = source;
  return { format, database, table: fullName ?? null, column, saltColumn, key };
}

export function checkSameTable(recorded: UndoTable, opened: UndoTable): void {
  const nameOf = ({ format, database, table, column, saltColumn }: UndoTable): string =>
    listed([format, database, table, column, saltColumn].filter((part) => part !== null));
  if (nameOf(recorded) !== nameOf(opened))
    throw fileError(
      `the undo file is for another table (${nameOf(recorded)}), and not this one (${nameOf(opened)})`,
    );
}

/** Where any symbolic links lead, even if there is no file yet. */
function targetOf(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found && !found.isFile()) throw fileError('--undo must name a regular file');
  if (found) return realpathSync(path);
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(realpathSync(dirname(path)), readlinkSync(path))) : path;
}

/** Only the last one can lack its line end. */
async function* linesOf(path: string): AsyncGenerator<{ text: string; isEnded: boolean }> {
  let rest = '';
  try {
    for await (const chunk of createReadStream(targetOf(path), 'latin1')) {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop() as string;
      for (const text of lines) yield { text, isEnded: true };
      if (rest.length > 2 ** 24) throw new Error('a line is too long');
    }
    if (rest !== '') yield { text: rest, isEnded: false };
  } catch (error) {
    throw fileError(`cannot read the undo file: ${messageOf(error)}`, error);
  }
}

/** Seals lines under one key. A line's number is authenticated, so none can be dropped or moved. */
class LineCipher {
  readonly #key: Buffer;
  #count = 0;

  private constructor(key: Buffer) {
    this.#key = key;
  }

  static async for(header: string, passphrase: Password): Promise<LineCipher> {
    const salt = HEADER.exec(header)?.[1];
    if (salt === undefined) throw fileError('--undo names a file that is no undo file');
    const input = { ...COSTS, salt: Buffer.from(salt, 'base64'), length: 32 };
    return new LineCipher(
      await runAsync(withPassword(passphrase, (bytes) => wiping(argon2Request(bytes, input)))),
    );
  }

  seal(value: unknown): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#key, nonce).setAAD(
      Buffer.from(`${this.#count++}`),
    );
    return Buffer.concat([
      nonce,
      cipher.update(JSON.stringify(value)),
      cipher.final(),
      cipher.getAuthTag(),
    ]).toString('base64');
  }

  open<T>(line: string): T {
    const bytes = Buffer.from(line, 'base64');
    try {
      const cipher = createDecipheriv('aes-256-gcm', this.#key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      })
        .setAAD(Buffer.from(`${this.#count}`))
        .setAuthTag(bytes.subarray(-TAG_BYTES));
      const text = Buffer.concat([
        cipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
        cipher.final(),
      ]);
      this.#count++;
      return JSON.parse(text.toString());
    } catch {
      throw fileError(
        this.#count === 0
          ? 'the passphrase does not open the undo file'
          : `line ${this.#count + 2} of the undo file is damaged`,
      );
    }
  }
}

export interface UndoContents {
  table: UndoTable;
  batches: AsyncGenerator<UndoRecord[]>;
  /** Known once the batches are read. `size` is that of the lines which opened, each with a line end. */
  end: { size: number; isCutShort: boolean };
}

async function read(
  path: string,
  passphrase: Password,
): Promise<(UndoContents & { cipher: LineCipher }) | undefined> {
  const lines = linesOf(path);
  const header: string = (await lines.next()).value?.text ?? '';
  if (statSync(path).size === 0) return undefined;
  const cipher = await LineCipher.for(header, passphrase);
  const end = { size: header.length + 1, isCutShort: false };
  async function* values(): AsyncGenerator<unknown> {
    for await (const { text, isEnded } of lines) {
      let value: unknown;
      try {
        value = cipher.open(text);
      } catch (error) {
        // A kill can leave half a line, whose rows were never written. A long first line was whole.
        if (isEnded || (end.size === header.length + 1 && text.length > 80)) throw error;
        end.isCutShort = true;
        return;
      }
      end.size += text.length + 1;
      yield value;
    }
  }
  const batches = values() as UndoContents['batches'];
  const table = (await batches.next()).value as UndoTable | undefined;
  return table && { table, batches, cipher, end };
}

/** Undefined for the file of a run that was killed before it wrote anything. */
export const readUndoFile: (
  path: string,
  passphrase: Password,
) => Promise<UndoContents | undefined> = read;

export class UndoWriter {
  /** Whether the earlier file ended within a line, which was dropped. */
  wasCutShort = false;
  readonly #lock: Lock;
  readonly #cipher: LineCipher;
  readonly #descriptor: number;
  #size: number;

  private constructor(path: string, lock: Lock, cipher: LineCipher) {
    this.#lock = lock;
    this.#cipher = cipher;
    this.#descriptor = openSync(path, 'a');
    this.#size = fstatSync(this.#descriptor).size;
  }

  /** Adds to the file of an earlier run on the same table, or else makes one. */
  static async open(given: string, passphrase: Password, table: UndoTable): Promise<UndoWriter> {
    let lock: Lock | undefined;
    try {
      const path = targetOf(given);
      lock = await Lock.take(`${path}.lock`);
      const earlier = existsSync(path) ? await read(path, passphrase) : undefined;
      if (earlier === undefined) return await UndoWriter.#create(path, lock, passphrase, table);
      checkSameTable(earlier.table, table);
      for await (const _ of earlier.batches);
      // The last line that opened may lack its line end, so that is written anew.
      lock.check();
      truncateSync(path, earlier.end.size - 1);
      const writer = new UndoWriter(path, lock, earlier.cipher);
      writer.wasCutShort = earlier.end.isCutShort;
      writer.#append('');
      return writer;
    } catch (error) {
      lock?.release();
      throw error instanceof SalternError
        ? error
        : fileError(`cannot write the undo file: ${messageOf(error)}`, error);
    }
  }

  static async #create(
    path: string,
    lock: Lock,
    passphrase: Password,
    table: UndoTable,
  ): Promise<UndoWriter> {
    const header = `saltern-undo v=1 ${randomBytes(16).toString('base64')}`;
    const cipher = await LineCipher.for(header, passphrase);
    lock.check();
    closeSync(createPrivate(path));
    const writer = new UndoWriter(path, lock, cipher);
    writer.#append(`${header}\n${cipher.seal(table)}`);
    syncFolderOf(path);
    return writer;
  }

  /** When it returns, the old values are on the disk. */
  record(changes: Change[]): void {
    const records = changes.map(({ row, value }) => [
      value,
      recordedCell(row.hash),
      recordedCell(row.salt),
    ]);
    if (records.length > 0) this.#append(this.#cipher.seal(records));
  }

  close(): void {
    closeSync(this.#descriptor);
    this.#lock.release();
  }

  #append(line: string): void {
    this.#lock.check();
    try {
      const { size, nlink } = fstatSync(this.#descriptor);
      if (size !== this.#size || nlink === 0) throw new Error('something else has changed it');
      this.#size += line.length + 1;
      writeFileSync(this.#descriptor, `${line}\n`);
      fdatasyncSync(this.#descriptor);
    } catch (error) {
      throw fileError(`cannot write the undo file: ${messageOf(error)}`, error);
    }
  }
}
