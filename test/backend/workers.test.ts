// The WebAssembly back end's worker threads, each case in a process of its own.
import { describe, expect, it } from 'vitest';
import { isNative } from '../support/helpers';
import { script } from '../support/process';

const run = (code) =>
  script(`const threads = require('worker_threads'), workers = new Set();
    threads.Worker = class extends threads.Worker {
      constructor(...values) { super(...values); workers.add(this); this.on('exit', () => workers.delete(this)); }
    };
    const { configure, stats } = require('saltern/runtime'), bcrypt = require('saltern');
    const argon2 = (mebibytes) => require('saltern/argon2').hash('x', { memoryCost: 1024 * mebibytes, timeCost: 1 });
    (async () => { ${code} })();`);

describe.skipIf(isNative)('WebAssembly', () => {
  it('replaces a worker that dies, and loses no job', () => {
    const code = `const { maxThreads } = stats();
      for (let i = 0; i < 5; i++) {
        await bcrypt.hash('x', 4);
        const call = bcrypt.hash('x', 10);
        for (const worker of workers) worker.terminate();
        if (!require('bcrypt').compareSync('x', await call)) throw new Error('wrong');
      }
      console.log(workers.size > 0, stats().maxThreads === maxThreads);`;
    expect(run(code)).toBe('true true');
  });

  it('gives a large hash its memory back while cheap calls keep coming', () => {
    const code = `await argon2(64);
      const first = [...workers];
      while (stats().memoryKept > 0 || first.some((worker) => workers.has(worker))) await Promise.all([argon2(1), bcrypt.hash('x', 4)]);
      console.log('given back');`;
    expect(run(code)).toBe('given back');
  });

  it('keeps no more than the budget over all its workers', () => {
    const code = `configure({ memoryBudget: 40 * 2 ** 20 });
      let most = 0;
      await Promise.all([30, 2, 30, 12, 35, 2, 30].map(async (size) => {
        await argon2(size);
        most = Math.max(most, stats().memoryInUse + stats().memoryKept);
      }));
      console.log(most > 0, most < 44 * 2 ** 20);`;
    expect(run(code)).toBe('true true');
  });

  it('gives a coded error when no instance can be had', () => {
    const code = `WebAssembly.Instance = class { constructor() { throw new RangeError('no address space'); } };
      await bcrypt.hash('x', 4).catch(({ code }) => console.log(code));`;
    expect(run(code)).toBe('ERR_SALTERN_OUT_OF_MEMORY');
  });
});
