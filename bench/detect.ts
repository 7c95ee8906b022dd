// How long detect() searches, for some usual formats and for a wrong password.
import { createHash, pbkdf2Sync, scryptSync } from 'node:crypto';
import { detect as find } from 'saltern/migrate';
import { inTurns, printTable, timed } from './measure';

const [PASSWORD, SALT] = ['Test-account-1', '8396c9c2179330b7'];
const hex = (digest: string, text: string): string => createHash(digest).update(text).digest('hex');
const pbkdf2 = (count: number, length: number, digest: string): string =>
  `${SALT}:${pbkdf2Sync(PASSWORD, SALT, count, length, digest).toString('hex')}`;

export async function detect(): Promise<void> {
  const cases = {
    'three digests, nested': `${SALT}$${hex('sha256', hex('sha1', SALT + hex('md5', PASSWORD)) + SALT)}`,
    'SHA-512, 1,000 times': `${SALT}:${Array.from({ length: 1000 }).reduce<string>((last) => hex('sha512', last + SALT), PASSWORD)}`,
    'PBKDF2-SHA512, 1,000': pbkdf2(1000, 64, 'sha512'),
    'PBKDF2-SHA512, 100,000': pbkdf2(100_000, 64, 'sha512'),
    'PBKDF2-SHA256, 600,000': pbkdf2(600_000, 32, 'sha256'),
    'scrypt, N = 2^14': `${scryptSync(PASSWORD, SALT, 64).toString('hex')}.${SALT}`,
  };
  const rows: (string | number)[][] = [];
  for (const [name, stored] of Object.entries(cases)) {
    const { search } = await inTurns(3, {
      search: timed(async () => {
        if ((await find(PASSWORD, stored)) === null) throw new Error(`${name} was not found`);
      }),
    });
    rows.push([name, search.best, search.median]);
  }
  const miss = await timed(() => find('wrong', cases['three digests, nested']))();
  printTable('detect', ['', 'best ms', 'median ms'], [...rows, ['a miss, once', miss, miss]]);
}
