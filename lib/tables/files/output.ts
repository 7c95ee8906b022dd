// A file that appears whole or not at all, readable by its owner only.

import {
  closeSync,
  fsyncSync,
  lstatSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { fileError } from '../file-error';
import { Lock } from './lock';

/** Made anew, so that it can be no link to another file and has no looser mode. */
export function createPrivate(path: string): number {
  rmSync(path, { force: true });
  return openSync(path, 'wx', 0o600);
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
  readonly #lock: Lock;
  readonly #isGzip: boolean;
  #descriptor: number | undefined;

  private constructor(path: string, lock: Lock, isGzip: boolean) {
    this.#isGzip = isGzip;
    this.#path = path;
    this.#partial = `${path}.partial`;
    this.#lock = lock;
    this.journalPath = `${path}.journal`;
    this.#descriptor = createPrivate(this.#partial);
  }

  static async open(path: string, input: Stats, isGzip: boolean): Promise<Output> {
    for (const name of ['', '.partial', '.lock', '.journal'].map((ending) => path + ending)) {
      const found = statSync(name, { throwIfNoEntry: false });
      if (found?.ino === input.ino && found.dev === input.dev)
        throw fileError('--out would replace the input; choose another name');
      if (found && !lstatSync(name).isFile())
        throw fileError(`${name} exists and is not a regular file`);
    }
    return new Output(path, await Lock.take(`${path}.lock`), isGzip);
  }

  write(bytes: Buffer): void {
    // A gzip file may be a series of members.
    if (bytes.length > 0)
      writeFileSync(this.#descriptor as number, this.#isGzip ? gzipSync(bytes) : bytes);
  }

  commit(): void {
    fsyncSync(this.#descriptor as number);
    this.#close();
    this.#lock.check();
    renameSync(this.#partial, this.#path);
    // The journal may go only once the new name is on the disk.
    syncFolderOf(this.#path);
    rmSync(this.journalPath, { force: true });
  }

  /** Leaves only the journal, or after commit() only the output. */
  cleanUp(isJournalUseless: boolean): void {
    this.#close();
    this.#lock.release(() => {
      if (isJournalUseless) rmSync(this.journalPath, { force: true });
      rmSync(this.#partial, { force: true });
    });
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
