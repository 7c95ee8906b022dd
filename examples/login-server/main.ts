// A login server whose users come from six old systems. Start it with: npm start
import type { AddressInfo } from 'node:net';
import { configure } from 'saltern/runtime';
import { openDatabase } from '../database';
import { policy } from '../policy';
import { createApp } from './app';
import { DEMO_PASSWORD, DEMO_USERS } from './users';

async function main(): Promise<void> {
  // A login that would wait longer than this for a hash gets a 503 at once.
  configure({ maxWaitMs: Number(process.env.MAX_WAIT_MS ?? 2000) });
  const database = await openDatabase();
  for (const user of Object.entries(DEMO_USERS)) {
    await database.query(
      'INSERT INTO demo_users (username, password_hash) VALUES ($1, $2) ON CONFLICT DO NOTHING',
      user,
    );
  }
  const server = createApp(database, policy).listen(
    Number(process.env.PORT ?? 3000),
    '127.0.0.1',
    (error) => {
      if (error) throw error;
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
      console.log(`Listening on ${url}
Users: ${Object.keys(DEMO_USERS).join(', ')}. Log one in twice, and see its hash upgraded:
  curl -d 'username=wordpress&password=${DEMO_PASSWORD}' ${url}/login`);
    },
  );
}

void main();
