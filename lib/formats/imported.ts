// What importHash() writes where no common format can say how a hash was made:
//   $imported$v=1$e=<encoding>,b=<text before>,a=<text after>[,r=<rounds>]$<a hash in a common format>
// The inner hash is of the encoded password between those texts, which are in base64. With `r`, the
// inner hash is a bare digest, taken that many times over the last digest and the same input.
import { BCRYPT_KEY_BYTES } from '../algorithms/bcrypt-key';
import { type DigestName, stretch } from '../algorithms/digests';
import { malformed } from '../core/errors';
import { argon2 } from './argon2';
import { bcrypt } from './bcrypt';
import { base64Field, countOf, fieldsOf } from './common/fields';
import type { Hasher, Scheme } from './common/scheme';
import { kratos } from './kratos';
import { ldap } from './ldap';
import { pbkdf2 } from './pbkdf2';
import { CHANGES } from './recipes/changes';
import { scrypt } from './scrypt';

const name = 'imported';
const LAYOUT =
  /^(\$imported\$v=1\$e=(raw|utf16le|binary),b=([^$,]*),a=([^$,]*)(?:,r=(\d+))?\$)(.*)$/s;
const INNER: [RegExp, Scheme][] = [
  [/^\$2/, bcrypt],
  [/^\$argon2/, argon2],
  [/^\$pbkdf2/, pbkdf2],
  [/^\$scrypt/, scrypt],
  [/^\$hmac-/, kratos],
  [/^\{/, ldap],
];

export interface Preparation {
  encoding?: 'raw' | 'utf16le' | 'binary';
  before?: Buffer;
  after?: Buffer;
  rounds?: number;
}

export function formatImported(
  { encoding = 'raw', before, after, rounds }: Preparation,
  inner: string,
): string {
  if (encoding === 'raw' && !before?.length && !after?.length && rounds === undefined) return inner;
  const texts = `b=${before?.toString('base64') ?? ''},a=${after?.toString('base64') ?? ''}`;
  return `$imported$v=1$e=${encoding},${texts}${rounds === undefined ? '' : `,r=${rounds}`}$${inner}`;
}

function innerScheme(text: string): Scheme {
  const scheme = INNER.find(([prefix]) => prefix.test(text))?.[1];
  if (scheme) return scheme;
  throw malformed(name, 'its inner hash is missing; is the column too short?');
}

function repeated({ parameters }: Hasher, count: string, inputLength: number): Hasher {
  if (parameters?.saltLength !== 0) throw malformed(name, 'only a bare digest can have rounds');
  const rounds = countOf(name, 'round count', count, 1, 2 ** 32 - 1);
  return {
    parameters: { ...parameters, rounds },
    demands: { maxRounds: rounds * (1 + (inputLength >> 8)) },
    derive: (input) => stretch(parameters.digest as DigestName, [input], [input], rounds - 1),
  };
}

export const imported: Scheme = {
  name,
  split(stored) {
    if (!stored.startsWith('$imported$v=1$')) return null;
    const [header, , , , , rest = ''] = fieldsOf(name, LAYOUT, stored);
    const parts = innerScheme(rest).split(rest);
    if (parts === null)
      throw malformed(name, 'its inner hash is cut short; is the column too short?');
    return { ...parts, setting: header + parts.setting };
  },
  read(setting, digestLength) {
    const [, encoding, beforeText, afterText, count, rest = ''] = fieldsOf(name, LAYOUT, setting);
    const before = base64Field(name, 'salt', beforeText);
    const after = base64Field(name, 'salt', afterText);
    const scheme = innerScheme(rest);
    if (scheme === bcrypt && before.length >= BCRYPT_KEY_BYTES)
      throw malformed(
        name,
        `its salt fills the ${BCRYPT_KEY_BYTES} bytes that bcrypt reads, so any password would match`,
      );
    const once = scheme.read(rest, digestLength);
    const inner = count === undefined ? once : repeated(once, count, before.length + after.length);
    const { saltLength: _, ...parameters } = inner.parameters ?? {};
    return {
      ...inner,
      parameters: { inner: scheme.name, ...parameters },
      obsolete: true,
      attempts: undefined,
      derive(password) {
        const encoded = CHANGES[encoding as NonNullable<Preparation['encoding']>](password);
        return encoded === null ? [] : inner.derive(Buffer.concat([before, encoded, after]));
      },
    };
  },
};
