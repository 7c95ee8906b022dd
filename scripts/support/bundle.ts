// Bundles lib/ with Rolldown: once as CommonJS for Node, and as ES modules for each web runtime.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { build, type OutputChunk, type Plugin } from 'rolldown';
import { ROOT } from './project';

type Modules = Record<'all' | 'blowfish', Uint8Array>;
type Conditions = Record<string, unknown> & { types: string; default: string };

const DIST = join(ROOT, 'dist');
const lib = (path: string): string => join(ROOT, 'lib', path);
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

/** A shorter file loads sooner. Lines and the names of functions stay, for stack traces. */
const MINIFY = {
  compress: { keepNames: { function: true, class: true } },
  mangle: { toplevel: true, keepNames: true },
  codegen: { removeWhitespace: false },
};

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

/**
 * Modules that a login does not need, with the functions that others import from them. On Node each is
 * a file of its own, which is read at the first call of one of these.
 */
const LAZY: Record<string, { source: string; functions: string[] }> = {
  'lazy-wasm': { source: 'backend/wasm/workers.ts', functions: ['wasmOnNode'] },
  'lazy-search': {
    source: 'backend/native/search.ts',
    functions: ['searchForAddon', 'packageFolder', 'isThisPackage'],
  },
  'lazy-registry': { source: 'core/registry.ts', functions: ['ownRegistry'] },
  'lazy-limits': { source: 'backend/native/limits.ts', functions: ['configureAddon'] },
  'lazy-queue': { source: 'backend/queue/rules.ts', functions: ['makeRules'] },
  'lazy-calibrate': { source: 'policy/calibrate.ts', functions: ['calibrate', 'calibrateSync'] },
  'lazy-foreign': {
    source: 'formats/foreign.ts',
    functions: ['foreignSchemes', 'djangoOrWerkzeug'],
  },
  'lazy-configurable': {
    source: 'formats/configurable.ts',
    functions: [
      'firebaseScrypt',
      'passportLocalMongoose',
      'pepperedBcrypt',
      'saltedDigest',
      'stretchedHash',
    ],
  },
  'lazy-envelope': { source: 'formats/envelope-reading.ts', functions: ['readEnvelope'] },
  'lazy-wrappable': {
    source: 'policy/wrappable.ts',
    functions: ['checkWrappable', 'checkKeepable', 'sharesDigest'],
  },
  'lazy-presets': { source: 'policy/presets.ts', functions: ['presetNames', 'presetSchemes'] },
  'lazy-recipes': { source: 'formats/recipe.ts', functions: ['recipeScheme', 'defaultRecipeName'] },
  'lazy-detect': { source: 'detect/index.ts', functions: ['detect', 'detectSync', 'detectAmong'] },
  'lazy-imports': { source: 'imports/index.ts', functions: ['importHash'] },
};

/**
 * Files from these sources hand policies and schemes to each other, and so must have the same ones. Every
 * other file holds a copy of all that it needs, since one small file loads soonest. lib/core/shared.ts
 * makes the copies act as one.
 */
const TOGETHER = /^(?:migrate|formats|policy|imports|detect|login|tables|cli)\b/;
const isTogether = ([, source]: [string, string]): boolean =>
  TOGETHER.test(relative(lib(''), source));

const lazily: Plugin = {
  name: 'lazy',
  async resolveId(id, importer) {
    if (/^\.\/lazy-\w+\.js$/.test(id)) return { id, external: true };
    const target = importer && id.startsWith('.') && (await this.resolve(id, importer));
    const name = Object.keys(LAZY).find(
      (each) => target && target.id === lib(LAZY[each]?.source ?? ''),
    );
    return name ? `\0${name}` : null;
  },
  load: (id) =>
    LAZY[id.slice(1)]?.functions
      .map(
        (name) =>
          `export function ${name}(...values) { return require('./${id.slice(1)}.js').${name}(...values); }`,
      )
      .join('\n'),
};

