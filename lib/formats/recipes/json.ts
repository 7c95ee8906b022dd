// Stored values that are JSON.

const MAX_DEPTH = 4;

/** Undefined unless the text is a JSON object or array. */
export function parseJson(text: string): object | undefined {
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** Each string, number and boolean as text, with a path that names its place. */
export function leavesOf(value: unknown, keys: string[] = []): { path: string; text: string }[] {
  if (value === null || value === undefined || keys.length > MAX_DEPTH) return [];
  if (typeof value !== 'object') return [{ path: JSON.stringify(keys), text: String(value) }];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...keys, key]));
}
