// Where a stored value keeps its digest, salt and parameters, as in `$salt:$hash`.
import { DIGEST_NAMES, findDigestName } from '../../algorithms/digests';
import { fromHex, fromLosslessText, toLosslessText } from '../../core/encodings';
import { invalidArgument } from '../../core/errors';
import { isLockMarked, modernPrefixOf } from '../common/labels';
import { fromEitherBase64, unpaddedSalts } from '../common/salt-column';
import { leavesOf, parseJson } from './json';
import { PARAMETERS, type Parameter } from './parse';
import { fixedText, matcherOf, type Piece } from './pattern';

export interface Fields {
  hash: string;
  salt: Buffer;
  /** In the order of the layout's `parameters`. */
  parameters: string[];
  usesColumn: boolean;
}

export interface Layout {
  parameters: Parameter[];
  /** The salt's and the digest's bytes are encoded together. */
  isPacked: boolean;
  /** A table may keep the salt apart. */
  needsColumn: boolean;
  read(value: string, column: Buffer | undefined): Fields | null;
}

export interface Wanted {
  /** The digest's text. */
  hash: Piece;
  /** The digest's bytes, if it has a fixed number. */
  bytes: number | undefined;
  usesSalt: boolean;
  saltLength: number | undefined;
  /** Those that the formula uses. */
  parameters: readonly Parameter[];
}

/** The text of each field, by its name in the layout. */
type Texts = Record<string, string | undefined>;
type Matcher = (value: string) => Texts | null;

const PACKED = /base64\((?:\$salt\$hash|\$hash\$salt)\)/;
const MAX_FIELDS = 16;
const OPEN = { least: 0, most: Number.POSITIVE_INFINITY };

/** Older layouts have fixed text such as `$p`, so those names are fields only if the formula has them. */
function fieldPattern({ parameters }: Wanted): RegExp {
  const numbers = ['rounds', ...parameters.map((name) => `${name}\\b(?!=)`)].join('|');
  return new RegExp(
    `(${PACKED.source}|hex\\(\\$(?:${numbers})\\)|\\$(?:hash|salt|any|${numbers}))`,
  );
}

function pieceFor(field: string, { hash, saltLength }: Wanted): Piece {
  if (field === '$hash') return { ...hash, field };
  if (field === '$any') return { field, least: 0, most: 128, isLazy: true };
  if (field === '$salt')
    return saltLength === undefined
      ? { field, ...OPEN }
      : { field, least: saltLength, most: saltLength };
  if (PACKED.test(field)) return { field, ...OPEN };
  if (field === '$digest')
    return { field, least: 3, most: 11, accepts: (text) => !!findDigestName(text, DIGEST_NAMES) };
  const digits = field.startsWith('hex') ? /^[0-9a-f]+$/i : /^[1-9]\d*$/;
  return { field, least: 1, most: 10, accepts: (text) => digits.test(text) };
}

