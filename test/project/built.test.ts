// dist/ as the bundler leaves it, in the processes that load it.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesUnder } from '../../scripts/support/project';
import { ROOT, scratchFolder, script, succeed } from '../support/process';
import { CHEAP, FIREBASE, OPT_IN, PEPPERS, rowsOf, vectors, wrong } from '../support/vectors';

const built = createRequire(__filename);
const migrate = built('saltern/migrate');
const entries = Object.keys(built('../../package.json').exports)
  .filter((path) => path !== './package.json')
  .map((path) => `saltern${path.slice(1)}`);
const scratch = scratchFolder();

it('has every function and class under its own name, and the back end once', () => {
  const namesIn = (file) =>
    [
      ...readFileSync(file, 'utf8').matchAll(
        /^(?:export )?(?:async )?(?:function\*?|class|const) ([\w$]+)(?:\(| \{| extends| = \()/gm,
      ),
    ].map(([, name]) => name);
  const written = new Set(
    filesUnder('lib', /\.ts$/).flatMap((file) => readFileSync(file, 'utf8').match(/\w+/g)),
  );
  const shipped = readdirSync('dist')
    .filter((name) => name.endsWith('.js'))
    .flatMap((name) => namesIn(`dist/${name}`));
  expect(shipped.filter((name) => !written.has(name))).toEqual([]);
  expect(shipped.filter((name) => name === 'runAsync')).toHaveLength(1);
});

describe.runIf(process.platform !== 'win32')('once it is loaded, a login works', () => {
  const django = rowsOf('hashes').find((row) => row.scheme === 'django' && row.password);

  it.each([
    ['without node_modules', "fs.rmSync('node_modules', { recursive: true })"],
    ['without a file descriptor', "try { for (;;) fs.openSync('/dev/null'); } catch {}"],
  ])('%s', (name, mishap) => {
    const cwd = join(scratch, name);
    for (const part of ['dist', 'prebuilds', 'package.json'])
      cpSync(join(ROOT, part), join(cwd, 'node_modules/saltern', part), { recursive: true });
    const code = `const { PasswordPolicy } = require('saltern/migrate');
      const { Authenticator } = require('saltern/login');
      const { configure } = require('saltern/runtime');
      const [password, stored] = ${JSON.stringify([django.password, django.hash])};
      console.log();
      ${mishap};
      const { maxThreads } = configure({ maxWaitMs: 60000 });
      const policy = new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 4 }, legacy: ['hex-md5', 'joomla'] });
      const logIn = (password, stored) => new Authenticator({ policy, findUser: () => ({ password: stored }), onUpgrade() {} })
        .login('ada', password, { client: 'a' }).then(Boolean);
      Promise.all([logIn(password, stored), logIn('password', policy.wrapSync('5f4dcc3b5aa765d61d8327deb882cf99')), logIn('wrong', stored)])
        .then((outcomes) => console.log(...outcomes, maxThreads > 0));`;
    const limited = ['-c', 'ulimit -n 64; exec "$0" -e "$1"', process.execPath, code];
    expect(succeed('sh', limited, { cwd }).trim()).toBe('true true false true');
  });
});

it('adds no key to the global object', () => {
  const code = `const before = Reflect.ownKeys(globalThis);
    for (const entry of ${JSON.stringify(entries)}) require(entry);
    require('saltern').hash('x', 4).then(() => console.log(Reflect.ownKeys(globalThis).filter((key) => !before.includes(key))));`;
  expect(script(code)).toBe('[]');
});

it("keeps each call's async context when Bluebird is the global Promise", () => {
  const code = `const Native = Promise;
    globalThis.Promise = require('bluebird');
    const storage = new (require('async_hooks').AsyncLocalStorage)();
    const bcrypt = require('saltern');
    const password = bcrypt.hashSync('x', 4);
    const auth = new (require('saltern/login').Authenticator)({ findUser: () => ({ password }), remember: {} });
    const calls = [
      (done) => bcrypt.compare('x', password, done),
      (done) => bcrypt.compare('x', password).then(done),
      (done) => bcrypt.genSalt(done),
      (done) => bcrypt.hash(done),
      (done) => require('saltern/bcryptjs').hash('x', 4, done),
      (done) => require('saltern/kdf').pbkdf2('x', 'salt', 1, 16, 'sha1', done),
      (done) => require('saltern/login').passportVerify(auth)('ada', 'x', done),
    ];
    const kept = Array.from({ length: 70 }, (_, i) => new Native((resolve) =>
      storage.run(i, () => calls[i % calls.length](() => resolve(storage.getStore() === i)))));
    Native.all(kept).then((all) => console.log(all.filter(Boolean).length));`;
  expect(script(code)).toBe('70');
});

it('gives a coded error where there is neither back end', () => {
  const code = `const bcrypt = require('saltern');
    try { bcrypt.hashSync('x', 4); } catch ({ code }) { console.log(code); }
    bcrypt.hash('x', 4).catch(({ code }) => console.log(code));`;
  const flags = ['--jitless', '--no-addons', '-e', code];
  expect(succeed(process.execPath, flags, { env: { SALTERN_BACKEND: '' } })).toBe(
    'ERR_SALTERN_NO_BINARY\n'.repeat(2),
  );
});

it('ends idle WebAssembly workers', () => {
  const code = `const alive = setInterval(() => {}, 1000);
    process.on('worker', (worker) => worker.on('exit', () => { console.log('ended'); clearInterval(alive); }));
    require('saltern').hash('x', 4);`;
  expect(script(code, { SALTERN_BACKEND: 'wasm' })).toBe('ended');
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

it.each(['', 'Object.preventExtensions(process);'])(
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
