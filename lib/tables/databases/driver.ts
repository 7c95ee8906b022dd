// Finds a database's driver. The application installs it, at whatever version it needs for itself.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { SalternError } from '../../core/errors';

/** Each driver's module, and the oldest major version that works. */
const DRIVERS = {
  'better-sqlite3': { module: 'better-sqlite3', oldest: 9 },
  mongodb: { module: 'mongodb', oldest: 5 },
  mysql2: { module: 'mysql2/promise', oldest: 3 },
  pg: { module: 'pg', oldest: 8 },
};

type DriverName = keyof typeof DRIVERS;

/** Not by require(), since an exports map may hide package.json. */
function majorVersionOf(name: string, file: string): number {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    const path = join(folder, 'package.json');
    const manifest = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
    if (manifest.name === name) return Number.parseInt(manifest.version, 10);
  }
  return Number.POSITIVE_INFINITY; // a fork under an alias
}

/** From beside Saltern, or else from the project in which the command runs. Old ones are passed over. */
export function findDriver<T>(name: DriverName): T | undefined {
  const { module, oldest } = DRIVERS[name];
  const starts = [typeof __filename === 'string' && __filename, join(process.cwd(), 'index.js')];
  for (const start of starts) {
    const load = start && createRequire(start);
    try {
      if (load && majorVersionOf(name, load.resolve(module)) >= oldest) return load(module);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  return undefined;
}

export function missingDriver(name: DriverName, database: string): never {
  throw new SalternError(
    'ERR_SALTERN_MISSING_DEPENDENCY',
    `${database} needs the package ${name}, version ${DRIVERS[name].oldest} or later: npm install ${name}@latest`,
  );
}
