// The release workflow, as far as it goes without a registry: all ten binaries, the tarball, a dry run
// of publishing it, and an install of it.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../lib/core/version';
import { MAX_TARBALL_BYTES } from './support/manifest';
import { ROOT, run } from './support/project';

const tarball = join(ROOT, `saltern-${version}.tgz`);

rmSync(tarball, { force: true });
run('npm', ['run', 'prebuilds']);
run('npm', ['run', 'prepublishOnly']);
run('npm', ['pack', '--loglevel', 'warn']);
const { size } = statSync(tarball);
if (size >= MAX_TARBALL_BYTES)
  throw new Error(`the tarball has ${size} bytes, and must stay under ${MAX_TARBALL_BYTES}`);
run('npm', [
  'publish',
  tarball,
  '--dry-run',
  '--offline',
  '--access',
  'public',
  '--loglevel',
  'warn',
]);
run('sh', ['test/platforms/from-tarball.sh', tarball]);
console.log(`${tarball} is ready to publish`);
