// Nothing here is timed. A cost-31 hash runs for days, so whatever ends beside one did not wait for
// it.

import { getEventListeners } from 'node:events';
import { stat } from 'node:fs/promises';
import { afterEach, describe, expect, it } from 'vitest';
import { backend } from '../lib/backend';
import { cores } from '../lib/backend/machine';
import { checkDemands } from '../lib/core/limits';
import { crypt } from '../lib/crypt';
import { hash } from '../lib/drop-ins/node-rs';
import { draftFor } from '../lib/formats/writers';
import { PasswordPolicy } from '../lib/migrate';
import { calibrate, calibrateSync, configure, stats } from '../lib/runtime';
import { coded, isNative, until } from './support/helpers';
import { script } from './support/process';

const defaults = configure();
// Held still, since measuring may change the choice.
const { batch, lanes } = stats().kernels.bcrypt;
backend.forceKernel('bcrypt', batch, lanes);
const pbkdf2 = new PasswordPolicy({ target: { scheme: 'pbkdf2', iterations: 20_000 } });
let controller = new AbortController();

function endless(count) {
  configure({ maxCost: 31 });
  return Array.from({ length: count }, () =>
    hash('x', 31, null, controller.signal).catch((error) => error),
  );
}

afterEach(async () => {
  controller.abort();
  controller = new AbortController();
  await until(() => stats().running + stats().queued + stats().busyThreads === 0);
  configure(defaults);
});

describe('configure', () => {
  it('has the documented defaults', () => {
    expect(defaults).toMatchObject({
      maxCost: 20,
      maxQueue: 250_000,
      maxPasswordBytes: 4096,
      maxThreads: cores,
    });
    expect(configure({ maxThreads: 1000 }).maxThreads).toBe(defaults.maxThreads);
  });

  it.each([{ maxThreads: 0 }, { maxQueue: 1.5 }, { maxCost: '12' }, { maxcost: 12 }, null])(
    'refuses %j whole',
    (settings) => {
      expect(() => configure(settings && { maxRounds: 5, ...settings })).toThrow(
        coded('INVALID_ARGUMENT'),
      );
      expect(configure()).toEqual(defaults);
    },
  );
});

it('calibrates within bounds', async () => {
  expect(await calibrate({ targetMs: 0.001 })).toBe(4);
  expect(calibrateSync({ targetMs: 1e12 })).toBe(20);
  await expect(calibrate({ targetMs: -1 })).rejects.toThrow(coded('INVALID_ARGUMENT'));
});

it.each([
  ['argon2', 'timeCost', 1],
  ['scrypt', 'logN', 1],
  ['pbkdf2', 'iterations', 1],
  ['sha512-crypt', 'rounds', 1000],
])('calibrates %s by its %s', async (scheme, dial, least) => {
  expect(await calibrate({ target: scheme, targetMs: 1e-9 })).toMatchObject({
    scheme,
    [dial]: least,
  });
  const dearest = calibrateSync({ target: scheme, targetMs: 1e12 });
  const inspect = (target) => checkDemands(draftFor(target).hasher.demands);
  inspect(dearest);
  expect(() => inspect({ ...dearest, [dial]: dearest[dial] + 1 })).toThrow(coded('LIMIT_EXCEEDED'));
});

