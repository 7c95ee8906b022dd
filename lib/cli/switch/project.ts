// A project: its folder, its package manager and its workspaces.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { orElse } from '../../backend/system';
import { fileError } from '../../tables/file-error';

export type Manager = 'npm' | 'pnpm' | 'yarn' | 'yarn-berry';
export const SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies'] as const;

export type Manifest = {
  name?: string;
  version?: string;
  packageManager?: string;
  workspaces?: string[] | { packages?: string[] };
  bundleDependencies?: string[] | boolean;
  bundledDependencies?: string[] | boolean;
  /** In a package that `saltern switch` made: the version that made it. */
  saltern?: string;
} & Partial<Record<(typeof SECTIONS)[number] | 'peerDependencies', Record<string, string>>>;

export interface Project {
  root: string;
  manager: Manager;
  /** The root first, and then its workspaces. */
  folders: string[];
}

const LOCKFILES: [string, Manager][] = [
  ['pnpm-lock.yaml', 'pnpm'],
  ['yarn.lock', 'yarn'],
  ['package-lock.json', 'npm'],
  ['npm-shrinkwrap.json', 'npm'],
];

export const textIn = (...path: string[]): string | undefined =>
  orElse(undefined, () => readFileSync(join(...path), 'utf8'));

/** Undefined if there is none that can be read. */
export function manifestIn(folder: string): Manifest | undefined {
  const parsed = orElse(undefined, () =>
    JSON.parse(textIn(folder, 'package.json')?.trimStart() ?? ''),
  );
  return typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)
    ? parsed
    : undefined;
}

/** For one part of a path: `*` is any text, and `?` any character. */
export function partPattern(part: string): RegExp {
  const escaped = part.replace(/[.+^${}()|\\[\]]/g, '\\$&');
  return new RegExp(`^${escaped.replaceAll('*', '.*').replaceAll('?', '.')}$`);
}

function foldersMatching(folder: string, [part, ...rest]: string[]): string[] {
  if (part === undefined) return [folder];
  if (!/[*?]/.test(part)) return foldersMatching(join(folder, part), rest);
  const children = orElse([], () => readdirSync(folder, { withFileTypes: true }))
    .filter(
      (entry) => entry.isDirectory() && entry.name !== 'node_modules' && entry.name[0] !== '.',
    )
    .filter(({ name }) => partPattern(part).test(name))
    .flatMap(({ name }) =>
      foldersMatching(join(folder, name), part === '**' ? [part, ...rest] : rest),
    );
  return part === '**' ? [...foldersMatching(folder, rest), ...children] : children;
}

function workspacesOf(root: string): string[] {
  const { workspaces = [] } = manifestIn(root) ?? {};
  const yaml = /^packages:(.*(?:\r?\n[ \t#-].*|\r?\n(?=\r?\n))*)/m.exec(
    textIn(root, 'pnpm-workspace.yaml') ?? '',
  );
  const patterns = yaml
    ? (yaml[1]?.replace(/#.*|^\s*- /gm, '').match(/[^\s'",[\]]+/g) ?? [])
    : Array.isArray(workspaces)
      ? workspaces
      : (workspaces?.packages ?? []);
  const find = (list: string[]): string[] =>
    list.flatMap((pattern) => foldersMatching(root, pattern.split('/')));
  const excluded = find(
    patterns.flatMap((pattern) => (pattern[0] === '!' ? pattern.slice(1) : [])),
  );
  const included = find(patterns.filter((pattern) => pattern[0] !== '!'));
  return included.filter((folder) => !excluded.includes(folder) && manifestIn(folder));
}

function managerOf(root: string): Manager {
  const [, declared, major] =
    /^(npm|pnpm|yarn)@(\d+)/.exec(manifestIn(root)?.packageManager ?? '') ?? [];
  const locked = [
    ...new Set(LOCKFILES.flatMap(([file, name]) => (existsSync(join(root, file)) ? name : []))),
  ];
  const installed = (
    ['.modules.yaml', '.yarn-integrity', '.yarn-state.yml', '.package-lock.json'] as const
  ).findIndex((file) => existsSync(join(root, 'node_modules', file)));
  const inUse = (['pnpm', 'yarn', 'yarn', 'npm'] as const)[installed];
  if (
    declared === undefined &&
    locked.length === 0 &&
    ['bun.lock', 'bun.lockb'].some((file) => existsSync(join(root, file)))
  )
    throw fileError('this project uses Bun, and switch knows npm, pnpm and Yarn');
  const name =
    (declared as Manager) ?? (locked.length === 1 ? locked[0] : inUse) ?? locked[0] ?? 'npm';
  const isBerry = Number(major) > 1 || textIn(root, 'yarn.lock')?.includes('\n__metadata:');
  return name === 'yarn' && isBerry ? 'yarn-berry' : name;
}

/** From the project's own folder, or that of one of its workspaces. */
export function projectAt(folder: string): Project {
  if (textIn(folder, 'package.json') === undefined)
    throw fileError(
      "there is no package.json here that can be read; run this in a project's folder",
    );
  if (manifestIn(folder) === undefined) throw fileError('package.json is not a valid JSON object');
  let root = folder;
  for (let above = dirname(folder); above !== dirname(above); above = dirname(above))
    if (workspacesOf(above).includes(root)) root = above;
  return { root, manager: managerOf(root), folders: [...new Set([root, ...workspacesOf(root)])] };
}
