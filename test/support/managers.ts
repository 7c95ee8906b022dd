// Real package managers, each with its caches in a scratch folder.
import { join } from 'node:path';
import { cleanEnv, npm, project, writeFiles } from './consumer';
import { succeed } from './process';

/** Gives the function that installs, by the manager's name. With `isFrozen`, the lockfile must be right already. */
export function managersIn(root) {
  const registry = npm(['config', 'get', 'registry']).trim();
  let tools;
  function install(cwd, script, ...flags) {
    tools ??= project(join(root, 'tools'), { pnpm: '10', yarn: '1', '@yarnpkg/cli-dist': '4' });
    succeed(process.execPath, [join(tools, 'node_modules', script), ...flags], {
      cwd,
      env: cleanEnv,
    });
  }
  const berry = (nodeLinker) => (cwd, isFrozen) => {
    writeFiles(cwd, {
      '.yarnrc.yml': {
        nodeLinker,
        enableScripts: false,
        enableTelemetry: false,
        enableImmutableInstalls: isFrozen === true,
        globalFolder: join(root, 'berry'),
        npmRegistryServer: registry,
        unsafeHttpWhitelist: [new URL(registry).hostname],
      },
    });
    install(cwd, '@yarnpkg/cli-dist/bin/yarn.js', 'install');
  };
  return {
    npm: (cwd, isFrozen) =>
      npm([isFrozen ? 'ci' : 'install', '--ignore-scripts', '--prefer-offline', '--no-audit'], cwd),
    pnpm: (cwd, isFrozen) =>
      install(
        cwd,
        'pnpm/bin/pnpm.cjs',
        'install',
        '--ignore-scripts',
        '--prefer-offline',
        isFrozen ? '--frozen-lockfile' : '--no-frozen-lockfile',
        '--store-dir',
        join(root, 'store'),
      ),
    'Yarn 1': (cwd, isFrozen) =>
      install(
        cwd,
        'yarn/bin/yarn.js',
        'install',
        '--ignore-scripts',
        '--ignore-engines',
        '--registry',
        registry,
        '--cache-folder',
        join(root, 'cache'),
        ...(isFrozen ? ['--frozen-lockfile'] : []),
      ),
    'Yarn 4': berry('node-modules'),
    "Yarn 4, Plug'n'Play": berry('pnp'),
  };
}