describe('the scheduler', () => {
  it('uses idle cores before it doubles up lanes', async () => {
    endless(defaults.maxThreads);
    await until(() => stats().running === defaults.maxThreads);
    expect(stats().busyThreads).toBe(defaults.maxThreads);
  });

  it('fills every lane, queues the rest, and leaves the pool a thread', async () => {
    const capacity = lanes * defaults.maxThreads;
    endless(64);
    await until(() => stats().running === capacity);
    expect((await stat(__filename)).isFile()).toBe(true);
    expect(stats()).toMatchObject({
      running: capacity,
      queued: 64 - capacity,
      busyThreads: defaults.maxThreads,
    });
  });

  it('passes cheap jobs, of any kind, by dear ones on one thread', async () => {
    configure({ maxThreads: 1 });
    endless(lanes - 1);
    await until(() => stats().running === lanes - 1);
    const before = stats().completed;
    const results = await Promise.all([
      hash('x', 4),
      hash('x', 5),
      crypt('x', '$6$salt'),
      crypt('x', 'ab'),
      pbkdf2.hash('x'),
      pbkdf2.hash('x'),
    ]);
    expect(results.map((result) => result.slice(0, 2))).toEqual([
      '$2',
      '$2',
      '$6',
      'ab',
      '$p',
      '$p',
    ]);
    expect(stats().completed - before).toBe(6);
  });

  it('rejects when the queue is full, and recovers', async () => {
    configure({ maxThreads: 1 });
    endless(lanes + 3);
    await until(() => stats().running === lanes);
    configure({ maxQueue: 3 });
    await expect(hash('x', 4)).rejects.toThrow(coded('QUEUE_FULL'));
    controller.abort();
    expect(await hash('x', 4)).toHaveLength(60);
  });

  it('aborts running and queued jobs, through one listener', async () => {
    const calls = endless(40);
    await until(() => stats().running > 0);
    const { signal } = controller;
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    controller.abort('why');
    for (const error of await Promise.all(calls))
      expect(error).toMatchObject({
        name: 'AbortError',
        code: 'ERR_SALTERN_ABORTED',
        cause: 'why',
      });
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  it('aborts sha-crypt in its quadratic start, and PBKDF2 at any stage', async () => {
    configure({ maxPasswordBytes: 2 ** 20, maxThreads: 1 });
    const { signal } = controller;
    const calls = [
      crypt('x'.repeat(2 ** 20), '$6$salt', { signal }),
      pbkdf2.hash('x', { signal }),
      pbkdf2.hash('x', { signal }),
    ];
    const errors = Promise.all(calls.map((call) => call.catch((error) => error.code)));
    controller.abort();
    expect(await errors).toEqual(Array(3).fill('ERR_SALTERN_ABORTED'));
  });
});

describe.each(['1', '4'])('a process with a pool of %s', (size) => {
  const env = { UV_THREADPOOL_SIZE: size };
  const ENDLESS = `require('saltern/runtime').configure({ maxCost: 31 }); for (let i = 0; i < 2; i++) require('saltern').hash('x', 31);`;
  const worker = (code) =>
    `new (require('worker_threads').Worker)(${JSON.stringify(`require = require('module').createRequire(process.cwd() + '/'); ${code}`)}, { eval: true })`;
  const whenRunning = (code) =>
    `const poll = setInterval(async () => { if (require('saltern/runtime').stats().running < 2) return; clearInterval(poll); ${code} }, 5);`;

  it('ends by itself once idle', () => {
    expect(
      script(`require('saltern').hash('x', 4).then((hash) => console.log(hash.length))`, env),
    ).toBe('60');
  });

  it('reads files during a hash, and exits without waiting for it', () => {
    expect(
      script(
        ENDLESS +
          whenRunning(
            `console.log((await require('fs/promises').stat('.')).isDirectory()); process.exit();`,
          ),
        env,
      ),
    ).toBe('true');
  });

  // Only the addon counts the jobs of other threads.
  const whenWorkerRuns = (code) =>
    isNative ? whenRunning(code) : `setTimeout(async () => { ${code} }, 500);`;

  it('exits without waiting for a hash begun in an exit listener, or in a worker', () => {
    const code = `${worker(ENDLESS)}; require('saltern').hash('x', 4); process.on('exit', () => { ${ENDLESS} });`;
    expect(script(code + whenWorkerRuns(`console.log('bye'); process.exit();`), env)).toBe('bye');
  });

  it('terminates a worker mid-hash, and goes on', () => {
    const then = `const mine = require('saltern').hash('x', 8); await w.terminate(); console.log((await mine).length);`;
    expect(script(`const w = ${worker(ENDLESS)}; ${whenWorkerRuns(then)}`, env)).toBe('60');
  });

  it('terminates workers in a synchronous hash, or at any point of a call', () => {
    const busy = (call) =>
      worker(
        `const s = require('saltern'); require('saltern/runtime').configure({ maxCost: 31 }); require('worker_threads').parentPort.postMessage(0); for (;;) ${call};`,
      );
    const kill = (make) =>
      `{ const w = ${make}; await require('events').once(w, 'message'); await require('timers/promises').setTimeout(i); await w.terminate(); }`;
    const calls = [
      "s.hashSync('x', 31)",
      "s.hash('x', 4)",
      "try { require('saltern/blowfish').SubkeyedBlowfish.initial().dispose(); s.hashSync(); } catch {}",
    ];
    expect(
      script(
        `(async () => { for (let i = 0; i < 5; i++) { ${calls.map(busy).map(kill).join('')} } console.log('done'); })()`,
        env,
      ),
    ).toBe('done');
  });

  it('lets a worker end while the main thread hashes on', () => {
    const code = `${worker("require('saltern').hash('x', 9)")}.on('exit', () => { console.log('ended'); process.exit(); });`;
    expect(script(code + ENDLESS, env)).toBe('ended');
  });

  it.runIf(isNative)('counts threads across workers', () => {
    const code = `for (let i = 0; i < 4; i++) ${worker(ENDLESS)};
      setInterval(() => {
        const { running, queued, busyThreads, maxThreads } = require('saltern/runtime').stats();
        if (running + queued === 8) { console.log(busyThreads <= maxThreads, maxThreads); process.exit(); }
      }, 5);`;
    expect(script(code, env)).toBe(`true ${cores}`);
  });
});

// Node aborts the process if a worker is terminated just as it makes a zlib stream, which is too rare to provoke.
it('hashes without zlib', () => {
  const code = `const bcrypt = require('saltern');
    bcrypt.compare('x', bcrypt.hashSync('x', 4)).then((isRight) =>
      console.log(isRight, process.moduleLoadList.includes('Internal Binding zlib')));`;
  expect(script(code)).toBe('true false');
});

// A pool of 2 spares one thread, so a second must be the addon's own.
describe.runIf(isNative && cores > 1 && process.platform === 'linux')('its own threads', () => {
  const burst = (setUp) =>
    script(
      `const { hash } = require('saltern'), { stats } = require('saltern/runtime'), fs = require('fs');
      const threads = () => fs.readdirSync('/proc/self/task').length;
      (async () => {
        await fs.promises.stat('.');
        const before = threads();
        ${setUp}
        let most = 0;
        const watch = setInterval(() => { most = Math.max(most, threads() - before); }, 1);
        const hashes = await Promise.all(Array.from({ length: 64 }, () => hash('x', 8)));
        clearInterval(watch);
        while (threads() > before) await new Promise((resolve) => setTimeout(resolve, 5));
        console.log(most > 0, new Set(hashes).size, stats().running);
      })()`,
      { UV_THREADPOOL_SIZE: '2' },
    );

  it('start on demand, and end when idle', () => {
    expect(burst('')).toBe('true 64 0');
  });

  it('do not start beyond maxThreads', () => {
    expect(burst("require('saltern/runtime').configure({ maxThreads: 1 });")).toBe('false 64 0');
  });

  it('leave the work to the pool if they cannot be made', () => {
    const forbid = `require('child_process').execFileSync('prlimit', ['--nproc=1', '--pid', String(process.pid)]);
      if (process.getuid() === 0) process.setuid(65534);`;
    expect(burst(forbid)).toBe('false 64 0');
  });
});
