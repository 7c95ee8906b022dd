// Bundles lib/ with Rolldown: once as CommonJS for Node, and as ES modules for each web runtime.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { build, type OutputChunk, type Plugin } from 'rolldown';
import { ROOT } from './project';

type Modules = Record<'all' | 'blowfish', Uint8Array>;
type Conditions = Record<string, unknown> & { types: string; default: string };

const DIST = join(ROOT, 'dist');
const lib = (path: string): string => join(ROOT, 'lib', path);
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

/** On the web, these need only the small module. */
const BLOWFISH_ENTRIES = ['index', 'promises', 'bcryptjs', 'node-rs', 'blowfish'];

/** From each name in dist/ to its source, for the entry points that have this condition. */
function entriesWith(condition: string): Record<string, string> {
  const entries = Object.values<string | Conditions>(manifest.exports).flatMap((conditions) =>
    typeof conditions === 'string' || !(condition in conditions)
      ? []
      : [
          [
            conditions.default.slice('./dist/'.length, -'.js'.length),
            lib(`${conditions.types.slice('./dist/types/'.length, -'.d.ts'.length)}.ts`),
          ],
        ],
  );
  return Object.fromEntries(entries);
}

/** Supplies the modules whose names begin with `prefix`. */
function virtual(prefix: string, codeOf: (name: string) => string): Plugin {
  return {
    name: prefix,
    resolveId: (id, importer) =>
      id.startsWith(prefix) && importer !== `\0${id}` ? `\0${id}` : null,
    load: (id) => (id.startsWith(`\0${prefix}`) ? codeOf(id.slice(prefix.length + 1)) : null),
  };
}

/** A user's bundler may put this code in an ES module, where require() does not work. */
const builtIns = virtual(
  'node:',
  (name) =>
    `module.exports = process.getBuiltinModule?.('node:${name}') ?? require('node:${name}');`,
);

/** Each of these folders of lib/ becomes one file, which the entry points share. */
const SHARED_FOLDERS = [
  'core',
  'backend',
  'algorithms',
  'formats',
  'policy',
  'imports',
  'detect',
  'tables',
];

/** Gives the names that each entry point exports. */
async function bundleForNode(modules: Modules): Promise<Record<string, string[]>> {
  const common = { platform: 'node', transform: { target: 'node20' } } as const;
  const worker = await build({
    ...common,
    input: lib('backend/wasm/worker.ts'),
    write: false,
    output: { format: 'cjs' },
  });
  // Not compressed: Node aborts the process if a worker is terminated just as it makes a zlib stream.
  const wasm = base64(modules.all);
  const embedded = { worker: (worker.output[0] as OutputChunk).code.split('\n'), wasm };
  writeFileSync(
    join(DIST, 'embedded.js'),
    `// The WebAssembly back end: the lines of its workers' program, and all.wasm in base64.\nmodule.exports = ${JSON.stringify(embedded, null, 2)};\n`,
  );

  const { output } = await build({
    ...common,
    input: {
      ...entriesWith('default'),
      cli: lib('cli/main.ts'),
      // The tests and the benchmark reach the back end through this.
      internals: lib('backend/node.ts'),
    },
    external: ['node-gyp-build', 'papaparse', '#embedded'],
    plugins: [builtIns],
    output: {
      dir: DIST,
      format: 'cjs',
      strict: true,
      paths: { '#embedded': './embedded.js' },
      // Plain exports, as the bcrypt package has: a default import is the exports object under
      // every loader, and jest.spyOn can replace them.
      esModule: false,
      externalLiveBindings: false,
      generatedCode: { symbols: false },
      minifyInternalExports: false,
      chunkFileNames: 'shared-[name].js',
      codeSplitting: {
        groups: SHARED_FOLDERS.map((name) => ({
          name,
          test: (id) => id.startsWith(lib(name) + sep),
        })),
      },
    },
  });
  return Object.fromEntries(
    output.flatMap((file) =>
      file.type === 'chunk' && file.isEntry ? [[file.name, file.exports]] : [],
    ),
  );
}

