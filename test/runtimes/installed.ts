// A project that has installed the tarball, some tools, and exercise.mjs.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pack, project, writeFiles } from '../support/consumer';
import { FIREBASE, rowsOf } from '../support/vectors';

export function install(root, tools) {
  const app = project(join(root, 'app'), { saltern: pack(root).path, ...tools });
  const others = rowsOf('variants').filter(({ scheme }) => /firebase|yescrypt/.test(scheme));
  const vectors = {
    hashes: [...rowsOf('hashes'), ...others],
    stretched: rowsOf('stretched'),
    cipher: rowsOf('ciphers')[0],
    firebase: FIREBASE,
  };
  writeFiles(app, {
    'exercise.mjs': readFileSync(join(__dirname, 'exercise.mjs'), 'utf8'),
    'vectors.mjs': `export default ${JSON.stringify(vectors)};`,
    'main.mjs': "import { exercise } from './exercise.mjs'; exercise().then(console.log);",
  });
  return { app, load: createRequire(join(app, 'package.json')) };
}
