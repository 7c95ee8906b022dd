// The change that makes Saltern serve a project's bcrypt and Argon2 packages.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { orElse } from '../../backend/system';
import { version } from '../../core/version';
import { fileError } from '../../tables/file-error';
import { type Found, findInstalled, type Installed, shownOf } from './installed';
import { withValue } from './json-text';
import { type Edit, override } from './overrides';
import { compareVersions, REPLACEABLE } from './packages';
import { type Manager, type Manifest, manifestIn, type Project, SECTIONS, textIn } from './project';
import { shippingWarnings } from './shipping';
import { salternTarball, standInTarball } from './tarballs';

/** Not under `vendor`, which many projects ignore. */
export const FOLDER = 'saltern-packages';

const INSTALL: Record<Manager, string> = {
  npm: 'npm install',
  pnpm: 'pnpm install --no-frozen-lockfile',
  yarn: 'yarn install',
  'yarn-berry': 'yarn install --no-immutable',
};

export interface Switch {
  packages: Installed[];
  changes: { file: string; change: string }[];
  warnings: string[];
  /** The command to run once the changes are written. */
  install: string;
  write(): void;
}

function checkIsInstalled({ root, folders }: Project): void {
  const needsAny = folders.some((folder) =>
    SECTIONS.some((section) => Object.keys(manifestIn(folder)?.[section] ?? {}).length > 0),
  );
  if (needsAny && !['node_modules', '.pnp.cjs'].some((name) => existsSync(join(root, name))))
    throw fileError(
      "the project's dependencies are not installed; install them, and run this again",
    );
}

/** npm can serve other packages only from the root's own copy. */
function withinReach({ root, manager }: Project, found: Found[]): Found[] {
  const blocked = found.filter(({ state, owners }) => state === 'kept' && owners.includes(root));
  const reason = "npm cannot replace it while the project's own copy stays";
  return found.map((copy) =>
    manager === 'npm' &&
    copy.state === 'replaceable' &&
    blocked.some(({ name }) => name === copy.name)
      ? { ...copy, state: 'kept', reason }
      : copy,
  );
}

/** The highest, so that it meets the newest range. */
function versionToShow(copies: Found[]): string | undefined {
  const real = copies.filter(({ state, isStandIn }) => state === 'replaceable' || isStandIn);
  return real
    .map((copy) => copy.version)
    .sort(compareVersions)
    .at(-1);
}

export function planSwitch(project: Project): Switch {
  checkIsInstalled(project);
  const { root, manager } = project;
  const found = withinReach(project, findInstalled(project));
  const changes: Switch['changes'] = [];
  const texts = new Map<string, string>();
  const tarballs = new Map<string, () => Buffer>();
  const fromRoot = (path: string, start = root): string =>
    relative(start, path).replaceAll('\\', '/');
  const specFor = (file: string, folder = root): string =>
    `file:${folder === root ? './' : ''}${fromRoot(join(root, FOLDER, file), folder)}`;

  const edit: Edit = (path, change, apply) => {
    const before = texts.get(path) ?? textIn(path) ?? '';
    const after = apply(before);
    if (after === before) return;
    texts.set(path, after);
    changes.push({ file: fromRoot(path), change });
  };
  function depend(
    folder: string,
    section: (typeof SECTIONS)[number],
    name: string,
    spec: string | undefined,
  ): void {
    const before = manifestIn(folder)?.[section]?.[name];
    if (before?.replace('file:./', 'file:') === spec?.replace('file:./', 'file:')) return;
    const change = `${section}.${name}: ${spec ?? 'removed'}${before ? ` (was ${before})` : ''}`;
    edit(join(folder, 'package.json'), change, (text) => withValue(text, [section, name], spec));
  }

  for (const [name, replaceable] of Object.entries(REPLACEABLE)) {
    const copies = found.filter((copy) => copy.name === name);
    const shown = versionToShow(copies);
    if (shown === undefined) continue;
    const file = `${name.replace('@', '').replace('/', '-')}-${shown}-saltern-${version}.tgz`;
    tarballs.set(file, () => standInTarball(name, shown, replaceable));
    for (const folder of copies.flatMap(({ state, owners }) => (state === 'kept' ? [] : owners))) {
      for (const section of SECTIONS.filter((each) => manifestIn(folder)?.[each]?.[name]))
        depend(folder, section, name, specFor(file, folder));
    }
    // npm wants an override to be spelt as the project's own dependency is.
    const own = SECTIONS.flatMap((section) => manifestIn(root)?.[section]?.[name] ?? []);
    const direct = own.find((spec) => spec.endsWith(file));
    // npm looks for an override's file beside the package that needs it, unless the root has it already.
    if (manager === 'npm' && own.length === 0) depend(root, 'dependencies', name, specFor(file));
    override(project, name, copies, direct ?? specFor(file), edit);
  }

  const { dependencies = {}, devDependencies = {} } = manifestIn(root) as Manifest;
  if (tarballs.size > 0 && (dependencies.saltern ?? 'file:').startsWith('file:')) {
    const file = `saltern-${version}.tgz`;
    tarballs.set(file, () => salternTarball(manager !== 'yarn-berry'));
    depend(root, 'dependencies', 'saltern', specFor(file));
    if (devDependencies.saltern) depend(root, 'devDependencies', 'saltern', undefined);
  }
  const present = orElse([], () => readdirSync(join(root, FOLDER)));
  const missing = [...tarballs].filter(([file]) => !present.includes(file));
  const isOutdated = (file: string): boolean =>
    /saltern-[\d.]+\.tgz$/.test(file) && !file.endsWith(`saltern-${version}.tgz`);
  const stale = missing.length > 0 ? present.filter(isOutdated) : [];
  changes.push(
    ...missing.map(([file]) => ({ file: `${FOLDER}/${file}`, change: 'added' })),
    ...stale.map((file) => ({ file: `${FOLDER}/${file}`, change: 'removed' })),
  );

  function write(): void {
    if (missing.length > 0) mkdirSync(join(root, FOLDER), { recursive: true });
    for (const [file, make] of missing) {
      const path = join(root, FOLDER, file);
      writeFileSync(`${path}.partial`, make());
      renameSync(`${path}.partial`, path);
    }
    for (const [path, text] of texts) writeFileSync(path, text);
    for (const file of stale) rmSync(join(root, FOLDER, file));
  }
  return {
    packages: found.map(shownOf),
    changes,
    warnings: shippingWarnings(
      project,
      FOLDER,
      [...tarballs.keys()].map((file) => `${FOLDER}/${file}`),
    ),
    install: INSTALL[manager],
    write,
  };
}
