// The ways in which a stored value may divide into a digest, a salt and fixed text.
import { fromHex } from '../../core/encodings';
import { MIN_OUTPUT_BYTES } from '../../schemes/recipes/output';
import { fromEitherBase64 } from '../../schemes/salt-column';

/** Here and in the whole search, a cost says how unusual a choice is. Cheap candidates come first. */
export interface Division {
  cost: number;
  layout: string;
  /** The digest's bytes, or the text of a bcrypt or Argon2 hash. */
  goal: Buffer;
  encoding: 'hex' | 'base64' | 'base64-hex' | 'base64-upper' | 'bcrypt' | 'argon2';
  salt: Buffer | undefined;
  /** Nothing marks the salt's edge, so only a formula that uses it shows that it is one. */
  isCut?: boolean;
}

type Digest = Pick<Division, 'cost' | 'goal' | 'encoding'>;

const SEPARATORS = ['::', '--', '$$', ...':$.|;,#*-_ /+=@!~&%^\t'];
const DIGEST_SIZES = [16, 20, 32, 64, 48, 28, 24];
const SALT_SIZES = [16, 32, 8, 24, 64, 4, 10, 12, 20, 22, 40, 44];
const LABEL =
  /^(?:\d{0,10}|[a-z]\d|.{0,12}(?:md5|sha|pbkdf|crypt|hash|salt|hmac|pass)[\w-]{0,12})$/i;
const OUTER =
  /^(.*?)(\$2[abxy]?\$\d\d\$[./\w]{53}|\$argon2(?:id|i|d)(?:\$[\w=,+/]+){3,4})(?:(\W)(.*))?$/s;

function digestsIn(text: string): Digest[] {
  const hex = fromHex(text);
  const bytes = hex ?? fromEitherBase64(text);
  if (bytes === null || bytes.length < MIN_OUTPUT_BYTES || bytes.length > 1024) return [];
  const spelled = bytes.toString('latin1');
  const inner = hex === null && bytes.length >= 2 * MIN_OUTPUT_BYTES ? fromHex(spelled) : null;
  const goal = inner ?? bytes;
  const encoding = hex
    ? 'hex'
    : !inner
      ? 'base64'
      : /[A-F]/.test(spelled)
        ? 'base64-upper'
        : 'base64-hex';
  return [
    {
      cost:
        (goal.length < 16 ? 3 : 0) + (!hex && /^[0-9a-f]{12}|[0-9a-f]{16}$/i.test(text) ? 3 : 0),
      goal,
      encoding,
    },
  ];
}

function divided(
  text: string,
  layout: string,
  salt: string | Buffer | undefined,
  cost: number,
): Division[] {
  return digestsIn(text).map((digest) => ({
    ...digest,
    layout,
    salt: salt === undefined ? undefined : Buffer.from(salt),
    cost: cost + digest.cost + (salt !== undefined && salt.length > text.length ? 1 : 0),
  }));
}

/** The salt may hold the separator too. */
function inTwo(value: string, separator: string): Division[] {
  const [first, last] = [value.indexOf(separator), value.lastIndexOf(separator)];
  const cost = (first === last ? 0 : 1) + (/^[-_+/=]$/.test(separator) ? 2 : 0);
  const after = (at: number): string => value.slice(at + separator.length);
  return [
    ...divided(value.slice(0, first), `$hash${separator}$salt`, after(first), cost),
    ...divided(after(last), `$salt${separator}$hash`, value.slice(0, last), cost),
  ];
}

