import { backend } from '../backend';
import type { CipherHandle } from '../backend/interface';
import { sizedBytesOf } from '../core/arguments';
import { wipe } from '../core/password';

export const P_WORDS = 18;
export const BOX_WORDS = 256;

/**
 * What every cipher can do. Its key schedule is wiped when it is disposed of or
 * collected.
 */
export class BlowfishCipher {
  static readonly blockSize = 8;
  /** 0 means that keys vary in length. */
  static readonly keySize = 0;
  readonly blockSize = 8;

  readonly #handle: CipherHandle;

  /** Wipes `subkeys`. Null stands for the digits of pi. */
  protected constructor(subkeys: Uint8Array | null) {
    this.#handle = backend.openCipher(subkeys);
    wipe(subkeys ?? undefined);
  }

  /**
   * Encrypts one block.
   * @param block Exactly 8 bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_DISPOSED after dispose().
   */
  encrypt(block: Uint8Array | string): Buffer {
    return this.#transform(backend.encryptBlock, block);
  }

  /**
   * Decrypts one block.
   * @param block Exactly 8 bytes.
   * @throws ERR_SALTERN_INVALID_ARGUMENT for a wrong type or range.
   * @throws ERR_SALTERN_DISPOSED after dispose().
   */
  decrypt(block: Uint8Array | string): Buffer {
    return this.#transform(backend.decryptBlock, block);
  }

  /** A copy of the 18 round keys. */
  get pArray(): number[] {
    return this.#words().slice(0, P_WORDS);
  }

  /** A copy of the four S-boxes, of 256 words each. */
  get sBoxes(): number[][] {
    const words = this.#words().slice(P_WORDS);
    return [0, 1, 2, 3].map((box) => words.slice(box * BOX_WORDS, (box + 1) * BOX_WORDS));
  }

  /** Whether some S-box holds a value twice. */
  get isWeak(): boolean {
    return this.sBoxes.some((box) => new Set(box).size < BOX_WORDS);
  }

  /** Wipes the key schedule now. Any later use throws ERR_SALTERN_DISPOSED. */
  dispose(): void {
    backend.closeCipher(this.#handle);
  }

  #transform(transform: typeof backend.encryptBlock, block: unknown): Buffer {
    const bytes = sizedBytesOf(block, 'block', 8);
    try {
      return transform(this.#handle, bytes);
    } finally {
      wipe(bytes);
    }
  }

  #words(): number[] {
    const bytes = backend.readSubkeys(this.#handle);
    const words = Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readUInt32BE(4 * i));
    wipe(bytes);
    return words;
  }

  /** As dispose(), for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}
