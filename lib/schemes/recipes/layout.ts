// Where a stored value keeps its digest, salt and round count, as in `$salt:$hash`.
import { fromHex } from '../../core/encodings';
import { invalidArgument } from '../../core/errors';
import { fromEitherBase64 } from '../salt-column';

export interface Fields {
  hash: string;
  /** In a packed layout, as base64. */
  salt: string;
  rounds: string | undefined;
}

export interface Layout {
  has: Record<'salt' | 'rounds', boolean>;
  isPacked: boolean;
  read(stored: string): Fields | null;
}

export interface Wanted {
  /** A pattern for the digest's text. */
  hash: string;
  /** The digest's bytes, if it has a fixed number. */
  bytes: number | undefined;
  usesSalt: boolean;
  saltLength: number | undefined;
}

const PACKED = /^(.*)base64\((\$salt\$hash|\$hash\$salt)\)$/s;
const FIELD = /(\$(?:hash|salt|rounds|any))/;
/** What Saltern writes. A layout that begins with any text must not take these for its own. */
const MODERN = /^\$(?:2[aby]|6|argon2(?:id|i|d)|scrypt|pbkdf2[-\w]*|bcrypt-sha256|saltern)\$/;

function packed(prefix: string, order: string, { bytes, saltLength }: Wanted): Layout {
  if (bytes === undefined) throw invalidArgument('layout: base64() needs a digest of fixed length');
  return {
    has: { salt: true, rounds: false },
    isPacked: true,
    read(stored) {
      const text = stored.slice(prefix.length);
      const all = stored.startsWith(prefix) && !fromHex(text) ? fromEitherBase64(text) : null;
      const rest = (all?.length ?? 0) - bytes;
      if (all === null || (saltLength === undefined ? rest < 1 : rest !== saltLength)) return null;
      const [hashAt, saltAt] = order === '$hash$salt' ? [0, bytes] : [rest, 0];
      return {
        hash: all.toString('hex', hashAt, hashAt + bytes),
        salt: all.toString('base64', saltAt, saltAt + rest),
        rounds: undefined,
      };
    },
  };
}

export function parseLayout(given: string, wanted: Wanted): Layout {
  const [, prefix, order] = PACKED.exec(given) ?? [];
  if (order !== undefined) return packed(prefix ?? '', order, wanted);

  // A policy joins a salt column to the value with a colon.
  const source = wanted.usesSalt && !given.includes('$salt') ? `${given}:$salt` : given;
  const patterns: Record<string, string> = {
    $hash: `(?<hash>${wanted.hash})`,
    $salt: `(?<salt>.${wanted.saltLength === undefined ? '*' : `{${wanted.saltLength}}`})`,
    $rounds: '(?<rounds>[1-9]\\d{0,9})',
    $any: '.{0,128}?',
  };
  const pieces = source.split(FIELD);
  let at = 0;
  const pattern = pieces.map((piece, i) => {
    if (i % 2 === 1 && pieces.indexOf(piece) < i)
      throw invalidArgument(`layout, at character ${at + 1}: ${piece} comes twice`);
    at += piece.length;
    return i % 2 === 1 ? patterns[piece] : piece.replace(/[^\w\u0080-\uffff]/g, '\\$&');
  });
  if (!pieces.includes('$hash')) throw invalidArgument('layout must hold $hash, as in $salt:$hash');
  const whole = new RegExp(`^${pattern.join('')}$`, 's');
  const beginsWithAnything = /^\$(?:salt|any)/.test(source);
  return {
    has: { salt: pieces.includes('$salt'), rounds: pieces.includes('$rounds') },
    isPacked: false,
    read(stored) {
      const { hash, salt = '', rounds } = whole.exec(stored)?.groups ?? {};
      return hash === undefined || (beginsWithAnything && MODERN.test(stored))
        ? null
        : { hash, salt, rounds };
    },
  };
}
