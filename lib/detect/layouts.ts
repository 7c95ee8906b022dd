// The ways in which a stored value may divide into a digest, a salt and fixed text.
import { fromHex } from '../core/encodings';
import { fromEitherBase64 } from '../formats/common/salt-column';
import { CHANGES } from '../formats/recipes/changes';
import { formatOf } from '../formats/recipes/hash-steps';
import { MIN_OUTPUT_BYTES } from '../formats/recipes/output';
import { isLabel, type Split, type Stated, splitsOf, statedIn } from './fields';

/** Here and in the whole search, a penalty says how unusual a choice is. The most usual come first. */
export interface LayoutGuess extends Pick<Split, 'fields' | 'layoutOf'> {
  penalty: number;
  /** The digest's bytes, or a text that is no encoding of bytes. */
  goal: Buffer;
  /**
   * The functions that make the stored text from those bytes, the outermost first. Or the name of the
   * format that the text is a whole hash in; or CRYPT_DIGEST.
   */
  encoding: ('hex' | 'base64' | 'upper' | 'unbinary')[] | string;
  salt: Buffer | undefined;
  salt2?: Buffer;
  stated: Stated;
  /** Nothing marks the salt's edge, so only a formula that uses it shows that it is one. */
  isCut?: boolean;
}

type Digest = Pick<LayoutGuess, 'penalty' | 'goal' | 'encoding'>;

/** The text is the last part of what crypt(3) gives. */
export const CRYPT_DIGEST = 'crypt';

const SEPARATORS = ['::', '--', '$$', ...':$.|;,#*-_ /+=@!~&%^\t'];
const DIGEST_SIZES = [16, 20, 32, 64, 48, 28, 24];
const SALT_SIZES = [16, 32, 8, 24, 64, 4, 10, 12, 20, 22, 40, 44];
const OUTER =
  /^(.*?)(\$2[abxy]?\$\d\d\$[./\w]{53}|\$argon2(?:id|i|d)(?:\$[\w=,+/]+){3,4})(?:(\W)(.*))?$/s;

/** A layout that has no fields apart from the digest and the salt. */
const fixed = (layout: string): Pick<LayoutGuess, 'fields' | 'layoutOf' | 'stated'> => ({
  fields: [],
  layoutOf: () => layout,
  stated: { numbers: new Map(), digests: [] },
});

function digestsIn(text: string): Digest[] {
  const isOfCrypt = /^[./A-Za-z0-9]+$/.test(text) && [22, 31, 43, 86].includes(text.length);
  const ofCrypt = { penalty: 0, goal: Buffer.from(text), encoding: CRYPT_DIGEST };
  return [...encodedDigestsIn(text), ...(isOfCrypt && !fromHex(text) ? [ofCrypt] : [])];
}

function encodedDigestsIn(text: string): Digest[] {
  const hex = fromHex(text);
  const bytes = hex ?? fromEitherBase64(text);
  if (bytes === null || bytes.length < MIN_OUTPUT_BYTES || bytes.length > 1024) return [];
  const outer = hex ? 'hex' : 'base64';
  const inside = bytes.toString('latin1');
  const innerHex = !hex && bytes.length >= 2 * MIN_OUTPUT_BYTES && fromHex(inside);
  // Old Node gave digests as Latin-1 text, which a careless Buffer then took for UTF-8.
  const narrowed = CHANGES.latin1(bytes);
  const [goal, ...encoding] = innerHex
    ? ([innerHex, outer, ...(/[A-F]/.test(inside) ? (['upper'] as const) : []), 'hex'] as const)
    : narrowed && narrowed.length >= 16 && narrowed.length < bytes.length - 2
      ? ([narrowed, outer, 'unbinary'] as const)
      : ([bytes, outer] as const);
  const looksHex = !hex && /^[0-9a-f]{12}|[0-9a-f]{16}$/i.test(text);
  return [{ penalty: (goal.length < 16 ? 3 : 0) + (looksHex ? 3 : 0), goal, encoding }];
}

function divided(
  text: string,
  layout: ReturnType<typeof fixed>,
  salt: string | Buffer | undefined,
  penalty: number,
): LayoutGuess[] {
  const format = formatOf(text)?.name;
  const digests = format
    ? [{ penalty: 0, goal: Buffer.from(text), encoding: format }]
    : digestsIn(text);
  return digests.map((digest) => ({
    ...digest,
    ...layout,
    salt: salt === undefined ? undefined : Buffer.from(salt),
    penalty: penalty + digest.penalty + (salt !== undefined && salt.length > text.length ? 1 : 0),
  }));
}

