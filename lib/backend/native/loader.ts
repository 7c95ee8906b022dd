// Finds the addon and loads it.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { messageOf } from '../../core/errors';
import { version } from '../../core/version';
import { libc, orElse, variable } from '../system';
import { type Addon, PROTOCOL } from './addon';

interface Loaded {
  addon: Addon;
  file: string;
}

const exists = (file: string): boolean => orElse(false, () => existsSync(file));

function isThisPackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  const found = exists(manifest) && orElse(null, () => JSON.parse(readFileSync(manifest, 'utf8')));
  return found?.name === 'saltern' && found.version === version;
}

/**
 * A bundler may remove __dirname or falsify it, so the search also starts from the program's main
 * file. It never starts from the working directory, whose files may be anybody's.
 */
export function packageFolder(): string | undefined {
  const starts = [orElse('', () => __dirname), dirname(process.argv[1] ?? '')];
  for (let folder of starts.filter((start) => isAbsolute(start))) {
    for (let below = ''; folder !== below; [below, folder] = [folder, dirname(folder)]) {
      const installed = ['saltern', 'bcrypt'].map((name) => join(folder, 'node_modules', name));
      const found = [folder, ...installed].find(isThisPackage);
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

/** What `saltern build` made, then the prebuilt binary for this C library, then the other one. */
function binariesIn(root: string): string[] {
  const tags = libc() === 'musl' ? ['.musl', '.glibc'] : ['.glibc', '.musl', ''];
  const folder = join(root, 'prebuilds', `${process.platform}-${process.arch}`);
  const prebuilt = tags.map((tag) => join(folder, `saltern${tag}.node`));
  return [join(root, 'build', 'Release', 'saltern.node'), ...prebuilt].filter(exists);
}

function openBinary(file: string): Loaded {
  // Not require(), which a bundler would take for its own.
  const module = { exports: {} as Addon };
  process.dlopen(module, file);
  if (module.exports.protocol !== PROTOCOL)
    throw new Error('it is from another version of saltern');
  return { addon: module.exports, file };
}

/**
 * The scheduler lives in the binary. If some thread has loaded this version from another copy of the
 * package, that binary is used, so that the process has one queue and one set of limits.
 */
function earliestOfThisVersion(own: Loaded): Loaded {
  const file = own.addon.earlierCopies().find((each) => isThisPackage(join(each, '../../..')));
  return file === undefined ? own : orElse(own, () => openBinary(file));
}

export function loadAddon(): Loaded | { failures: string[] } {
  const root = variable('SALTERN_PREBUILD') || packageFolder();
  if (root === undefined)
    return {
      failures: [`saltern ${version} is not installed beside this code, or may not be read`],
    };
  const failures: string[] = [];
  for (const file of binariesIn(root)) {
    try {
      return earliestOfThisVersion(openBinary(file));
    } catch (error) {
      failures.push(`${file}: ${messageOf(error).split('\n')[0]}`);
    }
  }
  // Last comes require(), which a packager may have taught to read its own archives. File tracers such
  // as @vercel/nft know this expression, and copy the one binary that it would load.
  const required: Addon | undefined = orElse(undefined, () =>
    isThisPackage(dirname(__dirname)) ? require('node-gyp-build')(`${__dirname}/..`) : undefined,
  );
  if (required?.protocol === PROTOCOL) return { addon: required, file: root };
  const platform = `${process.platform}-${process.arch} (libc: ${libc() ?? 'system'})`;
  return {
    failures: [`no binary in ${join(root, 'prebuilds')} loads on ${platform}`, ...failures],
  };
}
