// The command line on live servers, which share the cores with it. Start-up is included.

import { createHash } from 'node:crypto';
import { hash, hashSync } from 'saltern';
import { MONGOD, startMongodb } from '../test/support/mongodb';
import { type Server, startMariadb, startPostgres } from '../test/support/servers';
import { saltern } from './cli';
import { burst, inTurns, printTable, timed } from './measure';

type Row = (string | number)[];
/** Makes a table of `count` users, of whom every `weakEvery`th has MD5. */
type Fill = (count: number, weakEvery: number) => Promise<void>;

const SERVERS: [string, () => Promise<Server>, (count: number) => string][] = [
  ['PostgreSQL', startPostgres, (count) => `generate_series(1, ${count}) seq`],
  ['MariaDB', startMariadb, (count) => `seq_1_to_${count}`],
];

async function onEachServer(
  measure: (url: string, fill: Fill) => AsyncGenerator<Row>,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, start, numbers] of SERVERS) {
    const server = await start();
    Object.assign(process.env, server.env);
    const fill: Fill = async (count, weakEvery) => {
      await server.query('DROP TABLE IF EXISTS users');
      await server.query('CREATE TABLE users (id int PRIMARY KEY, password varchar(255))');
      const value = `CASE WHEN seq % ${weakEvery} = 0 THEN md5(concat(seq)) ELSE '${hashSync('x', 12)}' END`;
      await server.query(`INSERT INTO users SELECT seq, ${value} FROM ${numbers(count)}`);
    };
    try {
      for await (const row of measure(server.url, fill)) rows.push([name, ...row]);
    } finally {
      await server.stop();
    }
  }
  return MONGOD ? [...rows, ...(await onMongodb(measure))] : rows;
}

async function onMongodb(
  measure: (url: string, fill: Fill) => AsyncGenerator<Row>,
): Promise<Row[]> {
  const { url, client, stop } = await startMongodb();
  const users = client.db().collection<{ _id: number; password: string }>('users');
  const strong = hashSync('x', 12);
  const fill: Fill = async (count, weakEvery) => {
    await client.db().dropDatabase();
    for (let start = 0; start < count; start += 50_000) {
      const ids = Array.from({ length: Math.min(50_000, count - start) }, (_, i) => start + i);
      const passwordOf = (id: number): string =>
        id % weakEvery === 0 ? createHash('md5').update(`${id}`).digest('hex') : strong;
      await users.insertMany(ids.map((_id) => ({ _id, password: passwordOf(_id) })));
    }
  };
  const rows: Row[] = [];
  try {
    for await (const row of measure(url, fill)) rows.push(['MongoDB', ...row]);
  } finally {
    await stop();
  }
  return rows;
}

export async function liveAudit(): Promise<void> {
  const rows = await onEachServer(async function* (url, fill) {
    for (const size of [300_000, 3_000_000]) {
      await fill(size, 10);
      const begun = performance.now();
      const memory = saltern('audit', url);
      yield [size, (1000 * size) / (performance.now() - begun), memory];
    }
  });
  printTable('audit of a live table, one run', ['', 'rows', 'rows/s', 'peak MB'], rows);
}

export async function liveWrap(): Promise<void> {
  const rows = await onEachServer(async function* (url, fill) {
    const [cost, count] = [10, 2400];
    const { wrap, library } = await inTurns(2, {
      async wrap() {
        await fill(count, 1);
        return timed(() => saltern('wrap', url, '--write', '--cost', `${cost}`))();
      },
      library: timed(() => burst(count, () => hash('x', cost))),
    });
    const share = (which: 'best' | 'median'): string =>
      `${Math.round((100 * library[which]) / wrap[which])}%`;
    yield [`${cost}`, count, (1000 * count) / wrap.median, share('best'), share('median')];
  });
  printTable(
    'wrap of a live table against a burst in the library',
    ['', 'cost', 'rows', 'rows/s, median', 'share of bests', 'share of medians'],
    rows,
  );
}
