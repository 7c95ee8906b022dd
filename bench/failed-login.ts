// How long Authenticator takes to refuse a known user, over the time for an unknown one.
import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import { genSaltSync, hash, hashSync } from 'saltern';
import { cryptSync } from 'saltern/crypt';
import { Authenticator } from 'saltern/login';
import { PasswordPolicy, type PolicyOptions, pepperedBcrypt } from 'saltern/migrate';
import { burst, inTurns, printTable, timed } from './measure';

const COST = 9;
const make = (options?: PolicyOptions): PasswordPolicy =>
  new PasswordPolicy({
    target: { scheme: 'bcrypt', cost: COST },
    legacy: ['hex-md5', 'des-crypt'],
    ...options,
  });

function cases(): [title: string, policy: PasswordPolicy, stored: string, typed: string][] {
  const policy = make();
  const fourLanes = make({
    target: { scheme: 'argon2', memoryCost: 65_536, timeCost: 3, parallelism: 4 },
  });
  const a = hashSync('pw', genSaltSync(COST, 'a'));
  const md5 = createHash('md5').update('pw').digest('hex');
  const django = `pbkdf2_sha256$100000$salt$${pbkdf2Sync('pw', 'salt', 100_000, 32, 'sha256').toString('base64')}`;
  const werkzeug = `sha1$salt$${createHmac('sha1', 'salt').update('pw').digest('hex')}`;
  return [
    ['at the target', policy, policy.hashSync('pw'), 'wrong'],
    ['`$2a$`, 300 bytes', policy, a, 'x'.repeat(300)],
    [
      '`$2a$`, with Devise listed',
      make({ legacy: [pepperedBcrypt({ pepper: 'pepper' })] }),
      a,
      'wrong',
    ],
    ['wrapped DES, `a\\0b`', policy, policy.wrapSync(cryptSync('pw', 'ab')), 'a\0b'],
    ['cost 6', policy, hashSync('pw', 6), 'wrong'],
    ['hex MD5', policy, md5, 'wrong'],
    ['PBKDF2, 100,000', policy, django, 'wrong'],
    ["`$wp$`, `it's `", policy, `$wp${a.replace('2a', '2y')}`, "it's "],
    [
      "wrapped `$P$`, `it's`",
      policy,
      policy.wrapSync('$P$BmpH6WDeps1YGETtPjA9nbkEXwxvLU/'),
      "it's",
    ],
    ['wrapped `sha1$`', make(), policy.wrapSync(werkzeug), 'wrong'],
    ['hex MD5, Argon2 target', make({ target: 'argon2' }), md5, 'wrong'],
    ['hex MD5, Argon2 with p = 4', fourLanes, md5, 'wrong'],
    ['at that target', fourLanes, fourLanes.hashSync('pw'), 'wrong'],
    ['cost 7, that target', fourLanes, hashSync('pw', 7), 'wrong'],
  ];
}

async function ratios(turns: number): Promise<number[][]> {
  const rows = [];
  for (const [, policy, password, typed] of cases()) {
    const auth = new Authenticator({
      policy,
      findUser: (name) => name === 'known' && { password },
    });
    // After a pause of random length, so that neither keeps step with the load.
    const refusing = (name: string) => async () => {
      await new Promise((resolve) => setTimeout(resolve, Math.random() * turns));
      return timed(() => auth.login(name, typed))();
    };
    const { known, unknown } = await inTurns(turns, {
      known: refusing('known'),
      unknown: refusing('unknown'),
    });
    rows.push([known.best / unknown.best, known.median / unknown.median]);
  }
  return rows;
}

export async function failedLogin(): Promise<void> {
  const idle = await ratios(15);
  let isLoaded = true;
  const load = burst(24, async () => {
    while (isLoaded) await hash('x', COST);
  });
  const loaded = await ratios(61);
  isLoaded = false;
  await load;
  printTable(
    `A failed login's time over an unknown user's, target cost ${COST}`,
    ['stored, and typed', 'idle, bests', 'idle, medians', 'beside 24 hashes, bests', 'medians'],
    cases().map(([title], i) => [
      title,
      ...[...(idle[i] ?? []), ...(loaded[i] ?? [])].map((ratio) => ratio.toFixed(2)),
    ]),
  );
}
