// MongoDB from conda-forge: one server, or a replica set.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { condaProgram, prepare } from './servers';

export const MONGOD = condaProgram('mongodb', 'mongod');

async function startMember(flags: string[]): Promise<{ host: string; stop(): Promise<void> }> {
  const { folder, port } = await prepare();
  const own = ['--dbpath', folder, '--port', `${port}`, '--nounixsocket'];
  const child = spawn(MONGOD as string, [...own, '--wiredTigerCacheSizeGB', '0.25', ...flags], {
    stdio: 'ignore',
  });
  const host = `127.0.0.1:${port}`;
  await (await MongoClient.connect(`mongodb://${host}/?directConnection=true`)).close();
  return {
    host,
    async stop() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
      rmSync(folder, { recursive: true });
    },
  };
}

export async function startMongodb(
  size = 1,
  flags: string[] = [],
): Promise<{ url: string; client: MongoClient; stop(): Promise<void> }> {
  const members = await Promise.all(
    Array.from({ length: size }, () => startMember(size > 1 ? ['--replSet', 'set'] : flags)),
  );
  if (size > 1) {
    const first = await MongoClient.connect(`mongodb://${members[0]?.host}/?directConnection=true`);
    const config = {
      _id: 'set',
      members: members.map(({ host }, _id) => ({ _id, host })),
      settings: { electionTimeoutMillis: 2000, heartbeatIntervalMillis: 500 },
    };
    await first.db('admin').command({ replSetInitiate: config });
    while (!(await first.db('admin').command({ hello: 1 })).primary) await sleep(200);
    await first.close();
  }
  const url = `mongodb://${members.map(({ host }) => host)}/shop`;
  const client = await MongoClient.connect(url);
  return {
    url,
    client,
    async stop() {
      await client.close();
      await Promise.all(members.map((member) => member.stop()));
    },
  };
}
