// LDIF (RFC 2849). Each value of the password attribute is a row.
import { fromBase64 } from '../../core/encodings';
import { type Coded, type Row, type Syntax, splitLines } from './syntax';

const LINE_WIDTH = 76;
const ATTRIBUTE = /^([A-Za-z0-9][\w.-]*)(?:;[\w;-]*)?:([:<]?) */;

export function isLdif(head: string): boolean {
  const start = head.slice(0, 8192).replace(/\r?\n /g, '');
  return /^(?:(?:#.*|version: *1 *)?\r?\n)*dn::?[^\n]*\n[A-Za-z][\w;-]*:/i.test(
    start.replace(/(?<=\n)#.*\r?\n/g, ''),
  );
}

export function ldifSyntax(attribute: string, { decode }: Coded): Syntax {
  const isWanted = (line: string): boolean =>
    ATTRIBUTE.exec(line)?.[1]?.toLowerCase() === attribute.toLowerCase();

  function read(raw: string): Row {
    const unfolded = raw.replace(/\r?\n ?/g, '');
    const [start = '', , kind] = ATTRIBUTE.exec(unfolded) ?? [];
    const text = unfolded.slice(start.length);
    const value =
      kind === '' ? decode(text) : kind === ':' ? fromBase64(text.trim())?.toString() : undefined;
    return value === undefined
      ? { raw, cells: [], fault: 'its value is a link, or damaged base64' }
      : { raw, cells: [value] };
  }

  return {
    name: 'ldif',
    names: [attribute],
    parse(text, isLast) {
      const lines = splitLines(text, '\n');
      const rows: Row[] = [];
      let used = 0;
      for (let i = 0; i < lines.length; ) {
        let raw = lines[i++] as string;
        const isPassword = isWanted(raw);
        while (isPassword && lines[i]?.[0] === ' ') raw += lines[i++];
        if (isPassword && i === lines.length && !isLast) break; // it may go on in the next line
        rows.push(isPassword ? read(raw) : { raw, cells: [] });
        used += raw.length;
      }
      return { rows, used };
    },
    replace({ raw }, _column, value) {
      const [start = '', , kind] = ATTRIBUTE.exec(raw) ?? [];
      const end = /\r?\n$/.exec(raw)?.[0] ?? '';
      // A directory takes a value without a label for plain text, and so for the password itself.
      const labelled = `{CRYPT}${value}`;
      const line = start + (kind === ':' ? Buffer.from(labelled).toString('base64') : labelled);
      return (
        (line.match(new RegExp(`.{1,${LINE_WIDTH}}`, 'g')) ?? []).join(`${end || '\n'} `) + end
      );
    },
  };
}
