// bcrypt against the three Node packages.
import { stat } from 'node:fs/promises';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import nodeRs from '@node-rs/bcrypt';
import bcrypt from 'bcrypt';
import bcryptjs from 'bcryptjs';
import saltern from 'saltern';
import { burst, inTurns, mapValues, percentile, printTable, printTimings, timed } from './measure';

type Library = { compare(password: string, hash: string): Promise<boolean> };

const NATIVE: Record<string, Library> = { saltern, bcrypt, '@node-rs/bcrypt': nodeRs };
const ALL = { ...NATIVE, bcryptjs };

function loginAt(cost: number): (library: Library) => Promise<void> {
  const hash = bcrypt.hashSync('correct horse', cost);
  return async (library) => {
    if (!(await library.compare('correct horse', hash)))
      throw new Error('a right password was refused');
  };
}

export async function throughput(): Promise<void> {
  const login = loginAt(10);
  printTimings(
    'One login, cost 10',
    await inTurns(
      40,
      mapValues(ALL, (library) => timed(() => login(library))),
    ),
  );
  const cheaper = loginAt(8);
  printTimings(
    'A burst of 48 logins, cost 8',
    await inTurns(
      40,
      mapValues(ALL, (library) => timed(() => burst(48, () => cheaper(library)))),
    ),
  );
}

/** `clients` log in over and over, while the file system and the event loop are watched. */
async function underLoad(library: Library, clients: number, each: number): Promise<number[]> {
  const login = loginAt(10);
  const latencies: number[] = [];
  const stats: number[] = [];
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const logins = burst(clients, async () => {
    for (let i = 0; i < each; i++) latencies.push(await timed(() => login(library))());
  });
  while (latencies.length < clients * each) {
    stats.push(await timed(() => stat(__filename))());
    await sleep(10);
  }
  await logins;
  delay.disable();
  return [
    percentile(latencies, 0.5),
    percentile(latencies, 0.99),
    percentile(stats, 1),
    delay.percentile(99) / 1e6,
  ];
}

export async function latency(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const [clients, each] of [
    [1, 60],
    [64, 2],
  ] as const) {
    for (const [name, library] of Object.entries(ALL))
      rows.push([name, String(clients), ...(await underLoad(library, clients, each))]);
  }
  printTable(
    'Latency in ms, cost 10',
    ['', 'clients', 'login p50', 'login p99', 'slowest fs.stat', 'event-loop delay p99'],
    rows,
  );
}