/** The salt may hold any character, the separator too. */
function inTwo(value: string, separator: string): LayoutGuess[] {
  const [first, last] = [value.indexOf(separator), value.lastIndexOf(separator)];
  const penalty = (first === last ? 0 : 1) + (/^[-_+/=]$/.test(separator) ? 2 : 0);
  const after = (at: number): string => value.slice(at + separator.length);
  return [
    ...divided(value.slice(0, first), fixed(`$hash${separator}$salt`), after(first), penalty),
    ...divided(after(last), fixed(`$salt${separator}$hash`), value.slice(0, last), penalty),
  ];
}

/** A digest and its salt in one text: side by side, or their bytes encoded together. */
function unseparated(
  text: string,
  layoutOf: (part: string) => ReturnType<typeof fixed>,
  penalty: number,
): LayoutGuess[] {
  const widths = DIGEST_SIZES.flatMap((size) => [
    2 * size,
    4 * Math.ceil(size / 3),
    Math.ceil((4 * size) / 3),
  ]);
  const cuts = [...new Set([...widths, ...SALT_SIZES.map((size) => text.length - size)])]
    .filter((width) => width > 0 && width < text.length)
    .flatMap((width) => [
      ...divided(text.slice(0, width), layoutOf('$hash$salt'), text.slice(width), penalty),
      ...divided(text.slice(-width), layoutOf('$salt$hash'), text.slice(0, -width), penalty),
    ]);
  const bytes = fromHex(text) ? null : fromEitherBase64(text);
  const packed = DIGEST_SIZES.flatMap((size) =>
    bytes === null || size >= bytes.length
      ? []
      : [
          {
            ...layoutOf('base64($hash$salt)'),
            goal: bytes.subarray(0, size),
            salt: bytes.subarray(size),
          },
          {
            ...layoutOf('base64($salt$hash)'),
            goal: bytes.subarray(-size),
            salt: bytes.subarray(0, -size),
          },
        ].map((parts): LayoutGuess => ({ ...parts, encoding: ['base64'], penalty })),
  );
  const rarity = ({ goal, salt }: LayoutGuess): number =>
    DIGEST_SIZES.includes(goal.length)
      ? 0
      : SALT_SIZES.slice(0, 2).includes(salt?.length ?? 0)
        ? 1
        : 2;
  const isUneven = ({ salt }: LayoutGuess): boolean => ![4, 8, 16, 32].includes(salt?.length ?? 0);
  return [
    // Text that is valid base64 as a whole is more likely one encoded value than two.
    ...cuts.map((each) => ({ ...each, penalty: each.penalty + rarity(each) + (bytes ? 1 : 0) })),
    ...packed.map((each) => ({ ...each, penalty: each.penalty + Number(isUneven(each)) })),
  ].map((each) => ({ ...each, isCut: true }));
}

/** Numbers of four bytes, then a salt and a digest, all encoded together. A version may come first. */
function afterHeader(
  text: string,
  layoutOf: (part: string) => ReturnType<typeof fixed>,
  penalty: number,
): LayoutGuess[] {
  const hex = fromHex(text);
  const bytes = hex ?? fromEitherBase64(text);
  if (bytes === null) return [];
  return [0, 1].flatMap((start) =>
    ['', 'le'].flatMap((order) => {
      const numbers: number[] = [];
      let at = start;
      for (; at + 4 < bytes.length && numbers.length < 4; at += 4) {
        const number = order ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
        if (number >= 2 ** 23) break;
        numbers.push(number);
      }
      const sizes = DIGEST_SIZES.filter((size) => numbers.length > 0 && at + size < bytes.length);
      return sizes.map((size): LayoutGuess => {
        const goal = bytes.subarray(-size);
        const salt = bytes.subarray(at, -size);
        const field = (each: string, i: number): string => {
          const isBits = each === '$length' && numbers[i] === 8 * size;
          return `uint32${order}(${isBits ? '$bits' : each[0] === '$' ? each : '$any'})`;
        };
        const packed = (texts: string[]): string =>
          `${hex ? 'hex' : 'base64'}(${start ? 'uint8($any)' : ''}${texts.map(field).join('')}$salt$hash)`;
        const isStated = [size, 8 * size, salt.length].some((each) => numbers.includes(each));
        return {
          // A number that may be the salt's length must not be taken for the digest's.
          fields: numbers.map((n) =>
            n === 8 * size ? `${size}` : n === salt.length ? '' : `${n}`,
          ),
          layoutOf(texts) {
            const around = layoutOf(packed(texts));
            return around.layoutOf(around.fields);
          },
          stated: statedIn([...numbers.map(String), ...layoutOf('').fields]),
          goal,
          salt,
          encoding: ['hex'],
          penalty: penalty + (isStated ? 0 : 1) + (SALT_SIZES.includes(salt.length) ? 0 : 1),
          isCut: true,
        };
      });
    }),
  );
}

