// The program of kills.test.ts. On the edge it runs the workerd build, with timers that belong to requests.
import assert from 'node:assert';
import { AsyncLocalStorage } from 'node:async_hooks';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';

const [mode, scheme] = process.argv.slice(2);
const dist = fileURLToPath(new URL('../../dist', import.meta.url));
const TARGETS = {
  bcrypt: { cost: 8 },
  pbkdf2: { iterations: 30_000 },
  scrypt: { logN: 12 },
  argon2: { memoryCost: 8192, timeCost: 2 },
  'sha512-crypt': { rounds: 20_000 },
};
const require = createRequire(import.meta.url);
const isRight = (password, stored) =>
  new (require(`${dist}/migrate.js`).PasswordPolicy)().verifySync(password, stored);

/** True if it was killed. */
function killAfter(ms, task) {
  try {
    runInNewContext('task()', { task }, { timeout: ms });
    return false;
  } catch (error) {
    assert.equal(error.code, 'ERR_SCRIPT_EXECUTION_TIMEOUT', error);
    return true;
  }
}

async function loadEdge() {
  const folder = mkdtempSync(join(tmpdir(), 'saltern-'));
  cpSync(join(dist, 'workerd'), folder, { recursive: true });
  globalThis.compile = (name) => new WebAssembly.Module(readFileSync(join(dist, name)));
  for (const file of readdirSync(folder).map((name) => join(folder, name)))
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(
        /import (\S+) from "\.\.\/(\w+\.wasm)"/g,
        'const $1 = compile("$2")',
      ),
    );
  const load = (name) => import(pathToFileURL(join(folder, name)));
  const loaded = { ...(await load('migrate.mjs')), ...(await load('runtime.mjs')) };
  rmSync(folder, { recursive: true });
  return loaded;
}

async function killOnEdge() {
  const { PasswordPolicy, stats } = await loadEdge();
  const policy = new PasswordPolicy({ target: { scheme, ...TARGETS[scheme] } });
  const requests = new AsyncLocalStorage();
  const { setTimeout } = globalThis;
  let kills = 0;
  // A doomed request is killed in one of its timers, and none of its timers fires after that.
  globalThis.setTimeout = (task, ms) => {
    const request = requests.getStore();
    return setTimeout(() => {
      if (request?.isDead) return;
      if (!request || request.timersLeft-- > 0) return task();
      request.isDead = true;
      if (killAfter(1, task)) kills++;
    }, ms);
  };
  for (let round = 0; round < 12 || kills < 5; round++) {
    const bystanders = ['a', 'b'].map(async (password) => [password, await policy.hash(password)]);
    for (const timersLeft of [0, round % 3])
      requests.run({ timersLeft }, () => policy.hash('doomed'));
    if (killAfter(1 + (round % 4), () => policy.hashSync('doomed'))) kills++;
    const later = ['c', await policy.hash('c')];
    for (const [password, stored] of [
      later,
      ['d', policy.hashSync('d')],
      ...(await Promise.all(bystanders)),
    ])
      assert(isRight(password, stored), stored);
  }
  // Nobody computes what others have abandoned.
  const { completed } = stats();
  for (let i = 0; i < 40; i++) requests.run({ isDead: true }, () => policy.hash('abandoned'));
  await policy.hash('e');
  // The host's own PBKDF2 has been given up to four of them, and this emulation does not stop it.
  assert(stats().completed - completed <= (scheme === 'pbkdf2' ? 5 : 1));
}

function killOnNode() {
  const { PasswordPolicy } = require(`${dist}/migrate.js`);
  for (const [name, target] of Object.entries(TARGETS)) {
    const policy = new PasswordPolicy({ target: { scheme: name, ...target } });
    const stored = policy.hashSync('a');
    for (let ms = 1; ms < 12; ms++) {
      assert(
        killAfter(ms, () => {
          for (;;) policy.hashSync('doomed');
        }),
      );
      assert(policy.verifySync('a', stored) && !policy.verifySync('b', stored), stored);
    }
  }
}

async function fillMemory() {
  const memories = [];
  WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(...values) {
      super(...values);
      memories.push(this.exports.memory);
    }
  };
  const { PasswordPolicy } = await loadEdge();
  const [argon2, bcrypt, scrypt] = [
    { scheme: 'argon2', memoryCost: 65_536, timeCost: 3 },
    { scheme: 'bcrypt', cost: 4 },
    'scrypt',
  ].map((target) => new PasswordPolicy({ target }));
  const weaker = await argon2
    .extend({ target: { scheme: 'argon2', memoryCost: 65_536, timeCost: 1 } })
    .hash('a');
  const padded = argon2.verify('b', weaker, { evenTiming: true });
  await Promise.all([padded, ...[argon2, bcrypt, argon2].map((policy) => policy.hash('a'))]);
  argon2.hashSync('a');
  const { code, message } = await scrypt.hash('a').catch((error) => error);
  assert(memories.reduce((sum, { buffer }) => sum + buffer.byteLength, 0) < 70 * 2 ** 20);
  return `${code} ${message}`;
}

console.log((await { edge: killOnEdge, node: killOnNode, memory: fillMemory }[mode]()) ?? 'ok');
