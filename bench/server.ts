// The example server under autocannon, on loopback, for a bounded time.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { writeChart } from './chart';
import { percentile, printTable } from './measure';

const NAMES = ['saltern', 'bcrypt'];
const TURNS = 3;
const SECONDS = 6;
const MEASURES = ['logins per second', 'login p99, ms', 'static file p99, ms'];

async function drive(port: number): Promise<number[]> {
  const url = `http://127.0.0.1:${port}`;
  const form = {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: 'username=ada&password=pw',
  } as const;
  const [logins, files] = await Promise.all([
    autocannon({ url: `${url}/login`, connections: 32, duration: SECONDS, ...form }),
    autocannon({
      url,
      connections: 1,
      connectionRate: 20,
      ignoreCoordinatedOmission: true,
      duration: SECONDS,
    }),
  ]);
  if (logins.non2xx + logins.errors + files.non2xx + files.errors > 0)
    throw new Error('some requests failed');
  await sleep(1500); // for the logins that were still queued
  return [logins['2xx'] / logins.duration, logins.latency.p99, files.latency.p99];
}

export async function server(): Promise<void> {
  const servers = [];
  for (const name of NAMES) {
    const child = fork(join(__dirname, 'server-process.ts'), [name]);
    servers.push({
      name,
      child,
      port: Number((await once(child, 'message'))[0]),
      runs: [] as number[][],
    });
  }
  try {
    for (let turn = 0; turn <= TURNS; turn++) {
      for (const { port, runs } of servers) runs.push(await drive(port));
    }
  } finally {
    for (const { child } of servers) child.disconnect();
  }
  const results = servers.map(({ name, runs }) => ({
    name,
    values: MEASURES.map((_, i) =>
      percentile(
        runs.slice(1).map((run) => run[i] ?? 0),
        0.5,
      ),
    ),
  }));
  printTable(
    `The example server: 32 connections, cost 10, median of ${TURNS} runs of ${SECONDS} s`,
    ['', ...MEASURES],
    results.map(({ name, values }) => [name, ...values]),
  );
  if (process.argv.includes('--chart'))
    writeChart(join(__dirname, '..', 'docs', 'load.svg'), MEASURES, results);
}