/** Each field is taken for the digest, with each other for its salt. The rest are labels, or unknown. */
function inFields(
  { fields, keys, layoutOf, penalty }: Split,
  column: Buffer | undefined,
): LayoutGuess[] {
  const isNamed = (at: number, name: RegExp): boolean => name.test(keys?.[at] ?? '');
  return fields.flatMap((digest, hashAt) =>
    [-1, ...(column?.length ? [] : fields.keys())].flatMap((saltAt) => {
      const rest = fields.map((field) => (isLabel(field) ? field : '$any'));
      const others = rest.filter((_, i) => i !== hashAt && i !== saltAt);
      const unknowns = others.filter((field) => field === '$any').length;
      if (saltAt === hashAt || unknowns > 2 || fields[saltAt] === '') return [];
      const layoutWith = (part: string): ReturnType<typeof fixed> => ({
        fields: rest.map((field, i) => (i === hashAt ? part : i === saltAt ? '$salt' : field)),
        layoutOf,
        stated: statedIn(others),
      });
      const doubt = isLabel(fields[saltAt] ?? 'no salt here') || isNamed(hashAt, /salt/i) ? 3 : 0;
      const total = penalty + (keys ? 1 : 3) * unknowns + doubt - Number(isNamed(saltAt, /salt/i));
      const salt = saltAt < 0 ? column : fields[saltAt];
      const isAlone = saltAt < 0 && unknowns === 0 && !column?.length;
      const guesses = divided(digest, layoutWith('$hash'), salt, total);
      const secondAt = rest.findIndex((each, i) => each === '$any' && i !== hashAt && i !== saltAt);
      const withSecondSalt = (guess: LayoutGuess): LayoutGuess => ({
        ...guess,
        penalty: guess.penalty - (keys ? 0 : 2),
        fields: guess.fields.with(secondAt, '$salt2'),
        salt2: Buffer.from(fields[secondAt] as string),
      });
      return [
        ...guesses,
        ...(salt?.length && unknowns === 1 ? guesses.map(withSecondSalt) : []),
        ...(isAlone ? afterHeader(digest, layoutWith, total) : []),
        ...(isAlone ? unseparated(digest, layoutWith, total + 1) : []),
      ];
    }),
  );
}

function aroundOuter(value: string, column: Buffer | undefined): LayoutGuess[] {
  const [, before = '', hash, separator = '', after] = OUTER.exec(value) ?? [];
  if (hash === undefined) return [];
  const [, lead = '', edge = ''] = /^(.*?)(\W?)$/s.exec(before) ?? [];
  const isSalt = after === undefined && !isLabel(lead);
  const salt = isSalt ? lead : after;
  return [
    {
      ...fixed(
        isSalt
          ? `$salt${edge}$hash`
          : `${before}$hash${after === undefined ? '' : `${separator}$salt`}`,
      ),
      penalty: 0,
      goal: Buffer.from(hash),
      encoding: hash[1] === '2' ? 'bcrypt' : 'argon2',
      salt: salt === undefined ? column : Buffer.from(salt),
    },
  ];
}

export function layoutGuessesOf(value: string, column: Buffer | undefined): LayoutGuess[] {
  const outer = /^(?:a:\d+:\{|\{\s*")/.test(value) ? [] : aroundOuter(value, column);
  if (outer.length > 0) return outer;
  const whole = formatOf(value) ? divided(value, fixed('$hash'), column, 0) : [];
  return [...whole, ...dividedGuesses(value, column)];
}

function dividedGuesses(value: string, column: Buffer | undefined): LayoutGuess[] {
  const split = splitsOf(value)
    .flatMap((each) => inFields(each, column))
    // In `digest:`, the colon is more likely the edge of an empty salt than fixed text.
    .filter(
      ({ fields, layoutOf }) => column?.length || !/^\$hash\W$|^\W\$hash$/.test(layoutOf(fields)),
    );
  if (column?.length && split.length > 0) return split;
  if (column?.length) return dividedGuesses(value, undefined);
  const halves = SEPARATORS.filter((each) => value.includes(each)).flatMap((each) =>
    inTwo(value, each),
  );
  const isSeparated = [...split, ...halves].some(
    ({ penalty, salt }) => penalty <= 0 && salt?.length,
  );
  const all = [...split, ...halves, ...unseparated(value, fixed, isSeparated ? 6 : 1)].sort(
    (a, b) => a.penalty - b.penalty,
  );
  const layouts = all.map(({ fields, layoutOf, goal }) => `${goal.length} ${layoutOf(fields)}`);
  return all.filter((_, i) => layouts.indexOf(layouts[i] as string) === i);
}
