// The copies of this package that a project has installed, under whatever name.
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { orElse } from '../backend/system';

export interface InstalledCopy {
  version: string;
  /** From the project's folder. */
  folder: string;
}

const namesIn = (folder: string): string[] => orElse([], () => readdirSync(folder));

/** pnpm's store, `.pnpm`, is laid out like a scope whose packages have only a node_modules. */
function packagesIn(modules: string): string[] {
  return namesIn(modules).flatMap((name) =>
    /^@|^\.pnpm$/.test(name)
      ? namesIn(join(modules, name)).map((inner) => join(modules, name, inner))
      : [join(modules, name)],
  );
}

/** Looks in every node_modules that code in `project` could load from, and in those of its packages. */
export function installedCopies(project: string): InstalledCopy[] {
  const roots = [project];
  for (let folder = project; dirname(folder) !== folder; folder = dirname(folder))
    roots.push(dirname(folder));
  const seen = new Set(roots.map((root) => orElse(root, () => realpathSync(root))));
  const copies: InstalledCopy[] = [];
  for (const parent of seen) {
    for (const link of packagesIn(join(parent, 'node_modules'))) {
      const folder = orElse(link, () => realpathSync(link));
      if (seen.has(folder)) continue;
      seen.add(folder);
      const manifest = orElse(null, () =>
        JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')),
      );
      if (manifest?.name === 'saltern')
        copies.push({ version: String(manifest.version), folder: relative(project, folder) });
    }
  }
  return copies;
}
