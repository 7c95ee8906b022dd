// dist/ as the bundler leaves it. Most other tests import the source, where nothing loads late and
// no entry point has its own copy of the back end.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { isNative } from './support/helpers';
import { script, succeed } from './support/process';
import { CHEAP, FIREBASE, OPT_IN, PEPPERS, rowsOf, vectors, wrong } from './support/vectors';

const built = createRequire(__filename);
const migrate = built('saltern/migrate');
const entries = Object.keys(built('../package.json').exports)
  .filter((path) => path !== './package.json')
  .map((path) => `saltern${path.slice(1)}`);

const sample = (scheme) => rowsOf('hashes').find((row) => row.scheme === scheme && row.password);

function filesFor(call, { password, hash }) {
  return script(`${call}(${JSON.stringify(password)}, ${JSON.stringify(hash)}).then((isRight) => console.log(
    isRight, ...Object.keys(require.cache).map((file) => path.basename(file))))`);
}

it.runIf(isNative && !process.env.SALTERN_PREBUILD)('reads few files for a first login', () => {
  const verify = "new (require('saltern/migrate').PasswordPolicy)({ legacy: ['hex-md5'] }).verify";
  expect(filesFor("require('saltern').compare", sample('bcrypt'))).toBe('true index.js');
  expect(filesFor(verify, sample('bcrypt'))).toBe('true migrate.js shared-policy.js');
  expect(filesFor(verify, sample('django'))).toMatch(
    /^true migrate.js shared-policy.js lazy-foreign.js/,
  );
});

it('reads a file of its own for calibrate() and detect()', async () => {
  expect(await built('saltern/runtime').calibrate({ targetMs: 1 })).toBeGreaterThanOrEqual(4);
  const { password, hash } = sample('hex-md5');
  expect(await migrate.detect(password, hash)).toMatchObject({ legacy: ['hex-md5'] });
});

it.runIf(isNative && process.platform !== 'win32')(
  'gets over a moment in which no file can be opened',
  () => {
    const { password, hash } = sample('django');
    const code = `const bcrypt = require('saltern');
    const policy = new (require('saltern/migrate').PasswordPolicy)();
    const verify = () => policy.verify(${JSON.stringify(password)}, ${JSON.stringify(hash)}).catch((error) => error.code);
    bcrypt.hash('x', 4).then(async (stored) => {
      const files = [];
      try { for (;;) files.push(fs.openSync('/dev/null')); } catch {}
      const outcomes = [await bcrypt.compare('x', stored), await verify()];
      for (const file of files) fs.closeSync(file);
      console.log(...outcomes, await verify(), require('saltern/runtime').stats().maxThreads);
    });`;
    const threads = script("console.log(require('saltern/runtime').stats().maxThreads)");
    expect(succeed('sh', ['-c', 'ulimit -n 64; exec "$0" -e "$1"', process.execPath, code])).toBe(
      `true EMFILE true ${threads}\n`,
    );
  },
);

it('is all ASCII, which V8 reads quickest', () => {
  const scripts = readdirSync('dist').filter((name) => name.endsWith('.js'));
  expect(scripts.filter((name) => readFileSync(`dist/${name}`).some((byte) => byte > 127))).toEqual(
    [],
  );
});

it('verifies a sample of each format', async () => {
  const { PasswordPolicy } = migrate;
  const configured = [
    migrate.saltedDigest({ algorithm: 'sha256', salt: 'before' }),
    migrate.firebaseScrypt(FIREBASE),
    migrate.passportLocalMongoose({ iterations: 300 }),
  ];
  const pepper = { keys: PEPPERS, current: null };
  const policy = new PasswordPolicy({ pepper, legacy: [...OPT_IN, ...configured] });
  const rows = ['hashes', 'variants', 'imports', 'own-formats']
    .flatMap(vectors)
    .filter(({ scheme }) => !['peppered-bcrypt', 'stretched'].includes(scheme));
  for (const { scheme, password, stored, hash } of new Map(
    rows.map((row) => [row.scheme, row]),
  ).values()) {
    expect(await policy.verify(password, stored), `${scheme} ${hash}`).toBe(true);
    expect(await policy.verify(wrong(password), stored), hash).toBe(false);
  }
});

it.each(rowsOf('presets'))(
  'wraps and upgrades $system',
  async ({ legacy = [], password, ...row }) => {
    const policy = new migrate.PasswordPolicy({ target: CHEAP, legacy });
    const wrapped = await policy.wrap(row.stored ?? migrate.importHash(row.import, row.record));
    const stored = { hash: wrapped, salt: row.stored?.salt };
    expect(await policy.verifyAndUpgrade(password, stored)).not.toBeNull();
    expect(await policy.verifyAndUpgrade(wrong(password), stored)).toBeNull();
  },
);

it.each(['', 'Object.preventExtensions(globalThis);'])(
  'has one queue and one set of limits: %s',
  (before) => {
    const code = `${before}
    const { configure, stats } = require('saltern/runtime');
    configure({ maxCost: 5 });
    const calls = ['saltern', 'saltern/bcryptjs', 'saltern/node-rs'].flatMap((name) =>
      [4, 6].map((cost) => require(name).hash('x', cost).then(() => 'ok', (error) => error.constructor === require('saltern/migrate').SalternError)));
    Promise.all(calls).then((outcomes) => console.log(...outcomes, stats().completed));`;
    expect(script(code)).toBe('ok true ok true ok true 3');
  },
);

it.each(entries)('keeps the names of what %s exports', (entry) => {
  const functions = Object.entries(built(entry)).filter(([, value]) => typeof value === 'function');
  expect(functions).not.toEqual([]);
  for (const [, value] of functions) expect(built(entry)[value.name]).toBe(value);
});
