// The packages that a project has installed and that Saltern can stand in for, and who needs each.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { matches, REPLACEABLE, rangeOf } from './packages';
import { type Manifest, manifestIn, type Project, SECTIONS, textIn } from './project';

export interface Installed {
  name: string;
  version: string;
  /** From the project's folder. */
  folder: string;
  neededBy: string[];
  /** `switched`: Saltern serves it. `kept`: it cannot, for the reason. */
  state: 'replaceable' | 'switched' | 'kept';
  reason?: string;
}

export interface Found extends Installed {
  /** The folders of the project's own packages that name it. */
  owners: string[];
  /** It is a package that `switch` made, so its version is that of the one which it replaced. */
  isStandIn: boolean;
}

/** What a report shows of it. */
export const shownOf = ({ owners: _, isStandIn: __, ...shown }: Found): Installed => shown;

/** As Node finds it. */
function resolveFrom(folder: string, name: string): string | undefined {
  const candidate = join(folder, 'node_modules', name);
  if (existsSync(join(candidate, 'package.json'))) return realpathSync(candidate);
  return dirname(folder) === folder ? undefined : resolveFrom(dirname(folder), name);
}

function stateOf(
  name: string,
  own: Manifest,
  parent: Manifest,
  isOwner: boolean,
): Pick<Installed, 'state' | 'reason'> {
  const kept = (reason: string): Pick<Installed, 'state' | 'reason'> => ({ state: 'kept', reason });
  const replaceable = REPLACEABLE[name];
  if (own.saltern !== undefined || own.name?.startsWith('saltern')) return { state: 'switched' };
  if (replaceable === undefined) return kept(`it is installed under another name, ${name}`);
  if (own.name !== name) return kept(`it is an alias of ${own.name}`);
  const bundled = parent.bundleDependencies ?? parent.bundledDependencies;
  if (!isOwner && (bundled === true || (Array.isArray(bundled) && bundled.includes(name))))
    return kept('it is bundled inside the package that needs it');
  if (matches(replaceable, String(own.version))) return { state: 'replaceable' };
  return kept(
    `the drop-in matches the API of ${name} ${rangeOf(replaceable)}, and not of this version`,
  );
}

/** Plug'n'Play has no folders to look in, but its lockfile lists every package and what it needs. */
function inBerryLockfile({ root, folders }: Project): Found[] {
  const entries = (textIn(root, 'yarn.lock') ?? '').split(/\r?\n\r?\n/).map((entry) => ({
    entry,
    name: /^ {2}resolution: "(@?[^@]+)@/m.exec(entry)?.[1] ?? '',
  }));
  return entries.flatMap(({ entry, name }) => {
    if (!Object.hasOwn(REPLACEABLE, name)) return [];
    const version = /^ {2}version: (.*?)\r?$/m.exec(entry)?.[1] ?? '';
    const ranges: string[] = entry.slice(0, entry.indexOf('\n')).match(/npm:[^,"]*/g) ?? [];
    const key = name[0] === '@' ? `"${name}"` : name;
    const needs = ({ entry: other }: { entry: string }): boolean =>
      ranges.some((range) => other.includes(`\n    ${key}: "${range}"`));
    const isStandIn = /^ {2}resolution: ".*saltern/m.test(entry);
    const own = { name, version, ...(isStandIn && { saltern: '' }) };
    const users = entries.filter(needs).map((each) => each.name);
    const owners = folders.filter((folder) => {
      const manifest = manifestIn(folder) as Manifest;
      return SECTIONS.some(
        (section) =>
          ranges.includes(`npm:${manifest[section]?.[name]}`) ||
          (isStandIn && manifest[section]?.[name]?.includes('saltern')),
      );
    });
    return {
      name,
      version,
      folder: 'yarn.lock',
      neededBy: users,
      owners,
      isStandIn,
      ...stateOf(name, own, {}, true),
    };
  });
}

/** It follows the dependencies, so that what a package manager has left lying about does not count. */
export function findInstalled(project: Project): Found[] {
  if (existsSync(join(project.root, '.pnp.cjs'))) return inBerryLockfile(project);
  const found = new Map<string, Found>();
  const owners = project.folders.map((folder) => realpathSync(folder));
  const folders = new Set(owners);
  for (const folder of folders) {
    const parent = manifestIn(folder) ?? {};
    const owner = project.folders[owners.indexOf(folder)];
    const sections = [...SECTIONS, 'peerDependencies' as const].filter(
      (each) => owner || each !== 'devDependencies',
    );
    for (const name of new Set(sections.flatMap((section) => Object.keys(parent[section] ?? {})))) {
      const child = resolveFrom(folder, name);
      const own = child && manifestIn(child);
      if (!child || !own) continue;
      folders.add(child);
      const known = [name, String(own.name)].find((each) => Object.hasOwn(REPLACEABLE, each));
      if (known === undefined || owners.includes(child)) continue;
      const entry = found.get(child) ?? {
        name: known,
        version: String(own.version),
        folder: relative(owners[0] as string, child),
        neededBy: [],
        owners: [],
        isStandIn: own.saltern !== undefined,
        ...stateOf(name, own, parent, owner !== undefined),
      };
      entry.neededBy.push(parent.name ?? (relative(project.root, folder) || 'this project'));
      if (owner) entry.owners.push(owner);
      found.set(child, entry);
    }
  }
  return [...found.values()];
}
