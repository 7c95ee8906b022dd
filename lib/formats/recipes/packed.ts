// A field whose bytes are encoded together: any numbers, and then the salt and the digest.
import { fromHex } from '../../core/encodings';
import { fromEitherBase64 } from '../common/salt-column';

const NUMBER = /uint(8|16|32)(le)?\((\$(?:rounds|N|r|p|length|bits|any))\)/g;
const ANY_NUMBER = NUMBER.source.replace(/(?<!\\)\((?!\?)/g, '(?:');
const BOTH = '(?:\\$salt\\$hash|\\$hash\\$salt)\\)';
export const PACKED = new RegExp(`(?:base64\\(|hex\\(${ANY_NUMBER})(?:${ANY_NUMBER})*${BOTH}`);

export interface Unpacked {
  /** In hex. */
  hash: string;
  salt: Buffer;
  /** In decimal, by their names in the layout. `$bits` is given as `$length`. */
  numbers: Record<string, string | undefined>;
}

const numbersOf = (field: string): { bytes: number; isLittle: boolean; name: string }[] =>
  [...field.matchAll(NUMBER)].map(([, bits, order, name = '']) => ({
    bytes: Number(bits) / 8,
    isLittle: order === 'le',
    name,
  }));

/** The digest has the length that the field states, or else `digestBytes`, or else all that the salt leaves. */
export function unpack(
  field: string,
  text: string,
  digestBytes: number | undefined,
  saltLength: number | undefined,
): Unpacked | null {
  const hex = fromHex(text);
  let rest = field.startsWith('hex') ? hex : hex ? null : fromEitherBase64(text);
  if (rest === null) return null;
  const numbers: Unpacked['numbers'] = {};
  for (const { bytes, isLittle, name } of numbersOf(field)) {
    if (rest.length < bytes) return null;
    const number = isLittle ? rest.readUIntLE(0, bytes) : rest.readUIntBE(0, bytes);
    if (name === '$bits') numbers.$length = String(number / 8);
    else numbers[name] = String(number);
    rest = rest.subarray(bytes);
  }
  const length = Number(numbers.$length ?? digestBytes ?? rest.length - (saltLength as number));
  const left = rest.length - length;
  if (!Number.isInteger(length) || (saltLength === undefined ? left < 1 : left !== saltLength))
    return null;
  const [hashAt, saltAt] = field.includes('$hash$salt') ? [0, length] : [left, 0];
  return {
    hash: rest.toString('hex', hashAt, hashAt + length),
    salt: rest.subarray(saltAt, saltAt + left),
    numbers,
  };
}

export function pack(field: string, { hash, salt, numbers }: Unpacked): string {
  const header = numbersOf(field).map(({ bytes, isLittle, name }) => {
    const number = name === '$bits' ? 8 * Number(numbers.$length) : Number(numbers[name] ?? 0);
    const word = Buffer.alloc(4);
    word.writeUInt32LE(number >>> 0);
    return isLittle ? word.subarray(0, bytes) : word.subarray(0, bytes).reverse();
  });
  const digest = Buffer.from(hash, 'hex');
  const parts = field.includes('$hash$salt') ? [digest, salt] : [salt, digest];
  return Buffer.concat([...header, ...parts]).toString(field.startsWith('hex') ? 'hex' : 'base64');
}
