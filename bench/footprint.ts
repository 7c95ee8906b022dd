// Load time and memory, each in a fresh process.
import { execFileSync } from 'node:child_process';
import { inTurns, printTable, printTimings } from './measure';

function evaluate(code: string): number {
  // Not with -e, under which Node has loaded node:crypto already.
  return Number(
    execFileSync(process.execPath, ['--expose-gc', `${__dirname}/evaluate.cjs`, code], {
      encoding: 'utf8',
    }),
  );
}

const loadTime = (name: string, before: string) => () =>
  evaluate(
    `${before}; const start = performance.now(); require('${name}'); return performance.now() - start;`,
  );

const queued = (call: string): number =>
  evaluate(`
  const { compare, hash, hashSync } = require('saltern');
  const stored = hashSync('x', 4).replace('04', '20');
  const jobs = [];
  const queue = (count) => { for (let i = 0; i < count; i++) jobs.push(${call}); gc(); return process.memoryUsage.rss(); };
  const before = queue(50000);
  return (queue(200000) - before) / 200000;`);

export async function footprint(): Promise<void> {
  for (const [title, before] of [
    ['Load time', ''],
    ['Load time, with node:crypto loaded already', "require('node:crypto')"],
  ] as const) {
    printTimings(
      title,
      await inTurns(30, {
        saltern: loadTime('saltern', before),
        bcrypt: loadTime('bcrypt', before),
      }),
    );
  }
  printTable(
    'Resident bytes for each of 200,000 queued jobs',
    ['hash', 'compare'],
    [[queued(`hash('password ' + i, 20)`), queued(`compare('password ' + i, stored)`)]],
  );
}