/** How each runtime gets a module. workerd and Next's edge runtime refuse to compile bytes. */
const WEB_LOADERS: Record<string, (name: string, bytes: Uint8Array) => string> = {
  workerd: (name) => `import module from '../${name}.wasm'; export default () => module;`,
  'edge-light': (name) =>
    `import module from '../${name}.wasm?module'; export default () => module;`,
  browser: (_name, bytes) =>
    `let module; export default () => (module ??= new WebAssembly.Module(Buffer.from('${base64(bytes)}', 'base64')));`,
};

/** The notices of the packages that these modules belong to, in comments that bundlers keep. */
function licencesOf(modules: string[]): string {
  const names = modules.flatMap((id) => /.*node_modules[\\/]([^\\/]+)/.exec(id)?.[1] ?? []);
  const licenceOf = (name: string): string =>
    readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8');
  return [...new Set(names)].map((name) => `/*! ${name}\n\n${licenceOf(name)}*/`).join('\n');
}

async function bundleForWeb(
  condition: string,
  modules: Modules,
  exported: Record<string, string[]>,
): Promise<void> {
  const entries = entriesWith(condition);
  const entryCode = (name: string): string => {
    const source = JSON.stringify(entries[name]);
    const names = exported[name] ?? [];
    if (BLOWFISH_ENTRIES.includes(name))
      return `import { ${names} } from ${source}; export { ${names} }; export default { ${names} };`;
    const exports = names.map(
      (each) => `export const ${each} = /* @__PURE__ */ withWholeModule(all.${each});`,
    );
    return `import * as all from ${source};
      import { withWholeModule } from ${JSON.stringify(lib('backend/web-whole.ts'))};
      ${exports.join('')} export default { ${names} };`;
  };
  await build({
    input: Object.fromEntries(Object.keys(entries).map((name) => [name, `entry:${name}`])),
    platform: 'browser',
    external: /\.wasm(\?module)?$/,
    makeAbsoluteExternalsRelative: false,
    transform: { target: 'es2022', inject: { Buffer: [lib('backend/web-buffer.ts'), 'Buffer'] } },
    plugins: [
      { name: 'web', resolveId: (id) => (id === './node' ? lib('backend/web.ts') : null) },
      {
        name: 'runtime',
        resolveId: (id) =>
          id === 'saltern-runtime'
            ? lib(`backend/wasm/${condition === 'browser' ? 'browser' : 'edge'}.ts`)
            : null,
      },
      virtual('entry:', entryCode),
      virtual(
        'saltern:',
        (name) => WEB_LOADERS[condition]?.(name, modules[name as keyof Modules]) ?? '',
      ),
    ],
    output: {
      dir: join(DIST, condition),
      // One file for each source. npm packs files of one name side by side, and if they are small,
      // gzip stores the three runtimes' copies as little more than one.
      preserveModules: true,
      preserveModulesRoot: ROOT,
      // The types and the Node build have these already.
      comments: { jsdoc: false },
      entryFileNames: ({ name }) => `${name.replaceAll('/', '-')}.mjs`,
      minifyInternalExports: false,
      banner: ({ moduleIds }) => licencesOf(moduleIds),
    },
  });
}

/** Tools that ignore `exports`, such as Jest 27, look for `saltern/x` at the package's root. */
function writeRootFiles(): void {
  for (const [subpath, { default: file }] of Object.entries<Conditions>(manifest.exports)) {
    if (/^\.\/[\w-]+$/.test(subpath))
      writeFileSync(join(ROOT, `${subpath}.js`), `module.exports = require('${file}');\n`);
  }
}

export async function bundle(modules: Modules): Promise<void> {
  writeRootFiles();
  const exported = await bundleForNode(modules);
  for (const [name, bytes] of Object.entries(modules))
    writeFileSync(join(DIST, `${name}.wasm`), bytes);
  for (const condition of Object.keys(WEB_LOADERS))
    await bundleForWeb(condition, modules, exported);
}
