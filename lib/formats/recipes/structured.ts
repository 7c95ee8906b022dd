// Stored values that are JSON, or what PHP's serialize() makes of an array.

const MAX_DEPTH = 4;

/** Undefined unless the text is a JSON object or array. */
export function parseJson(text: string): object | undefined {
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined unless the text is a serialized array of strings, numbers and such arrays. */
export function parseSerialized(text: string): object | undefined {
  if (!text.startsWith('a:')) return undefined;
  // Its lengths count bytes, which Latin-1 holds one to a character.
  const bytesAsText = Buffer.from(text).toString('latin1');
  const token = /a:(\d+):\{|s:(\d+):"|[idb]:([^;]*);|N;/y;

  /** Undefined for a fault. */
  function value(depth: number): unknown {
    const [found, size, length, scalar] = token.exec(bytesAsText) ?? [];
    if (found === undefined || depth > MAX_DEPTH) return undefined;
    const start = token.lastIndex;
    if (length !== undefined) {
      const end = start + Number(length);
      token.lastIndex = end + 2;
      const bytes = Buffer.from(bytesAsText.slice(start, end), 'latin1');
      return bytesAsText.startsWith('";', end) ? bytes.toString() : undefined;
    }
    if (size === undefined) return scalar ?? null;
    const entries: [string, unknown][] = [];
    while (entries.length < Number(size)) {
      const key = value(depth + 1);
      const item = typeof key === 'string' ? value(depth + 1) : undefined;
      if (item === undefined) return undefined;
      entries.push([key as string, item]);
    }
    return bytesAsText[token.lastIndex++] === '}' ? Object.fromEntries(entries) : undefined;
  }
  const parsed = value(0);
  return token.lastIndex === bytesAsText.length ? (parsed as object | undefined) : undefined;
}

function serialize(value: unknown): string {
  if (value === null) return 'N;';
  if (typeof value !== 'object') return `s:${Buffer.byteLength(String(value))}:"${value}";`;
  const entries = Object.entries(value);
  return `a:${entries.length}:{${entries.flat().map(serialize).join('')}}`;
}

/** By the name that a layout has for each. */
export const STRUCTURES = {
  json: { parse: parseJson, write: (value: unknown): string => JSON.stringify(value) },
  serialize: { parse: parseSerialized, write: serialize },
};

/** Each string, number and boolean as text, with a path that names its place. */
export function leavesOf(value: unknown, keys: string[] = []): { path: string; text: string }[] {
  if (value === null || value === undefined || keys.length > MAX_DEPTH) return [];
  if (typeof value !== 'object') return [{ path: JSON.stringify(keys), text: String(value) }];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...keys, key]));
}
