// The example server with one user, checking passwords by Saltern or by the bcrypt package.
import type { AddressInfo } from 'node:net';
import bcrypt from 'bcrypt';
import { type Password, PasswordPolicy, type Stored, type Verified } from 'saltern/migrate';
import { configure } from 'saltern/runtime';
import { openDatabase } from '../examples/database';
import { createApp } from '../examples/login-server/app';

class OnBcryptPackage extends PasswordPolicy {
  override async verifyAndUpgrade(password: Password, stored: Stored): Promise<Verified | null> {
    return (await bcrypt.compare(String(password), String(stored)))
      ? { scheme: 'bcrypt', newHash: null }
      : null;
  }
}

async function main(): Promise<void> {
  const [name, cost = 10, maxWaitMs = Number.POSITIVE_INFINITY] = process.argv.slice(2);
  configure({ maxWaitMs: Number(maxWaitMs) });
  const policy = new (name === 'bcrypt' ? OnBcryptPackage : PasswordPolicy)({
    target: { scheme: 'bcrypt', cost: Number(cost) },
  });
  const database = await openDatabase('');
  await database.query(`INSERT INTO demo_users (username, password_hash) VALUES ('ada', $1)`, [
    await policy.hash('pw'),
  ]);
  const server = createApp(database, policy).listen(0, '127.0.0.1', () =>
    process.send?.((server.address() as AddressInfo).port),
  );
  process.on('disconnect', () => process.exit());
}

void main();
