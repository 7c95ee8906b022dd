// Remembers right passwords for a while, for clients that send one with every request.
//
// Nothing is kept but a keyed digest of the password together with the stored hash. A new password or
// a lock changes the stored hash, so the old digest is never looked up again.
import { hmacOf } from '../algorithms/digests';
import { fillRandom } from '../backend';
import { checkObject, integerOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { type Password, wipe } from '../core/password';

/**
 * Takes a password that was right lately without a hash. findUser still runs, and a changed hash
 * ends the memory. A wrong password always takes the full work. Equal attempts of one client that
 * arrive together share one hash, except on the edge.
 */
export interface RememberOptions {
  /** How long after its check a password is taken without another. Default 300. */
  seconds?: number;
  /** The most that are kept; the oldest makes room. Default 10,000. */
  entries?: number;
}

/** Drawn at first use, since an edge runtime gives no random bytes while modules load. */
let key: Buffer | undefined;

/** Not from randomBytes(), whose result lies in the pool that every small Buffer can see. */
function newKey(): Buffer {
  const bytes = Buffer.alloc(32);
  fillRandom(bytes);
  return bytes;
}

/** `facts` are all else that the outcome depends on. JSON has no NUL, so the two cannot run together. */
export function fingerprintOf(password: Password, facts: unknown[]): string {
  key ??= newKey();
  // UTF-8 would make every lone surrogate the same.
  const bytes =
    typeof password === 'string' ? Buffer.from(password, 'utf16le') : Buffer.from(password);
  const message = Buffer.concat([
    Buffer.from(`${JSON.stringify([typeof password, ...facts])}\0`),
    bytes,
  ]);
  try {
    return hmacOf('sha256', key, message).toString('base64');
  } finally {
    wipe(bytes, message);
  }
}

interface Entry {
  checkedAt: number;
  scheme: string | null;
}

export class RememberedLogins {
  readonly #lifetimeMs: number;
  readonly #size: number;
  /** Oldest first. */
  readonly #entries = new Map<string, Entry>();

  constructor(options: RememberOptions) {
    checkObject(options, 'remember', ['seconds', 'entries']);
    const { seconds = 300, entries = 10_000 } = options;
    if (typeof seconds !== 'number' || !(seconds > 0 && Number.isFinite(seconds)))
      throw invalidArgument('remember.seconds must be a number above 0');
    this.#lifetimeMs = 1000 * seconds;
    this.#size = integerOf(entries, 'remember.entries', 1, 2 ** 23);
  }

  find(fingerprint: string): Entry | undefined {
    const entry = this.#entries.get(fingerprint);
    return entry && this.#isFresh(entry) ? entry : undefined;
  }

  add(fingerprint: string, scheme: string | null): void {
    this.#entries.delete(fingerprint);
    for (const [oldest, entry] of this.#entries) {
      if (this.#entries.size < this.#size && this.#isFresh(entry)) break;
      this.#entries.delete(oldest);
    }
    this.#entries.set(fingerprint, { checkedAt: Date.now(), scheme });
  }

  /** If the clock has been set back, the age is unknown. */
  #isFresh({ checkedAt }: Entry): boolean {
    const age = Date.now() - checkedAt;
    return age >= 0 && age < this.#lifetimeMs;
  }
}
