// The bytes of a file or of standard input, unpacked, which can be read from the start again.
import { createReadStream, fstatSync, openSync, type Stats } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { hasCode, messageOf } from '../../core/errors';
import { fileError } from '../file-error';

/** Tables shrink to a tenth or so, and a bomb to a thousandth. */
const MAX_GZIP_RATIO = 250;
const GZIP_ALLOWANCE = 2 ** 22;
/** This much of a pipe is held, to be read again. */
const MAX_HELD_BYTES = 2 ** 26;

async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: 2 ** 16 });
  pipeline(Readable.from(chunks), stream, () => {}); // the loop hears of any error
  let size = 0;
  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > GZIP_ALLOWANCE + MAX_GZIP_RATIO * stream.bytesWritten)
        throw fileError(
          `the input unpacks to over ${MAX_GZIP_RATIO} times its size; if that is right, pipe it in through zcat`,
        );
      yield chunk;
    }
  } catch (error) {
    throw hasCode(error, 'ERR_SALTERN_FILE')
      ? error
      : fileError(`the gzip data is damaged: ${messageOf(error)}`, error);
  }
}

async function* followedBy(held: Buffer[], rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  while (held.length > 0) yield held.shift() as Buffer;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

export class Input {
  readonly file: Stats;
  isGzip = false;
  readonly #path: string;
  #stream: Readable;
  #chunks: AsyncIterator<Buffer>;
  #held: Buffer[] | undefined;
  #heldBytes = 0;
  #isBegun = false;

  /** The path `-` is standard input. */
  constructor(path: string) {
    let fd = 0;
    try {
      if (path !== '-') fd = openSync(path, 'r');
    } catch (error) {
      throw fileError(`cannot read the input: ${messageOf(error)}`, error);
    }
    this.file = fstatSync(fd);
    this.#path = path;
    this.#stream = path === '-' ? process.stdin : createReadStream(path, { fd });
    this.#chunks = this.#unpacked();
    this.#held = path !== '-' && this.file.isFile() ? undefined : [];
    if (!this.file.isDirectory()) return;
    this.close();
    throw fileError('the input is a folder, not a file');
  }

  /** The bytes of text, or 0 where that cannot be foreseen. */
  get size(): number {
    return this.file.isFile() && !this.isGzip ? this.file.size : 0;
  }

  /** Whether a pass that is not the last must stop here. */
  get isHoldingEnough(): boolean {
    return this.#heldBytes > MAX_HELD_BYTES;
  }

  /** From the start, each time. */
  async *read(turn?: 'last'): AsyncGenerator<Buffer> {
    const held = this.#held;
    if (held === undefined && this.#isBegun) {
      this.close();
      this.#stream = createReadStream(this.#path);
      this.#chunks = this.#unpacked();
    }
    this.#isBegun = true;
    if (held === undefined || turn === 'last') return yield* followedBy(held ?? [], this.#chunks);
    // These are copies, since the reader of UTF-16BE turns its bytes round in place.
    for (const chunk of held) yield Buffer.from(chunk);
    for await (const chunk of followedBy([], this.#chunks)) {
      held.push(Buffer.from(chunk));
      this.#heldBytes += chunk.length;
      yield chunk;
    }
  }

  close(): void {
    this.#stream.destroy();
  }

  async *#unpacked(): AsyncGenerator<Buffer> {
    const chunks: AsyncIterator<Buffer> = this.#stream[Symbol.asyncIterator]();
    let head = Buffer.alloc(0);
    while (head.length < 2) {
      const next = await chunks.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    this.isGzip = head[0] === 0x1f && head[1] === 0x8b;
    const all = followedBy([head], chunks);
    yield* this.isGzip ? gunzip(all) : all;
  }
}
