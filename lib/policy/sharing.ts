// A table that other systems still read: what they all accept, and so what a policy may write to it.
import { BCRYPT_KEY_BYTES } from '../algorithms/bcrypt-key';
import { choiceOf } from '../core/arguments';
import { utf8TextOf } from '../core/encodings';
import { invalidArgument } from '../core/errors';
import type { Algorithm } from '../formats/common/scheme';
import {
  asDjango,
  asSha512Crypt,
  asSpring,
  asWerkzeug,
  type BcryptVersion,
  bcryptAs,
  type Spelling,
} from '../formats/spellings';
import type { Draft } from '../formats/writers';

interface System {
  /** The hashes that it accepts at its default settings. */
  reads: RegExp;
  /** Others that it can be set to write. One of those in the table is its own, and is left as it is. */
  mayWrite?: RegExp;
  /** Its default, for a target that is not given. */
  scheme: Algorithm['scheme'];
  mostPasswordBytes?: number;
}

const SYSTEMS = {
  // password_verify() takes more, but Laravel throws for what password_get_info() does not call bcrypt.
  php: { scheme: 'bcrypt', reads: /^\$2y\$/, mayWrite: /^\$argon2id?\$/ },
  django: {
    scheme: 'pbkdf2',
    reads: /^(?:pbkdf2_sha(?:1|256)|argon2|bcrypt_sha256)\$/,
    mayWrite: /^(?:scrypt|bcrypt)\$/,
  },
  werkzeug: { scheme: 'pbkdf2', reads: /^pbkdf2:/, mayWrite: /^scrypt:/ },
  spring: {
    scheme: 'bcrypt',
    reads: /^\{bcrypt\}\$2[aby]\$|^\{argon2\}/,
    mayWrite: /^\{(?:argon2|pbkdf2|scrypt)[@}]/,
  },
  jbcrypt: { scheme: 'bcrypt', reads: /^\$2a\$(?!31)/ },
  ruby: { scheme: 'bcrypt', reads: /^\$2[aby]\$/ },
  pgcrypto: { scheme: 'bcrypt', reads: /^\$2a\$/ },
  // `$6$` goes to the system's crypt(3), which has it on Linux.
  htpasswd: { scheme: 'bcrypt', reads: /^\$(?:2[ay]|6)\$/, mostPasswordBytes: 255 },
} satisfies Record<string, System>;

/** A system that reads the same table. `php` includes Laravel. */
export type OtherSystem = keyof typeof SYSTEMS;
const NAMES = Object.keys(SYSTEMS) as OtherSystem[];

/** Beside a system that reads only `$2a$`, this is all that PHP can have. Laravel must then be told to take it. */
const PLAIN_PHP: System = { ...SYSTEMS.php, reads: /^\$2[ay]\$/ };

export function systemNames(given: unknown): OtherSystem[] {
  return [
    ...new Set([given ?? []].flat().map((name) => choiceOf(name, 'each of sharedWith', NAMES))),
  ];
}

export const defaultSchemeFor = ([first]: readonly OtherSystem[]): Algorithm['scheme'] =>
  first ? SYSTEMS[first].scheme : 'bcrypt';

export class Sharing {
  readonly names: readonly OtherSystem[];
  readonly #systems: System[];
  readonly #spellings: Spelling[];

  /** Throws unless they all read the target. */
  constructor(
    names: readonly OtherSystem[],
    target: Algorithm,
    version: BcryptVersion | undefined,
  ) {
    const needs2a = names.includes('jbcrypt') || names.includes('pgcrypto');
    this.names = names;
    this.#systems = names.map((name) => (name === 'php' && needs2a ? PLAIN_PHP : SYSTEMS[name]));
    const isOf2y = names.includes('php') || names.includes('htpasswd');
    const chosen = version ?? (isOf2y && !needs2a ? '2y' : '2a');
    const inDjango = (version ?? '2b') === '2b' ? [asDjango] : [];
    this.#spellings = [bcryptAs(chosen), ...inDjango, asWerkzeug, asSpring(chosen), asSha512Crypt];

    const samples = ['$2a$10$', '$2y$10$', 'pbkdf2_sha256$', 'pbkdf2:', '{bcrypt}$2a$'];
    if (!samples.some((sample) => this.areReading(sample)))
      throw invalidArgument(`sharedWith: ${names.join(' and ')} have no format in common`);
    if (this.draftFor(target) === undefined)
      throw invalidArgument(
        `sharedWith: ${names.join(' and ')} cannot read the target, ${target.scheme}${target.scheme === 'pbkdf2' ? ` with ${target.digest}` : version ? ` as $${version}$` : ''}, at default settings; leave it out to get the best that is read`,
      );
  }

  /** Undefined unless they all read this algorithm in some spelling. */
  draftFor(algorithm: Algorithm): Draft | undefined {
    for (const spelling of this.#spellings) {
      const draft = spelling(algorithm);
      if (draft === undefined) continue;
      const sample = draft.format(Buffer.alloc(0));
      if (this.#systems.every(({ reads }) => reads.test(sample))) return draft;
    }
    return undefined;
  }

  /** Whether all of them can be expected to accept this stored value. */
  areReading(stored: string): boolean {
    return this.#systems.every(
      ({ reads, mayWrite }) => reads.test(stored) || mayWrite?.test(stored),
    );
  }

  /** Why a hash of this password would not open for the same texts on every side, if it would not. */
  objectionTo(password: Buffer, algorithm: Algorithm): string | undefined {
    const isPlainBcrypt = algorithm.scheme === 'bcrypt' && !this.names.includes('django');
    const limits = this.#systems.map(({ mostPasswordBytes }) => mostPasswordBytes ?? Infinity);
    const most = Math.min(isPlainBcrypt ? BCRYPT_KEY_BYTES : Infinity, ...limits);
    if (password.length > most) return `is over ${most} bytes`;
    if (password.includes(0) && (isPlainBcrypt || algorithm.scheme === 'sha512-crypt'))
      return 'holds a NUL';
    return utf8TextOf(password) === undefined ? 'is not UTF-8' : undefined;
  }
}

export const cannotWrap = (names: readonly OtherSystem[]): string =>
  `the policy is shared with ${names.join(' and ')}, which cannot read a wrapped hash; wrap once sharedWith is taken off`;
