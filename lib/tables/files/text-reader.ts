// A file as text that can be written back byte for byte.
import { isUtf8 } from 'node:buffer';
import { refuseIfNotText } from './signatures';

/** 'bytes' holds one byte in each character, which keeps UTF-8 and every 8-bit code page intact. */
type Coding = 'bytes' | 'utf16le' | 'utf16be';

function codingOf(head: Buffer): { coding: Coding; markBytes: number } {
  const start = head.toString('hex', 0, 4);
  refuseIfNotText(head);
  if (start.startsWith('efbbbf')) return { coding: 'bytes', markBytes: 3 };
  if (start.startsWith('fffe')) return { coding: 'utf16le', markBytes: 2 };
  if (start.startsWith('feff')) return { coding: 'utf16be', markBytes: 2 };
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const sample = head.subarray(0, 512);
  const mostlyZero = (parity: number): boolean =>
    sample.filter((byte, i) => byte === 0 && i % 2 === parity).length > sample.length / 4;
  return { coding: mostlyZero(1) ? 'utf16le' : mostlyZero(0) ? 'utf16be' : 'bytes', markBytes: 0 };
}

/** A double-byte character of Shift-JIS. Its second byte may be a backslash or a bracket. */
export const SHIFT_JIS_PAIR = /([\x81-\x9f\xe0-\xfc])[\x40-\x7e\x80-\xfc]/g;

/** Kana give it away: their first bytes are rare in other code pages. */
function isShiftJis(bytes: Buffer): boolean {
  const decoded = (coding: string): string =>
    new TextDecoder(coding).decode(bytes, { stream: true });
  if (!decoded('utf-8').includes('\ufffd')) return false;
  const text = decoded('shift_jis');
  return !text.includes('\ufffd') && /[\u3041-\u30f6]/.test(text);
}

export class TextReader {
  /** The byte-order mark, if there is one. */
  readonly mark: Buffer;
  /** Read but not yet given out. At the end, the odd byte of damaged UTF-16. */
  rest: Buffer;
  /** The bytes in one character of the text. */
  readonly unitBytes: number;
  readonly #coding: Coding;
  readonly #isShiftJis: boolean;
  readonly #chunks: AsyncIterator<Buffer>;

  private constructor(head: Buffer, chunks: AsyncIterator<Buffer>) {
    const { coding, markBytes } = codingOf(head);
    this.#coding = coding;
    this.#isShiftJis = coding === 'bytes' && !isUtf8(head) && isShiftJis(head);
    this.unitBytes = coding === 'bytes' ? 1 : 2;
    this.#chunks = chunks;
    this.mark = head.subarray(0, markBytes);
    this.rest = head.subarray(markBytes);
  }

  static async open(stream: AsyncIterable<Buffer>): Promise<TextReader> {
    const chunks = stream[Symbol.asyncIterator]();
    let head = Buffer.alloc(0);
    while (head.length < 512) {
      const next = await chunks.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    return new TextReader(head, chunks);
  }

  /** The next piece of text, or null at the end. */
  async read(): Promise<string | null> {
    while (this.rest.length < this.unitBytes) {
      const next = await this.#chunks.next();
      if (next.done) return null;
      this.rest = this.rest.length === 0 ? next.value : Buffer.concat([this.rest, next.value]);
    }
    const whole = this.rest.subarray(0, this.rest.length - (this.rest.length % this.unitBytes));
    this.rest = this.rest.subarray(whole.length);
    if (this.#coding === 'bytes') return whole.toString('latin1');
    return (this.#coding === 'utf16be' ? whole.swap16() : whole).toString('utf16le');
  }

  encode(text: string): Buffer {
    const bytes = Buffer.from(text, this.#coding === 'bytes' ? 'latin1' : 'utf16le');
    return this.#coding === 'utf16be' ? bytes.swap16() : bytes;
  }

  /** What a piece of the text says: as UTF-8 where it is valid, else as Shift-JIS or Windows-1252. */
  readonly decode = (text: string): string => {
    if (this.#coding !== 'bytes' || !/[\x80-\xff]/.test(text)) return text;
    const bytes = Buffer.from(text, 'latin1');
    return isUtf8(bytes)
      ? bytes.toString()
      : new TextDecoder(this.#isShiftJis ? 'shift_jis' : 'windows-1252').decode(bytes);
  };

  /** For a part of a row that is not UTF-8, the bytes in the row that decode() made it from. */
  originalBytes(part: string, row: string): Buffer[] {
    if (this.#coding !== 'bytes' || !/[^\0-\x7f]/.test(part) || isUtf8(Buffer.from(row, 'latin1')))
      return [];
    const characters = (this.#isShiftJis ? row.match(SHIFT_JIS_PAIR) : null) ?? [];
    const raws = new Map(
      [...(row.match(/[\x80-\xff]/g) ?? []), ...characters].map((raw) => [this.decode(raw), raw]),
    );
    return [Buffer.from([...part].map((each) => raws.get(each) ?? each).join(''), 'latin1')];
  }

  readonly mask = (text: string): string =>
    this.#isShiftJis ? text.replace(SHIFT_JIS_PAIR, '$1_') : text;
}