/** Only what looks like a label or a parameter is taken for fixed text. */
function inFields(value: string, separator: string, column: Buffer | undefined): Division[] {
  const fields = value.split(separator);
  if (fields.length > 8 || fields.length < (column ? 2 : 3)) return [];
  return fields.flatMap((digest, hashAt) =>
    (column ? [-1] : [...fields.keys()]).flatMap((saltAt) => {
      const parts = fields.map((field, i) =>
        i === hashAt ? '$hash' : i === saltAt ? '$salt' : LABEL.test(field) ? field : '$any',
      );
      const unknowns = parts.filter((part) => part === '$any').length;
      if (saltAt === hashAt || unknowns > 1 || fields[saltAt] === '') return [];
      return divided(digest, parts.join(separator), column ?? fields[saltAt], 3 * unknowns);
    }),
  );
}

function cut(value: string, cost: number): Division[] {
  const widths = DIGEST_SIZES.flatMap((size) => [
    2 * size,
    4 * Math.ceil(size / 3),
    Math.ceil((4 * size) / 3),
  ]);
  const others = SALT_SIZES.map((size) => value.length - size);
  return [...new Set([...widths, ...others])]
    .filter((width) => width > 0 && width < value.length)
    .flatMap((width) => [
      ...divided(value.slice(0, width), '$hash$salt', value.slice(width), cost),
      ...divided(value.slice(-width), '$salt$hash', value.slice(0, -width), cost),
    ])
    .map((each) => ({
      ...each,
      isCut: true,
      cost:
        each.cost +
        (DIGEST_SIZES.includes(each.goal.length)
          ? 0
          : SALT_SIZES.slice(0, 2).includes(each.salt?.length ?? 0)
            ? 1
            : 2),
    }));
}

function packed(value: string): Division[] {
  const [, prefix = '', text = ''] = /^(\{[\w-]+\}|)(.*)$/s.exec(value) ?? [];
  const bytes = fromHex(text) ? null : fromEitherBase64(text);
  if (bytes === null) return [];
  return DIGEST_SIZES.filter((size) => size < bytes.length).flatMap((size) =>
    [
      { order: '$hash$salt', goal: bytes.subarray(0, size), salt: bytes.subarray(size) },
      { order: '$salt$hash', goal: bytes.subarray(-size), salt: bytes.subarray(0, -size) },
    ].map(({ order, ...parts }) => ({
      ...parts,
      layout: `${prefix}base64(${order})`,
      encoding: 'base64' as const,
      isCut: true,
      cost: 1,
    })),
  );
}

function aroundOuter(value: string, column: Buffer | undefined): Division[] {
  const [, before = '', hash, separator = '', after] = OUTER.exec(value) ?? [];
  if (hash === undefined) return [];
  const [, lead = '', edge = ''] = /^(.*?)(\W?)$/s.exec(before) ?? [];
  const isSalt = after === undefined && !LABEL.test(lead);
  const salt = isSalt ? lead : after;
  return [
    {
      cost: 0,
      layout: isSalt
        ? `$salt${edge}$hash`
        : `${before}$hash${after === undefined ? '' : `${separator}$salt`}`,
      goal: Buffer.from(hash),
      encoding: hash[1] === '2' ? 'bcrypt' : 'argon2',
      salt: salt === undefined ? column : Buffer.from(salt),
    },
  ];
}

export function divisionsOf(value: string, column: Buffer | undefined): Division[] {
  const outer = aroundOuter(value, column);
  if (outer.length > 0) return outer;
  const separators = SEPARATORS.filter((separator) => value.includes(separator));
  const [, label = '', rest = ''] = /^(\{[\w-]+\}|)(.*)$/s.exec(value) ?? [];
  const whole = divided(rest, `${label}$hash`, column, 0);
  if (column !== undefined) {
    const apart = [...whole, ...separators.flatMap((each) => inFields(value, each, column))];
    if (column.length > 0 && apart.length > 0) return apart;
  }
  const joined = separators.flatMap((each) => [
    ...inTwo(value, each),
    ...inFields(value, each, undefined),
  ]);
  const isSeparated = joined.some(({ cost }) => cost === 0);
  return [...whole, ...joined, ...cut(value, isSeparated ? 6 : 1), ...packed(value)];
}
