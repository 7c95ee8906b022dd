// Splits a stored value into fields, and reads what they say: counts, costs and the name of a digest.
import { DIGEST_NAMES, type DigestName, findDigestName } from '../algorithms/digests';
import { leavesOf, STRUCTURES } from '../formats/recipes/structured';

export interface Split {
  penalty: number;
  fields: string[];
  /** In JSON, the key of each field. */
  keys?: string[];
  /** The layout that has these texts in the places of the fields. */
  layoutOf(texts: string[]): string;
}

/** What a value says about itself. */
export interface Stated {
  /** Each with the penalty of reading it so. */
  numbers: Map<number, number>;
  digests: DigestName[];
}

const MAX_FIELDS = 12;
/** No encoding of a salt or digest has these. A short `name=` counts as part of the separator. */
const SEPARATOR =
  /([$:|;,#*@!~&%^{}()[\]"\s]+(?:[A-Za-z_]{1,12}=(?=[^=]))?|^[A-Za-z_]{1,12}=(?=[^=]))/;
/** These may be part of a field as well. */
const DOUBTFUL_SEPARATORS = { '.': 0, '-': 1, _: 2, '/': 3, '+': 3, '=': 3 };

function splitText(value: string, separator: RegExp, penalty: number): Split {
  const pieces = value.split(separator);
  return {
    penalty,
    fields: pieces.filter((_, i) => i % 2 === 0),
    layoutOf: (texts) => pieces.map((piece, i) => (i % 2 ? piece : texts[i / 2])).join(''),
  };
}

function splitStructure(name: string, parsed: object): Split {
  const leaves = leavesOf(parsed);
  return {
    penalty: 0,
    fields: leaves.map(({ text }) => text),
    keys: leaves.map(({ path }) => path),
    layoutOf(texts) {
      // A null in a template matches anything.
      const left = texts.map((text) => (text === '$any' ? null : text));
      return `${name}(${JSON.stringify(parsed, (_, item) => (typeof item === 'object' ? item : left.shift()))})`;
    },
  };
}

export function splitsOf(value: string): Split[] {
  for (const [name, { parse }] of Object.entries(STRUCTURES)) {
    const parsed = parse(value);
    if (parsed)
      return [splitStructure(name, parsed)].filter(({ fields }) => fields.length <= MAX_FIELDS);
  }
  const finer = Object.entries(DOUBTFUL_SEPARATORS)
    .filter(([mark]) => value.includes(mark))
    .map(([mark, penalty]) =>
      splitText(value, new RegExp(`(${SEPARATOR.source.slice(1, -1)}|\\${mark}+)`), penalty),
    );
  return [splitText(value, SEPARATOR, 0), ...finer].filter(
    ({ fields }) => fields.length <= MAX_FIELDS,
  );
}

/** Whether a field is the same kind of text in every row: a name, a version or a number. */
export function isLabel(field: string): boolean {
  return /^(?:\d{0,10}|[0-9a-f]{1,6}|[a-z]{1,2}\d{0,2}|true|false|.{0,12}(?:md5|sha|pbkdf|crypt|hash|salt|hmac|pass|argon|shiro|base64|hex|utf)[\w-]{0,16})$/i.test(
    field,
  );
}

/** What a field may be as a number: in decimal, and in hex. */
export function numbersIn(field: string): { decimal: number; hex: number } {
  return {
    decimal: /^[1-9]\d{0,9}$/.test(field) ? Number(field) : Number.NaN,
    hex: /^[0-9a-f]{1,8}$/i.test(field) ? Number.parseInt(field, 16) : Number.NaN,
  };
}

export function statedIn(labels: string[]): Stated {
  const words = labels.flatMap(
    (label) => label.replace(/(?:sha|md|pbkdf|base|utf)[-_]?\d+/gi, '').match(/\d+/g) ?? [],
  );
  const readings = [...labels, ...words].map(numbersIn);
  // Digits alone are decimal, unless some field is plainly hex, or only in hex a power of two.
  const isHex = readings.some(
    ({ decimal, hex }) =>
      hex > 0 && (!(decimal > 0) || (hex > 255 && Number.isInteger(Math.log2(hex)))),
  );
  const numbers = readings.flatMap(({ decimal, hex }): [number, number][] => [
    [decimal, 0],
    [hex, isHex ? 0 : 5],
  ]);
  const names = labels.flatMap(
    (label) => label.match(/md[45]|sha[-_]?(?:3[-_]\d{3}|\d{3}|1)/gi) ?? [],
  );
  return {
    numbers: new Map(numbers.filter(([number]) => number > 0).sort((a, b) => b[1] - a[1])),
    digests: names.flatMap((name) => findDigestName(name, DIGEST_NAMES) ?? []),
  };
}
