// The example server under a flood of wrong passwords, over HTTP on loopback. Requests come at a fixed
// rate, whether or not earlier ones were answered. Each trial has a fresh server.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeChart } from './chart';
import { burst, percentile, printTable } from './measure';

const NAMES = ['saltern', 'bcrypt'];
const LOADS = [2, 5, 10];
const COST = 12;
const MAX_WAIT_MS = 1000;
/** A client that has had no answer by then has given up. */
const TIMELY_MS = 2000;
const WARM_UP_MS = 1500;
const TRIAL_MS = 15_000;
const HONEST_PER_SECOND = 4;

interface Answer {
  /** False if it was refused, or came too late. */
  isTimely: boolean;
  ms: number;
  endedAt: number;
}

type LogIn = (address: number, password: string, patienceMs?: number) => Promise<Answer>;

async function withServer<T>(
  name: string,
  maxWaitMs: number,
  use: (logIn: LogIn) => Promise<T>,
): Promise<T> {
  const child = fork(join(__dirname, 'server-process.ts'), [name, `${COST}`, `${maxWaitMs}`]);
  const [port] = await once(child, 'message');
  const agent = new Agent({ keepAlive: true });
  const logIn: LogIn = (address, password, patienceMs = TIMELY_MS) =>
    new Promise((resolve) => {
      const start = performance.now();
      const end = (isTimely: boolean): void =>
        resolve({ isTimely, ms: performance.now() - start, endedAt: performance.now() });
      const headers = {
        'content-type': 'application/x-www-form-urlencoded',
        'x-forwarded-for': `10.${address >> 16}.${(address >> 8) & 255}.${address & 255}`,
      };
      const signal = AbortSignal.timeout(patienceMs);
      request(
        { host: '127.0.0.1', port, agent, headers, signal, method: 'POST', path: '/login' },
        (response) => end(response.resume().statusCode !== 503),
      )
        .on('error', () => end(false))
        .end(`username=ada&password=${password}`);
    });
  try {
    return await use(logIn);
  } finally {
    agent.destroy();
    child.kill('SIGKILL');
  }
}

async function atRate(
  perSecond: number,
  ms: number,
  send: (index: number) => Promise<Answer>,
): Promise<Answer[]> {
  const start = performance.now();
  const answers: Promise<Answer>[] = [];
  for (let now = start; now - start < ms; now = performance.now()) {
    while (answers.length < ((now - start) * perSecond) / 1000) answers.push(send(answers.length));
    await sleep(2);
  }
  return Promise.all(answers);
}

/** A lone login's time, and the logins a second that a burst gets. */
function baseline(name: string): Promise<{ loneMs: number; capacity: number }> {
  return withServer(name, Number.POSITIVE_INFINITY, async (logIn) => {
    const size = name === 'bcrypt' ? 16 : 96;
    const run = (): Promise<unknown> => burst(size, (i) => logIn(i, 'wrong', 60_000));
    await run();
    const start = performance.now();
    await run();
    const capacity = (1000 * size) / (performance.now() - start);
    const lone = await atRate(2, 2500, () => logIn(0, 'pw'));
    return {
      capacity,
      loneMs: percentile(
        lone.map(({ ms }) => ms),
        0.5,
      ),
    };
  });
}

/** The 90th percentile of honest logins, and the percentage that is answered, while twenty addresses flood. */
async function honestLogins(logIn: LogIn, rate: number): Promise<[ms: number, answered: number]> {
  const flood = atRate(rate, WARM_UP_MS + TRIAL_MS, (i) => logIn(i % 20, 'wrong'));
  await sleep(WARM_UP_MS);
  const honest = await atRate(HONEST_PER_SECOND, TRIAL_MS, (i) => logIn(1000 + i, 'pw'));
  await flood;
  const times = honest.map(({ isTimely, ms }) => (isTimely ? ms : TIMELY_MS));
  return [
    percentile(times, 0.9),
    (100 * honest.filter(({ isTimely }) => isTimely).length) / honest.length,
  ];
}

/** Timely answers a second, when every request has an address of its own. */
async function timelyRate(logIn: LogIn, rate: number): Promise<number> {
  const from = performance.now() + TIMELY_MS;
  const answers = await atRate(rate, TIMELY_MS + TRIAL_MS, (i) => logIn(i, 'wrong'));
  const counted = answers.filter(
    ({ isTimely, endedAt }) => isTimely && endedAt > from && endedAt <= from + TRIAL_MS,
  );
  return (1000 * counted.length) / TRIAL_MS;
}

export async function flood(): Promise<void> {
  const results = [];
  for (const name of NAMES)
    results.push({
      name,
      ...(await baseline(name)),
      honest: [] as number[],
      answered: [] as number[],
      timely: [] as number[],
    });
  for (const load of LOADS) {
    for (const { name, capacity, honest, answered, timely } of results) {
      const [ms, share] = await withServer(name, MAX_WAIT_MS, (logIn) =>
        honestLogins(logIn, load * capacity),
      );
      honest.push(ms);
      answered.push(share);
      timely.push(
        (100 *
          (await withServer(name, MAX_WAIT_MS, (logIn) => timelyRate(logIn, load * capacity)))) /
          capacity,
      );
    }
  }
  const measures = [
    ...LOADS.map((load) => `honest login p90 at ${load}x capacity, ms (${TIMELY_MS} is no answer)`),
    ...LOADS.map((load) => `honest logins answered at ${load}x capacity, %`),
    ...LOADS.map((load) => `timely answers at ${load}x capacity, % of capacity`),
  ];
  const columns = results.map(({ name, honest, answered, timely }) => ({
    name,
    values: [...honest, ...answered, ...timely],
  }));
  printTable(
    `The example server under a flood, cost ${COST}`,
    ['', ...NAMES],
    [
      ['capacity, logins per second', ...results.map(({ capacity }) => capacity)],
      ['a lone login, ms', ...results.map(({ loneMs }) => loneMs)],
      ...measures.map((measure, i) => [measure, ...columns.map(({ values }) => values[i] ?? 0)]),
    ],
  );
  if (process.argv.includes('--chart'))
    writeChart(join(__dirname, '..', 'docs', 'flood.svg'), measures, columns, (i) =>
      i < LOADS.length ? TIMELY_MS : 110,
    );
}
