// Joins the modules that the drop-in loads into one file. Each file costs Node about a third of a
// millisecond, which would make the drop-in slower to load than the package that it replaces.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';

// At this depth, so that the loader's __dirname still leads to prebuilds/.
const LINKED = 'backend/native/linked.js';
const LOCAL_REQUIRE = /require\("(\.[^"]+)"\)/g;

export function linkDropIn(dist: string): void {
  const fileOf = (name: string): string => join(dist, `${name}.js`);
  // In the order in which they must run. The linter forbids cycles.
  const modules = new Map<string, string>();

  function codeOf(name: string, table: string): string {
    return readFileSync(fileOf(name), 'utf8').replace(LOCAL_REQUIRE, (_, path: string) => {
      const needed = posix.join(name, '..', path);
      if (!modules.has(needed)) modules.set(needed, codeOf(needed, 'linked'));
      return `${table}["${needed}"]`;
    });
  }

  writeFileSync(fileOf('index'), codeOf('index', `require("./${LINKED}")`));
  const bodies = [...modules].map(
    ([name, code]) => `(function (exports) {\n${code}})(linked["${name}"] = {});\n`,
  );
  writeFileSync(
    join(dist, LINKED),
    ['"use strict";\nconst linked = exports;\n', ...bodies].join('\n'),
  );
  // The other entry points reach the same instances through these.
  for (const name of modules.keys()) {
    writeFileSync(
      fileOf(name),
      `module.exports = require("${posix.relative(posix.dirname(name), '.')}/${LINKED}")["${name}"];\n`,
    );
  }
}
