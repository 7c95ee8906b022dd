// Searches for an addon that is not in its usual place: from a bundle, or under another file name.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { messageOf } from '../../core/errors';
import { version } from '../../core/version';
import { libc, orElse } from '../system';
import { type Addon, PROTOCOL } from './addon';
import { type Loaded, open, ownRoot } from './binary';

/** The names under which this package is installed: its own, and as a stand-in. */
const NAMES = ['saltern', 'bcrypt'];

export function isThisPackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  return orElse(false, () => {
    const found = existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8'));
    return found.name === 'saltern' && found.version === version;
  });
}

function* ancestors(folder: string): Generator<string> {
  yield folder;
  if (dirname(folder) !== folder) yield* ancestors(dirname(folder));
}

/**
 * A bundler may remove __dirname or falsify it, so the search also starts from the program's main
 * file. It never starts from the working directory, whose files may be anybody's.
 */
export function packageFolder(): string | undefined {
  const main = process.argv[1] ?? '';
  const starts = [ownRoot(), isAbsolute(main) && dirname(main)];
  for (const start of starts) {
    for (const folder of start ? ancestors(start) : []) {
      const found = [folder, ...NAMES.map((name) => join(folder, 'node_modules', name))].find(
        isThisPackage,
      );
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

/** node-gyp-build's choice, then the platform's other files; those for another libc come last. */
function* candidates(root: string): Generator<string> {
  const foreign = libc() === 'musl' ? '.glibc.node' : '.musl.node';
  const local = join(root, 'build', 'Release', 'saltern.node');
  // It cannot run in an ES module bundle, which has no require().
  const chosen = orElse(local, () =>
    (require('node-gyp-build') as { path(root: string): string }).path(root),
  );
  if (!chosen.endsWith(foreign) && orElse(false, () => existsSync(chosen))) yield chosen;

  const folder = join(root, 'prebuilds', `${process.platform}-${process.arch}`);
  yield* orElse([], () => readdirSync(folder))
    .map((name) => join(folder, name))
    .filter((file) => file.endsWith('.node') && (file !== chosen || file.endsWith(foreign)))
    .sort((a, b) => Number(a.endsWith(foreign)) - Number(b.endsWith(foreign)));
}

export function searchForAddon(): Loaded | { failures: string[] } {
  const root = packageFolder();
  if (root === undefined)
    return {
      failures: [`saltern ${version} is not installed beside this code, or may not be read`],
    };
  const failures: string[] = [];
  for (const file of candidates(root)) {
    try {
      return open(file);
    } catch (error) {
      failures.push(`${file}: ${messageOf(error).split('\n')[0]}`);
    }
  }
  // Last comes require(), which a packager may have taught to read its own archives. File tracers such
  // as @vercel/nft know this expression, and copy the one binary that it would load.
  const required: Addon | undefined =
    root === ownRoot()
      ? orElse(undefined, () => require('node-gyp-build')(`${__dirname}/..`))
      : undefined;
  if (required?.protocol === PROTOCOL) return { addon: required, file: root };
  const platform = `${process.platform}-${process.arch} (libc: ${libc() ?? 'system'})`;
  return {
    failures: [`no binary in ${join(root, 'prebuilds')} loads on ${platform}`, ...failures],
  };
}