function piecesOf(source: string, wanted: Wanted): Piece[] {
  return source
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

function textMatcher(source: string, wanted: Wanted): Matcher {
  const pieces = piecesOf(source, wanted);
  const match = matcherOf(pieces);
  return (value) => {
    const texts = match(value);
    if (texts === null || (value !== '' && !mayBegin(value, pieces, texts, wanted))) return null;
    const fields: Texts = {};
    for (const [i, { field }] of pieces.entries()) if (field) fields[field] = texts[i];
    return fields;
  };
}

/** Each string of the template is a layout for what the value has in that place. */
function jsonMatcher(template: string, wanted: Wanted): Matcher {
  const parsed = parseJson(template);
  if (parsed === undefined) throw invalidArgument('layout: json() must hold an object or an array');
  const leaves = leavesOf(parsed).map(({ path, text }) => ({
    path,
    match: textMatcher(text, wanted),
  }));
  return (value) => {
    const found = new Map(leavesOf(parseJson(value)).map(({ path, text }) => [path, text]));
    const parts = leaves.map(({ path, match }) =>
      found.has(path) ? match(found.get(path) as string) : null,
    );
    return parts.includes(null) ? null : Object.assign({}, ...parts);
  };
}

function matcherFor(source: string, wanted: Wanted): Matcher {
  const template = /^json\((.*)\)$/s.exec(source)?.[1];
  return template === undefined ? textMatcher(source, wanted) : jsonMatcher(template, wanted);
}

function unpack(field: string, text: string, wanted: Wanted): Pick<Fields, 'hash' | 'salt'> | null {
  const bytes = wanted.bytes as number;
  const all = fromHex(text) ? null : fromEitherBase64(text);
  const rest = (all?.length ?? 0) - bytes;
  if (all === null || (wanted.saltLength === undefined ? rest < 1 : rest !== wanted.saltLength))
    return null;
  const [hashAt, saltAt] = field.includes('$hash$salt') ? [0, bytes] : [rest, 0];
  return {
    hash: all.toString('hex', hashAt, hashAt + bytes),
    salt: all.subarray(saltAt, saltAt + rest),
  };
}

function checkedFields(source: string, wanted: Wanted): string[] {
  const fields = piecesOf(source, wanted).flatMap(({ field }) => field ?? []);
  const names = fields.flatMap((field) => field.match(/\$\w+/g) ?? []);
  const twice = names.find((name, i) => name !== '$any' && names.indexOf(name) < i);
  if (twice)
    throw invalidArgument(
      `layout, at character ${source.lastIndexOf(twice) + 1}: ${twice} comes twice`,
    );
  if (fields.length > MAX_FIELDS) throw invalidArgument(`layout has over ${MAX_FIELDS} fields`);
  if (!names.includes('$hash')) throw invalidArgument('layout must hold $hash, as in $salt:$hash');
  const missing = wanted.parameters.find((name) => !names.includes(`$${name}`));
  if (missing) throw invalidArgument(`recipe uses $${missing}, but layout does not hold it`);
  return fields;
}

export function parseLayout(source: string, wanted: Wanted): Layout {
  const fields = checkedFields(source, wanted);
  const packed = fields.find((field) => PACKED.test(field));
  if (packed && wanted.bytes === undefined)
    throw invalidArgument('layout: base64() needs a digest of fixed length');
  const parameters = PARAMETERS.filter(
    (name) => fields.includes(`$${name}`) || fields.includes(`hex($${name})`),
  );
  const holdsSalt = packed !== undefined || fields.includes('$salt');
  const needsSalt = wanted.usesSalt && !holdsSalt;

  // A value that holds its salt is read alone. The column is for one that holds none.
  const whole = matcherFor(needsSalt ? `${source}:$salt` : source, wanted);
  const saltless = needsSalt ? source : /^(.*):\$salt$/s.exec(source)?.[1];
  const beside =
    saltless !== undefined
      ? matcherFor(saltless, wanted)
      : fields.includes('$salt') && parameters.length === 0
        ? matcherFor('$hash', wanted)
        : undefined;
  const fits = (column: Buffer): boolean =>
    wanted.saltLength === undefined ||
    unpaddedSalts(toLosslessText(column)).some(({ length }) => length === wanted.saltLength);

  function read(value: string, column: Buffer | undefined): Fields | null {
    const own = whole(value);
    const texts = own ?? (column && fits(column) ? beside?.(value) : null);
    if (!texts) return null;
    const parts = packed
      ? unpack(packed, texts[packed] as string, wanted)
      : {
          hash: texts.$hash as string,
          salt: own ? fromLosslessText(own.$salt ?? '') : (column as Buffer),
        };
    const values = parameters.map((name) =>
      name === 'digest'
        ? (findDigestName(texts.$digest, DIGEST_NAMES) as string)
        : (texts[`$${name}`] ?? String(Number(`0x${texts[`hex($${name})`]}`))),
    );
    const usesColumn =
      (needsSalt || holdsSalt) && column !== undefined && parts?.salt.equals(column);
    return parts && { ...parts, parameters: values, usesColumn: usesColumn === true };
  }
  return { parameters, isPacked: packed !== undefined, needsColumn: saltless !== undefined, read };
}
