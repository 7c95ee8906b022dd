// What is read or written in an SQLite file itself, as sqlite.org/fileformat.html lays it out.
import { closeSync, fsyncSync, openSync, readSync, statSync, writeSync } from 'node:fs';
import { SQLITE } from '../files/signatures';

const HEADER_BYTES = 100;
const [INTERIOR_INDEX, INTERIOR_TABLE, LEAF_INDEX, LEAF_TABLE] = [2, 5, 10, 13];

/** Closing any descriptor of a file drops all of the process's POSIX locks on it, SQLite's too. So these stay open. */
const descriptors = new Map<string, number>();

/** Undefined, without calling `use`, if it is no SQLite file. */
function withFile<T>(
  path: string,
  flags: 'r' | 'r+',
  use: (descriptor: number) => T,
): T | undefined {
  const stats = statSync(path);
  if (!stats.isFile()) return undefined;
  const key = [stats.dev, stats.ino, flags].join();
  const descriptor = descriptors.get(key) ?? openSync(path, flags);
  let isSqlite = false;
  try {
    isSqlite = bytesAt(descriptor, 0, SQLITE.length).toString('latin1') === SQLITE;
    return isSqlite ? use(descriptor) : undefined;
  } finally {
    descriptors.delete(key);
    if (isSqlite && process.platform !== 'win32') descriptors.set(key, descriptor);
    else closeSync(descriptor);
  }
}

function bytesAt(descriptor: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(descriptor, bytes, 0, length, position);
  return bytes;
}

export function isSqliteFile(path: string): boolean {
  try {
    return withFile(path, 'r', () => true) ?? false;
  } catch {
    return false; // the reader of files says why
  }
}

type Range = [start: number, end: number];

/** Of a page of a table or index, whose header is at `at`: the bytes that hold nothing, and the pages below it. */
function readTreePage(page: Buffer, at: number): { unused: Range[]; children: number[] } {
  const type = page.readUInt8(at);
  const isInterior = type === INTERIOR_INDEX || type === INTERIOR_TABLE;
  if (!isInterior && type !== LEAF_INDEX && type !== LEAF_TABLE)
    throw new Error('a page is damaged');
  const pointers = at + (isInterior ? 12 : 8);
  const count = page.readUInt16BE(at + 3);
  const unused: Range[] = [[pointers + 2 * count, page.readUInt16BE(at + 5) || 65_536]];
  // Each free block begins with the place of the next, and its own size.
  for (let block = page.readUInt16BE(at + 1); block > 0; block = page.readUInt16BE(block)) {
    if (block < (unused.at(-1) as Range)[1]) throw new Error('a page is damaged');
    unused.push([block + 4, block + Math.max(4, page.readUInt16BE(block + 2))]);
  }
  const cells = Array.from({ length: isInterior ? count : 0 }, (_, i) =>
    page.readUInt32BE(page.readUInt16BE(pointers + 2 * i)),
  );
  return { unused, children: isInterior ? [...cells, page.readUInt32BE(at + 8)] : [] };
}

/**
 * Overwrites the free pages, and the unused parts of the trees at `roots`. No reader looks at those bytes,
 * so nothing moves, and a crash does no harm. The caller keeps all writers out, and has emptied any log.
 */
export function zeroUnusedBytes(path: string, roots: number[]): void {
  withFile(path, 'r+', (descriptor) => {
    const header = bytesAt(descriptor, 0, HEADER_BYTES);
    const size = header.readUInt16BE(16) === 1 ? 65_536 : header.readUInt16BE(16);
    if (header[20] !== 0) throw new Error('an extension keeps data of its own in each page');
    const seen = new Set<number>();
    const pageAt = (number: number): Buffer => {
      if (number < 1 || seen.has(number)) throw new Error('a page is damaged');
      seen.add(number);
      return bytesAt(descriptor, (number - 1) * size, size);
    };
    const zeros = Buffer.alloc(size);
    const zero = (number: number, page: Buffer, [start, end]: Range): void => {
      if (end > size || end < start) throw new Error('a page is damaged');
      if (zeros.compare(page, start, end, start, end) !== 0)
        writeSync(descriptor, zeros, 0, end - start, (number - 1) * size + start);
    };

    for (const pending = [...roots]; pending.length > 0; ) {
      const number = pending.pop() as number;
      const page = pageAt(number);
      const { unused, children } = readTreePage(page, number === 1 ? HEADER_BYTES : 0);
      for (const range of unused) zero(number, page, range);
      pending.push(...children);
    }
    // A trunk of the free list has the next trunk, a count, and that many free pages.
    for (let trunk = header.readUInt32BE(32); trunk > 0; ) {
      const page = pageAt(trunk);
      const end = 8 + 4 * page.readUInt32BE(4);
      zero(trunk, page, [end, size]);
      for (let at = 8; at < end; at += 4)
        zero(page.readUInt32BE(at), pageAt(page.readUInt32BE(at)), [0, size]);
      trunk = page.readUInt32BE(0);
    }
    fsyncSync(descriptor);
  });
}
