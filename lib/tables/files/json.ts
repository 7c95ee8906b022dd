// A JSON document. Each array of objects is a table, named by its path. This only finds where those
// objects begin and end, so that every other byte can be kept: JSON.parse() reads each of them.
import { fileError } from '../file-error';
import { checkNesting, parseRecord, RecordColumns, stringEnd } from './json-record';
import { type Coded, MAX_TABLES, type OpenDocument, type Row } from './syntax';

const MARK = /["{}[\]]/g;
const ARRAY_OF_OBJECTS = /\s*:\s*\[\s*\{/y;
/** Django's dumpdata has all its tables in one array. */
const MODEL = /^\{\s*"model"\s*:\s*"(\w+\.\w+)"/;

/** Some exporters write comments above the document. */
const COMMENTS = /^(?:\s*(?:(?:\/\/|#|--)[^\r\n]*[\r\n]|\/\*(?:(?!\*\/).)*\*\/))*/s;
const commentsIn = (text: string): number => COMMENTS.exec(text.slice(0, 2 ** 14))?.[0].length ?? 0;

/** Tells a document from JSON Lines, by the start of the text. */
export function isJsonDocument(whole: string, reader: Coded): boolean {
  const head = whole.slice(commentsIn(whole));
  if (/^\s*\[\s*[{[\]]/.test(head)) return true;
  const [, first, rest = ''] = /^\s*(\{\s*?(?:"[^\r\n]*)?)(?:[\r\n]|$)(.*)/s.exec(head) ?? [];
  if (first === undefined) return false;
  const alone = parseRecord(first, reader)?.value;
  // A first line that is no object by itself is a document's, or else a damaged row.
  if (rest.trim() !== '')
    return alone === undefined && (/\[\s*(?:\{.*)?$/.test(first) || /^\s*"/.test(rest));
  const isUser = Object.keys(alone ?? {}).some((key) =>
    /^(?:credentials|pass(?:word)?_?(?:hash|digest)?|hash)$/i.test(key),
  );
  return !isUser && /"\s*:\s*\[\s*\{/.test(first);
}

/** Where the object at `start` ends: -1 if beyond the text, and 0 if it is a Keycloak realm with users. */
function objectEnd(text: string, start: number): number {
  let depth = 0;
  let isRealm = false;
  for (let at = start; at >= 0; ) {
    MARK.lastIndex = at;
    if (!MARK.test(text)) break;
    at = MARK.lastIndex;
    const mark = text[at - 1];
    if (mark === '"') {
      isRealm ||= depth === 1 && text.startsWith('realm"', at);
      ARRAY_OF_OBJECTS.lastIndex = at + 6;
      if (isRealm && depth === 1 && text.startsWith('users"', at) && ARRAY_OF_OBJECTS.test(text))
        return 0;
      at = stringEnd(text, at - 1);
    } else if (mark === '{' || mark === '[') checkNesting(++depth);
    else if (--depth === 0) return at;
  }
  return -1;
}

export function jsonDocument(head: string, reader: Coded): OpenDocument {
  // As `mongoexport --pretty` and jq write: objects one after another.
  const comments = commentsIn(head);
  const isSeries = /^\s*\{/.test(head.slice(comments)) && /^\}\s*\{/m.test(head);
  return (wants) => {
    const tables = new Map<string, string[]>();
    const columns = new Map<string, RecordColumns>();
    const open: { closer: string; path: string }[] = [];
    let key = '';
    let unskipped = comments;

    function record(raw: string): Row {
      const table = MODEL.exec(raw)?.[1] ?? (open.at(-1)?.path || 'top');
      if (!columns.has(table) && columns.size < MAX_TABLES) {
        const made = new RecordColumns(reader);
        columns.set(table, made);
        tables.set(table, made.names);
      }
      const row = wants(table) ? columns.get(table)?.read(raw) : undefined;
      return row ? Object.assign(row, { table }) : { raw, cells: [] };
    }

    function parse(raw: string, isLast: boolean): { rows: Row[]; used: number } {
      const text = reader.mask(raw);
      const rows: Row[] = [];
      let [given, at] = [0, Math.min(unskipped, raw.length)];
      unskipped -= at;
      const giveGap = (): void => {
        if (at > given) rows.push({ raw: raw.slice(given, at), cells: [] });
      };
      for (;;) {
        MARK.lastIndex = at;
        at = MARK.test(text) ? MARK.lastIndex - 1 : text.length;
        const mark = text[at];
        const around = open.at(-1);
        const isRecord = mark === '{' && (around ? around.closer === ']' : isSeries);
        const end = mark === '"' ? stringEnd(text, at) : isRecord ? objectEnd(text, at) : 0;
        if (mark === undefined || end < 0) break;
        if (mark === '"') {
          key = text.slice(at + 1, Math.min(end - 1, at + 61));
        } else if (end > 0) {
          giveGap();
          rows.push(record(raw.slice(at, end)));
          given = end;
        } else if (mark === '{' || mark === '[') {
          const path = [around?.path, around?.closer === '}' && key].filter(Boolean).join('.');
          checkNesting(open.push({ closer: mark === '{' ? '}' : ']', path }));
        } else if (open.pop()?.closer !== mark) {
          throw fileError('the JSON is damaged: its brackets do not pair up');
        }
        at = end || at + 1;
      }
      if (isLast && (open.length > 0 || at < text.length))
        throw fileError('the JSON ends early; is the file cut short?');
      giveGap();
      return { rows, used: at };
    }

    return {
      name: 'json',
      tables,
      longestRow: 2 ** 24,
      parse,
      replace: (row, column, value) =>
        (columns.get(row.table ?? '') as RecordColumns).replace(row, column, value),
    };
  };
}