const GETTER =
  /^Object\.defineProperty\(exports, (["'][\w$]+["']), \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\);/gm;

const NODE_PLUGINS: Plugin[] = [
  lazily,
  {
    // V8 keeps a file with one character beyond Latin-1 at twice the size. The minifier would undo
    // the escapes, so they come after it.
    name: 'ascii',
    generateBundle(_options, files) {
      for (const file of Object.values(files)) {
        if (file.type !== 'chunk') continue;
        file.code = file.code.replace(
          /[^\0-\x7f]/g,
          (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
        );
      }
    },
  },
  {
    // Rolldown exports from a shared file through getters. No export ever changes, and one literal
    // is quicker to make.
    name: 'plain-exports',
    renderChunk(code, { name, exports }) {
      if (name !== 'policy') return null;
      const fields = [...code.matchAll(GETTER)].map(([, key, local]) => `${key}: ${local}`);
      if (fields.length !== exports.length) throw new Error('Rolldown writes exports in a new way');
      return `${code.replace(GETTER, '')}\nmodule.exports = { ${fields.join(', ')} };\n`;
    },
  },
  {
    name: 'embedded',
    resolveId: (id) => (id === '#embedded' ? { id: './embedded.js', external: true } : null),
  },
  {
    // A user's bundler may put this code in an ES module, where require() does not work.
    name: 'built-ins',
    renderChunk: (code) =>
      code.replace(/\brequire\(("node:[\w/]+")\)/g, '(process.getBuiltinModule?.($1) ?? $&)'),
  },
];

/** Gives the names that each entry point exports. */
async function bundleForNode(modules: Modules): Promise<Record<string, string[]>> {
  const common = { platform: 'node', transform: { target: 'node20' } } as const;
  const worker = await build({
    ...common,
    input: lib('backend/wasm/worker.ts'),
    write: false,
    output: { format: 'cjs', minify: true },
  });
  // A tarball's gzip does poorly on base64, so the module is compressed first.
  const wasm = base64(brotliCompressSync(modules.all));
  const embedded = { wasm, worker: (worker.output[0] as OutputChunk).code };
  writeFileSync(join(DIST, 'embedded.js'), `module.exports = ${JSON.stringify(embedded)};\n`);

  const external = ['node-gyp-build', 'papaparse'];
  const format = {
    dir: DIST,
    format: 'cjs',
    strict: true,
    // Plain exports, as the bcrypt package has: a default import is the exports object under
    // every loader, and jest.spyOn can replace them.
    esModule: false,
    externalLiveBindings: false,
    generatedCode: { symbols: false },
    minify: MINIFY,
    // A running server may load a file from a newer install, where a letter would mean another function.
    minifyInternalExports: false,
    comments: { legal: true, jsdoc: false, annotation: false },
  } as const;
  const inputs = Object.entries({
    ...entriesWith('default'),
    ...Object.fromEntries(Object.entries(LAZY).map(([name, { source }]) => [name, lib(source)])),
    cli: lib('cli/main.ts'),
    // The tests and the benchmark reach the back end through this.
    internals: lib('backend/node.ts'),
  });
  const builds = [
    inputs.filter(isTogether),
    ...inputs.filter((input) => !isTogether(input)).map((input) => [input]),
  ];
  // A group takes what it imports along, so a login needs this one shared file.
  const policy = {
    name: 'policy',
    test: /lib[\\/]policy[\\/]index\.ts$|^\0lazy-(detect|imports|configurable)$/,
  };
  const output = [];
  for (const entries of builds) {
    const built = await build({
      ...common,
      input: Object.fromEntries(entries),
      external,
      plugins: NODE_PLUGINS,
      output: {
        ...format,
        chunkFileNames: 'shared-[name].js',
        codeSplitting: entries.length > 1 && { groups: [policy] },
      },
    });
    output.push(...built.output);
  }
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
      entryFileNames: '[name].mjs',
      chunkFileNames: 'shared-[name].mjs',
      minify: MINIFY,
      comments: { legal: true, jsdoc: false, annotation: true },
    },
  });
}

export async function bundle(modules: Modules): Promise<void> {
  const exported = await bundleForNode(modules);
  for (const [name, bytes] of Object.entries(modules))
    writeFileSync(join(DIST, `${name}.wasm`), bytes);
  for (const condition of Object.keys(WEB_LOADERS))
    await bundleForWeb(condition, modules, exported);
}
