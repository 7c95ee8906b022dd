// Where a stored value keeps its digest, salt and parameters, as in `$salt:$hash`.
import { DIGEST_NAMES, findDigestName } from '../../algorithms/digests';
import { fromLosslessText, toLosslessText } from '../../core/encodings';
import { invalidArgument } from '../../core/errors';
import { isLockMarked, modernPrefixOf } from '../common/labels';
import { saltsBeforeBlanks } from '../common/salt-column';
import { PACKED, pack, unpack } from './packed';
import { PARAMETERS, type Parameter } from './parse';
import { fixedText, matcherOf, type Piece } from './pattern';
import { leavesOf, parseJson, STRUCTURES } from './structured';

export interface Fields {
  hash: string;
  salt: Buffer;
  salt2: Buffer;
  /** In the order of the layout's `parameters`. */
  parameters: string[];
}

export interface Layout {
  parameters: Parameter[];
  /** The salt's and the digest's bytes are encoded together. */
  isPacked: boolean;
  /** A table may keep the salt apart. */
  needsColumn: boolean;
  skipsFields: boolean;
  read(value: string, column: Buffer | undefined): (Fields & { usesColumn: boolean }) | null;
  /** The value with these fields: with its salt, and as it stands beside a salt column. */
  write(fields: Fields): string[];
}

export interface Wanted {
  /** The digest's text. */
  hash: Piece;
  /** The digest's bytes, if it has a fixed number. */
  bytes: number | undefined;
  usesSalt: boolean;
  usesSalt2: boolean;
  saltLength: number | undefined;
  /** Those that the formula uses. */
  parameters: readonly Parameter[];
}

/** The text of each field, by its name in the layout. */
type Texts = Record<string, string | undefined>;
type Matcher = (value: string) => Texts | null;

