// The packages that a switched project keeps: Saltern itself, and a stand-in for each that it replaces.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { packageFolder } from '../../backend/native/loader';
import { version } from '../../core/version';
import { fileError } from '../../tables/file-error';
import type { Replaceable } from './packages';
import { manifestIn } from './project';

type Files = Map<string, Buffer | string>;

const BLOCK_BYTES = 512;
/** The time that npm gives every file, so that equal contents make equal archives. */
const MODIFIED = 499_162_500;

/** POSIX's ustar. A long path is split at a slash. */
function headerFor(path: string, size: number): Buffer {
  const header = Buffer.alloc(BLOCK_BYTES);
  const octal = (value: number, digits: number): string =>
    `${value.toString(8).padStart(digits, '0')}\0`;
  const cut = path.lastIndexOf('/');
  const mode = path.endsWith('/cli.js') ? 0o755 : 0o644;
  header.write(path.slice(cut + 1));
  header.write(
    `${octal(mode, 7)}${octal(0, 7).repeat(2)}${octal(size, 11)}${octal(MODIFIED, 11)}        0`,
    100,
  );
  header.write('ustar\x0000', 257);
  header.write(path.slice(0, cut), 345);
  header.write(
    octal(
      header.reduce((sum, byte) => sum + byte),
      6,
    ),
    148,
  );
  return header;
}

function tarballOf(files: Files): Buffer {
  const blocks = [...files].flatMap(([path, content]) => {
    const bytes = Buffer.from(content);
    return [
      headerFor(`package/${path}`, bytes.length),
      bytes,
      Buffer.alloc(-bytes.length & (BLOCK_BYTES - 1)),
    ];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK_BYTES)]), { level: 9 });
}

function addFolder(files: Files, folder: string, prefix: string, wanted = /./): void {
  for (const name of readdirSync(folder).sort()) {
    if (name === 'node_modules' || !wanted.test(name)) continue;
    const path = join(folder, name);
    if (statSync(path).isDirectory()) addFolder(files, path, `${prefix}${name}/`);
    else files.set(prefix + name, readFileSync(path));
  }
}

/**
 * The copy that is running. If `isSelfContained`, its dependencies go inside it, so that installing it
 * moves no other package's locked version.
 */
export function salternTarball(isSelfContained: boolean): Buffer {
  const root = packageFolder();
  const manifest = root && manifestIn(root);
  if (!root || !manifest) throw fileError("saltern's own folder was not found");
  const files: Files = new Map();
  addFolder(
    files,
    root,
    '',
    /^(?:dist|docs|native|prebuilds|LICENSE|(?:README|SECURITY)\.md|[\w-]+\.js)$/,
  );
  const {
    scripts: _,
    devDependencies: __,
    dependencies,
    embedded = dependencies,
    ...rest
  } = manifest as Record<string, object>;
  for (const name of isSelfContained ? Object.keys(embedded ?? {}) : []) {
    const folder = dirname(
      createRequire(join(root, 'dist', 'cli.js')).resolve(`${name}/package.json`),
    );
    addFolder(files, folder, `dist/node_modules/${name}/`);
  }
  const own = { ...rest, [isSelfContained ? 'embedded' : 'dependencies']: embedded };
  return tarballOf(new Map([['package.json', JSON.stringify(own, null, 2)], ...files]));
}

/**
 * It has the name and version of what it replaces, so that every range is still met. It names no
 * dependency, which would be looked for in a registry, and finds the project's own Saltern.
 */
export function standInTarball(
  name: string,
  replaced: string,
  { entry, files: others }: Replaceable,
): Buffer {
  const description = `Stands in for ${name}, with saltern/${entry}`;
  const manifest = {
    name,
    version: replaced,
    description,
    license: 'MIT',
    main: 'index.js',
    types: 'index.d.ts',
    saltern: version,
  };
  const files: Files = new Map([['package.json', JSON.stringify(manifest, null, 2)]]);
  for (const [path, own = entry] of Object.entries({ 'index.js': entry, ...others })) {
    files.set(path, `module.exports = require('saltern/${own}');\n`);
    files.set(path.replace(/\.(c?)js$/, '.d.$1ts'), `export * from 'saltern/${own}';\n`);
  }
  return tarballOf(files);
}
