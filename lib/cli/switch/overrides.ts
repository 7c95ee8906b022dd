// How each package manager is told to replace a package inside other packages.
import { join } from 'node:path';
import type { Found } from './installed';
import { withValue } from './json-text';
import { REPLACEABLE, type Replaceable, rangeOf } from './packages';
import { manifestIn, type Project, textIn } from './project';

/** Gives the text of a file as it will be, after any earlier changes. */
export type Edit = (path: string, what: string, change: (text: string) => string) => void;

/** pnpm reads its settings there, if it is 11 or later or they are there already. */
function hasSettingsInYaml(root: string): boolean {
  const versions = `${manifestIn(root)?.packageManager} ${textIn(root, 'node_modules', '.modules.yaml')}`;
  return (
    Number(/pnpm@(\d+)/.exec(versions)?.[1]) >= 11 ||
    /^overrides:/m.test(textIn(root, 'pnpm-workspace.yaml') ?? '')
  );
}

function withYamlOverride(text: string, key: string, value: string): string {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const whole = /^overrides:/m.test(text)
    ? text
    : `${text}${/[^\n]$/.test(text) ? newline : ''}overrides:${newline}`;
  return whole.replace(
    /^overrides:(?: *\{\})?(.*)(?:\r?\n|$)((?:[ \t].*(?:\r?\n|$)|\r?\n)*)/m,
    (_, comment, body: string) => {
      const indent = /^[ \t]+(?=\S)/m.exec(body)?.[0] ?? '  ';
      const line = `${indent}'${key}': ${value}${newline}`;
      const lines = body.split(/(?<=\n)/).filter(Boolean);
      const at = lines.findIndex((each) =>
        each.replace(/['"]/g, '').trimStart().startsWith(`${key}:`),
      );
      return `overrides:${comment}${newline}${(at < 0 ? [line, ...lines] : lines.with(at, line)).join('')}`;
    },
  );
}

/** npm keeps a locked package whatever the overrides say, so its entries are taken out of the lockfile. */
function withoutLocked(text: string, folders: string[]): string {
  const isGone = (key: string): boolean =>
    folders.some((folder) => key === folder || key.startsWith(`${folder}/`));
  const keys = Object.keys(JSON.parse(text).packages ?? {}).filter(isGone);
  return keys.reduce((left, key) => withValue(left, ['packages', key], undefined), text);
}

/** `copies` are all of the name, with those that must stay. */
export function override(
  { root, manager }: Project,
  name: string,
  copies: Found[],
  spec: string,
  edit: Edit,
): void {
  const replaced = copies.filter(({ state }) => state !== 'kept');
  const isPartial = replaced.length < copies.length;
  const ranged = isPartial ? `${name}@${rangeOf(REPLACEABLE[name] as Replaceable)}` : name;
  const set = (...path: string[]): void =>
    edit(join(root, 'package.json'), `${path.join('.')}: ${spec}`, (text) =>
      withValue(text, path, spec),
    );

  if (manager === 'npm') {
    set('overrides', ranged);
    const folders = replaced
      .filter(({ state }) => state === 'replaceable')
      .map(({ folder }) => folder.replaceAll('\\', '/'));
    for (const file of ['package-lock.json', 'npm-shrinkwrap.json'].filter((each) =>
      textIn(root, each),
    ))
      edit(join(root, file), `unlock ${name}`, (text) => withoutLocked(text, folders));
  } else if (manager === 'pnpm') {
    if (!hasSettingsInYaml(root)) set('pnpm', 'overrides', ranged);
    else
      edit(join(root, 'pnpm-workspace.yaml'), `overrides.${ranged}: ${spec}`, (text) =>
        withYamlOverride(text, ranged, spec),
      );
  } else {
    // Yarn cannot select by a range, but it can by the package that needs it.
    const users = replaced.flatMap(({ neededBy, owners }) => neededBy.slice(owners.length));
    const paths = users.map((user) => `${manager === 'yarn' ? '**/' : ''}${user}/${name}`);
    for (const key of isPartial ? paths : [name]) set('resolutions', key);
  }
}