const STRUCTURED = /^(json|serialize)\(([[{].*)\)$|^json\(/s;
const MAX_FIELDS = 16;
const OPEN = { least: 0, most: Number.POSITIVE_INFINITY };

/** Older layouts have fixed text such as `$p`, so those names are fields only if the formula has them. */
function fieldPattern({ parameters, usesSalt2 }: Wanted): RegExp {
  const numbers = ['rounds', ...parameters.map((name) => `${name}\\b(?!=)`)].join('|');
  return new RegExp(
    `(${PACKED.source}|hex\\(\\$(?:${numbers})\\)|\\$(?:hash|${usesSalt2 ? 'salt2|' : ''}salt|any|${numbers}))`,
  );
}

function pieceFor(field: string, { hash, saltLength }: Wanted): Piece {
  if (field === '$hash') return { ...hash, field };
  if (field === '$any') return { field, least: 0, most: 128, isLazy: true };
  if (field === '$salt')
    return saltLength === undefined
      ? { field, ...OPEN }
      : { field, least: saltLength, most: saltLength };
  if (field === '$salt2' || PACKED.test(field)) return { field, ...OPEN };
  if (field === '$digest')
    return { field, least: 3, most: 11, accepts: (text) => !!findDigestName(text, DIGEST_NAMES) };
  const digits = field.startsWith('hex') ? /^[0-9a-f]+$/i : /^[1-9]\d*$/;
  return { field, least: 1, most: 10, accepts: (text) => digits.test(text) };
}

function piecesOf(layoutText: string, wanted: Wanted): Piece[] {
  return layoutText
    .split(fieldPattern(wanted))
    .flatMap((text, i) => (i % 2 === 1 ? pieceFor(text, wanted) : text ? fixedText(text) : []));
}

/**
 * A lock is a mark before the value. It may be read only as fixed text or as the start of a salt: if
 * it is a lock after all, that salt is wrong, and no password matches. Any other field would swallow
 * it. Likewise a hash in a modern format is not cut into fields, unless the layout has its prefix.
 */
function mayBegin(value: string, pieces: Piece[], texts: string[], { usesSalt }: Wanted): boolean {
  const first = texts.findIndex((text) => text !== '');
  const { field } = pieces[first] as Piece;
  if (isLockMarked(value) && field !== undefined && !(field === '$salt' && usesSalt)) return false;
  const prefix = modernPrefixOf(value);
  if (prefix === undefined) return true;
  return (
    (field === undefined || field === '$hash') && (texts[first] as string).length >= prefix.length
  );
}

function textMatcher(layoutText: string, wanted: Wanted): Matcher {
  const pieces = piecesOf(layoutText, wanted);
  const match = matcherOf(pieces);
  return (value) => {
    const texts = match(value);
    if (texts === null || (value !== '' && !mayBegin(value, pieces, texts, wanted))) return null;
    const fields: Texts = {};
    for (const [i, { field }] of pieces.entries()) if (field) fields[field] = texts[i];
    return fields;
  };
}

/** Undefined for a layout of plain text. The template is JSON, whichever structure it stands for. */
function structureOf(
  layoutText: string,
): ((typeof STRUCTURES)['json'] & { template: object }) | undefined {
  const [found, name = 'json', text = ''] = STRUCTURED.exec(layoutText) ?? [];
  if (found === undefined || !layoutText.endsWith(')')) return undefined;
  const template = parseJson(text);
  if (template) return { ...STRUCTURES[name as keyof typeof STRUCTURES], template };
  throw invalidArgument(`layout: ${name}() must hold an object or an array`);
}

/** Each string of a template is a layout for what the value has in that place. */
function matcherFor(layoutText: string, wanted: Wanted): Matcher {
  const structure = structureOf(layoutText);
  if (structure === undefined) return textMatcher(layoutText, wanted);
  const leaves = leavesOf(structure.template).map(({ path, text }) => ({
    path,
    match: textMatcher(text, wanted),
  }));
  return (value) => {
    const found = new Map(leavesOf(structure.parse(value)).map(({ path, text }) => [path, text]));
    const parts = leaves.map(({ path, match }) =>
      found.has(path) ? match(found.get(path) as string) : null,
    );
    return parts.includes(null) ? null : Object.assign({}, ...parts);
  };
}

function filledIn(layoutText: string, wanted: Wanted, textOf: (field: string) => string): string {
  const fill = (layout: string): string =>
    piecesOf(layout, wanted)
      .map(({ field, text }) => text ?? textOf(field as string))
      .join('');
  const structure = structureOf(layoutText);
  if (structure === undefined) return fill(layoutText);
  const copy = JSON.stringify(structure.template, (_, item) =>
    typeof item === 'string' ? fill(item) : item,
  );
  return structure.write(JSON.parse(copy));
}

const namesIn = (fields: string[]): string[] =>
  fields.flatMap((field) => field.replace('$bits', '$length').match(/\$\w+/g) ?? []);

function checkedFields(layoutText: string, wanted: Wanted): string[] {
  const fields = piecesOf(layoutText, wanted).flatMap(({ field }) => field ?? []);
  const names = namesIn(fields);
  const twice = names.find((name, i) => name !== '$any' && names.indexOf(name) < i);
  if (twice)
    throw invalidArgument(
      `layout, at character ${layoutText.lastIndexOf(twice) + 1}: ${twice} comes twice`,
    );
  if (fields.length > MAX_FIELDS) throw invalidArgument(`layout has over ${MAX_FIELDS} fields`);
  if (!names.includes('$hash')) throw invalidArgument('layout must hold $hash, as in $salt:$hash');
  const missing = [...wanted.parameters, ...(wanted.usesSalt2 ? ['salt2'] : [])].find(
    (name) => !names.includes(`$${name}`),
  );
  if (missing) throw invalidArgument(`recipe uses $${missing}, but layout does not hold it`);
  return fields;
}

export function parseLayout(layoutText: string, wanted: Wanted): Layout {
  const fields = checkedFields(layoutText, wanted);
  const packed = fields.find((field) => PACKED.test(field));
  const statesLength = namesIn(packed ? [packed] : []).includes('$length');
  if (packed && !statesLength && (wanted.bytes ?? wanted.saltLength) === undefined)
    throw invalidArgument('layout: base64() needs a digest of fixed length');
  const parameters = PARAMETERS.filter((name) => namesIn(fields).includes(`$${name}`));
  const holdsSalt = packed !== undefined || fields.includes('$salt');
  const needsSalt = wanted.usesSalt && !holdsSalt;

  // A value that holds its salt is read alone. The column is for one that holds none.
  const wholeLayout = needsSalt ? `${layoutText}:$salt` : layoutText;
  const whole = matcherFor(wholeLayout, wanted);
  const saltless = needsSalt ? layoutText : /^(.*):\$salt$/s.exec(layoutText)?.[1];
  const beside =
    saltless !== undefined
      ? matcherFor(saltless, wanted)
      : fields.includes('$salt') && parameters.length === 0
        ? matcherFor('$hash', wanted)
        : undefined;
  const fits = (column: Buffer): boolean =>
    wanted.saltLength === undefined ||
    saltsBeforeBlanks(toLosslessText(column)).some(({ length }) => length === wanted.saltLength);

  const read: Layout['read'] = (value, column) => {
    const own = whole(value);
    const texts = own ?? (column && fits(column) ? beside?.(value) : null);
    if (!texts) return null;
    const parts = packed
      ? unpack(packed, texts[packed] as string, wanted.bytes, wanted.saltLength)
      : {
          hash: texts.$hash as string,
          salt: own ? fromLosslessText(own.$salt ?? '') : (column as Buffer),
          numbers: {},
        };
    if (parts === null) return null;
    const { hash, salt } = parts;
    const given: Texts = { ...texts, ...parts.numbers };
    const values = parameters.map((name) =>
      name === 'digest'
        ? (findDigestName(given.$digest, DIGEST_NAMES) as string)
        : (given[`$${name}`] ?? String(Number(`0x${given[`hex($${name})`]}`))),
    );
    const usesColumn = (needsSalt || holdsSalt) && column !== undefined && salt.equals(column);
    const salt2 = fromLosslessText(texts.$salt2 ?? '');
    return { hash, salt, salt2, parameters: values, usesColumn };
  };

  const write: Layout['write'] = ({ hash, salt, salt2, parameters: values }) => {
    const numbers = Object.fromEntries(parameters.map((name, i) => [`$${name}`, values[i]]));
    const [$salt, $salt2] = [salt, salt2].map(toLosslessText);
    const texts: Texts = { ...numbers, $hash: hash, $salt, $salt2, $any: 'x' };
    const textOf = (field: string): string => {
      if (field === packed) return pack(field, { hash, salt, numbers });
      const inHex = /^hex\((.*)\)$/.exec(field)?.[1];
      return inHex ? Number(texts[inHex]).toString(16) : (texts[field] ?? '');
    };
    return [wholeLayout, saltless ?? '$hash'].map((each) => filledIn(each, wanted, textOf));
  };
  const needsColumn = saltless !== undefined;
  const skipsFields = fields.includes('$any');
  return { parameters, isPacked: packed !== undefined, needsColumn, skipsFields, read, write };
}
