// Changes one value in the text of a JSON object, and keeps every other character.

interface Member {
  key: string;
  start: number;
  valueStart: number;
  end: number;
}

const TOKEN = /"(?:[^"\\]|\\.)*"|[{}[\],:]|[^\s"{}[\],:]+/g;

/** Of the object whose `{` is at `open`. */
function membersAt(text: string, open: number): { members: Member[]; close: number } {
  const members: Member[] = [];
  let depth = 0;
  let previous = '';
  for (const { 0: token, index } of text.slice(open).matchAll(TOKEN)) {
    const at = open + index;
    if (token === '}' || token === ']') depth--;
    if (depth === 0 && previous !== '') return { members, close: at };
    const last = members.at(-1);
    if (depth === 1 && token[0] === '"' && (previous === '{' || previous === ','))
      members.push({ key: JSON.parse(token), start: at, valueStart: 0, end: 0 });
    else if (last && !(depth === 1 && token === ',')) {
      if (depth === 1 && previous === ':') last.valueStart = at;
      last.end = at + token.length;
    }
    if (token === '{' || token === '[') depth++;
    previous = token;
  }
  return { members, close: text.length };
}

/** Makes any objects on the way. Undefined takes the member out. */
export function withValue(text: string, path: string[], value: string | undefined): string {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const step = /\{\r?\n([ \t]+)/.exec(text)?.[1] ?? '';
  const lineAt = (depth: number): string => (step ? newline + step.repeat(depth) : '');
  const written = (keys: string[], depth: number): string =>
    JSON.stringify(
      keys.reduceRight((inner: unknown, key) => ({ [key]: inner }), value),
      null,
      step,
    ).replaceAll('\n', lineAt(depth));

  function change(open: number, depth: number): string {
    const { members, close } = membersAt(text, open);
    const [key = '', ...rest] = path.slice(depth - 1);
    const index = members.findLastIndex((member) => member.key === key);
    const [before, found, after] = [members[index - 1], members[index], members[index + 1]];
    const spliced = (start: number, end: number, part = ''): string =>
      text.slice(0, start) + part + text.slice(end);
    if (found && rest.length > 0 && text[found.valueStart] === '{')
      return change(found.valueStart, depth + 1);
    if (value === undefined) {
      if (!found || rest.length > 0) return text;
      return before
        ? spliced(before.end, found.end)
        : after
          ? spliced(found.start, after.start)
          : spliced(open + 1, close);
    }
    if (found) return spliced(found.valueStart, found.end, written(rest, depth));

    const member = `${JSON.stringify(key)}:${step ? ' ' : ''}${written(rest, depth)}`;
    const last = members.at(-1);
    if (last === undefined)
      return spliced(open + 1, close, lineAt(depth) + member + lineAt(depth - 1));
    const gap = text.slice(open + 1, members[0]?.start);
    // Package managers keep dependencies sorted, and would move one that is not.
    const next =
      depth > 1 ? members.find((each) => each.key.localeCompare(key, 'en') > 0) : undefined;
    return next
      ? spliced(next.start, next.start, `${member},${gap}`)
      : spliced(last.end, last.end, `,${gap}${member}`);
  }
  return change(text.indexOf('{'), 1);
}
