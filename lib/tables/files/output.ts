// A file that appears whole or not at all, readable by its owner only.

import {
  closeSync,
  existsSync,
  fsyncSync,
  lstatSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { fileError } from '../file-error';

function isRunning(pid: number): boolean {
  if (!(pid > 0) || pid === process.pid) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  // A process that was killed stays in the table until its parent asks.
  const status = `/proc/${pid}/status`;
  return !(existsSync(status) && /^State:\s+Z/m.test(readFileSync(status, 'latin1')));
}

/** Made anew, so that it can be no link to another file and has no looser mode. */
export function createPrivate(path: string): number {
  rmSync(path, { force: true });
  return openSync(path, 'wx', 0o600);
}

export function lock(path: string): void {
  const holder = existsSync(path) ? Number(readFileSync(path, 'latin1')) : undefined;
  if (holder !== undefined && isRunning(holder)) {
    throw fileError(
      `process ${holder} is writing this output already; if it is not saltern, delete ${path}`,
    );
  }
  if (holder !== undefined) rmSync(path);
  writeFileSync(path, String(process.pid), { flag: 'wx', mode: 0o600 });
}

/** Makes a file's name last through a loss of power. Windows cannot open a folder. */
export function syncFolderOf(path: string): void {
  if (process.platform === 'win32') return;
  const descriptor = openSync(dirname(path), 'r');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

export class Output {
  readonly journalPath: string;
  readonly #path: string;
  readonly #partial: string;
  readonly #lock: string;
  readonly #isGzip: boolean;
  #descriptor: number | undefined;

  constructor(path: string, input: Stats, isGzip: boolean) {
    this.#isGzip = isGzip;
    this.#path = path;
    this.#partial = `${path}.partial`;
    this.#lock = `${path}.lock`;
    this.journalPath = `${path}.journal`;
    for (const name of [path, this.#partial, this.#lock, this.journalPath]) {
      const found = statSync(name, { throwIfNoEntry: false });
      if (found?.ino === input.ino && found.dev === input.dev)
        throw fileError('--out would replace the input; choose another name');
      if (found && !lstatSync(name).isFile())
        throw fileError(`${name} exists and is not a regular file`);
    }
    lock(this.#lock);
    this.#descriptor = createPrivate(this.#partial);
  }

  write(bytes: Buffer): void {
    // A gzip file may be a series of members.
    if (bytes.length > 0)
      writeFileSync(this.#descriptor as number, this.#isGzip ? gzipSync(bytes) : bytes);
  }

  commit(): void {
    fsyncSync(this.#descriptor as number);
    this.#close();
    renameSync(this.#partial, this.#path);
    // The journal may go only once the new name is on the disk.
    syncFolderOf(this.#path);
    rmSync(this.journalPath, { force: true });
  }

  /** Leaves only the journal, or after commit() only the output. */
  cleanUp(isJournalUseless: boolean): void {
    this.#close();
    if (isJournalUseless) rmSync(this.journalPath, { force: true });
    rmSync(this.#partial, { force: true });
    rmSync(this.#lock, { force: true });
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
