// Wraps the weak hashes of a live table. Run it on any number of machines, and stop any at any
// time:
//   DATABASE_URL=postgres://… npx tsx examples/wrap-worker.ts
//
// Workers lease ranges of ids from a table of their own. No user's row is locked while a hash is
// computed, so no login waits; and each write is a compare-and-swap, so a password changed
// meanwhile stands, and a range done twice after its lease ran out costs only time. To go over the
// table again, drop demo_wrap_ranges.
import { setTimeout as sleep } from 'node:timers/promises';
import { SalternError } from 'saltern/migrate';
import {
  createTable,
  type Database,
  openDatabase,
  replaceHash,
  SELECT_USERS,
  type User,
} from './database';
import { policy } from './policy';

const RANGE = 200;
const LEASE_SECONDS = Number(process.env.LEASE_SECONDS ?? 300);

async function planRanges(database: Database): Promise<void> {
  await createTable(
    database,
    `demo_wrap_ranges (first_id bigint PRIMARY KEY, leased_until timestamptz NOT NULL DEFAULT '-infinity', done boolean NOT NULL DEFAULT false)`,
  );
  await database.query(
    `INSERT INTO demo_wrap_ranges (first_id) SELECT DISTINCT id - id % $1 FROM demo_users ORDER BY 1 ON CONFLICT DO NOTHING`,
    [RANGE],
  );
}

async function leaseRange(database: Database): Promise<string | undefined> {
  const { rows } = await database.query<{ first_id: string }>(
    `UPDATE demo_wrap_ranges SET leased_until = now() + make_interval(secs => $1)
     WHERE first_id = (
       SELECT first_id FROM demo_wrap_ranges WHERE NOT done AND leased_until < now()
       ORDER BY first_id LIMIT 1 FOR UPDATE SKIP LOCKED)
     RETURNING first_id`,
    [LEASE_SECONDS],
  );
  return rows[0]?.first_id;
}

async function wrapUser(database: Database, user: User): Promise<boolean> {
  const found = policy.inspect(user.passwordHash);
  if ('reason' in found) console.error(`user ${user.id} is left as it is: ${found.reason}`);
  if (found.verdict !== 'weak') return false;
  try {
    return await replaceHash(database, user, await policy.wrap(user.passwordHash as string));
  } catch (error) {
    if (!(error instanceof SalternError) || !/HASH_TOO_LONG|AMBIGUOUS_HASH/.test(error.code))
      throw error;
    console.error(`user ${user.id} is left as it is: ${error.message}`);
    return false;
  }
}

async function main(): Promise<void> {
  if (!process.env.DATABASE_URL) throw new Error('set DATABASE_URL');
  const database = await openDatabase();
  await planRanges(database);
  while (
    (await database.query('SELECT 1 FROM demo_wrap_ranges WHERE NOT done LIMIT 1')).rows.length > 0
  ) {
    const first = await leaseRange(database);
    if (first === undefined) {
      await sleep(1000); // the rest is leased, perhaps by a worker that has died
      continue;
    }
    console.log(`leased ids from ${first}`);
    const { rows } = await database.query<User>(
      `${SELECT_USERS} WHERE id >= $1::bigint AND id < $1::bigint + $2`,
      [first, RANGE],
    );
    const wrapped = await Promise.all(rows.map((user) => wrapUser(database, user)));
    await database.query('UPDATE demo_wrap_ranges SET done = true WHERE first_id = $1', [first]);
    console.log(`wrapped ${wrapped.filter(Boolean).length} of ${rows.length} from ${first}`);
  }
  await database.close();
}

void main();
