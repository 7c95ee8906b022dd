// A burst of hashes under pools of several sizes, each in a process of its own, beside calls of fs.stat.
import { execFileSync } from 'node:child_process';
import { percentile, printTable } from './measure';

const SIZES = [16, 4, 2, 1];
const PROGRAM = `
  const { hash } = require('saltern');
  const burst = () => Promise.all(Array.from({ length: 96 }, () => hash('x', 8)));
  burst().then(burst).then(async () => {
    const [start, stats] = [performance.now(), []];
    const timer = setInterval(() => {
      const since = performance.now();
      fs.stat('.', () => stats.push(performance.now() - since));
    }, 10);
    await burst();
    clearInterval(timer);
    console.log(JSON.stringify([96000 / (performance.now() - start), stats]));
  });`;

export async function pool(): Promise<void> {
  const runs = SIZES.map((size) => ({ size, rates: [] as number[], stats: [] as number[] }));
  for (let turn = 0; turn < 7; turn++) {
    for (const { size, rates, stats } of runs) {
      const env = { ...process.env, UV_THREADPOOL_SIZE: `${size}` };
      const [rate, times] = JSON.parse(
        `${execFileSync(process.execPath, ['-e', PROGRAM], { env })}`,
      );
      rates.push(rate);
      stats.push(...times);
    }
  }
  printTable(
    'A burst at cost 8, by the size of the pool',
    ['pool', 'hashes/s, best', 'median', 'fs.stat, median ms', 'p99'],
    runs.map(({ size, rates, stats }) => [
      `${size}`,
      Math.max(...rates),
      percentile(rates, 0.5),
      percentile(stats, 0.5),
      percentile(stats, 0.99),
    ]),
  );
}
