// PBKDF2, scrypt, Argon2 and yescrypt against the fastest that Node has for each.
import { execFileSync } from 'node:child_process';
import crypto from 'node:crypto';
import { promisify } from 'node:util';
import nodeRs from '@node-rs/argon2';
import argon2 from 'argon2';
import { verify } from 'saltern/crypt';
import * as kdf from 'saltern/kdf';
import { PasswordPolicy, type Target } from 'saltern/migrate';
import { backend } from './internals';
import { burst, inTurns, mapValues, printTimings, type Sampler, timed } from './measure';

type Pbkdf2 = (
  password: string,
  salt: Buffer,
  rounds: number,
  length: number,
  digest: string,
) => Promise<Buffer>;
type Call = () => Promise<unknown>;

const SALT = Buffer.from('sixteen bytes ok');
const BURST = 16;
/** Enough to fill sixteen lanes on each of two threads. */
const WIDE_BURST = 32;

export function ours(target: Target): Call {
  const policy = new PasswordPolicy({ target });
  return () => policy.hash('correct horse');
}

async function compare(
  title: string,
  calls: Record<string, Call>,
  turns = 15,
  size = BURST,
): Promise<void> {
  printTimings(`${title}, alone`, await inTurns(turns, mapValues(calls, timed)));
  const bursts = mapValues(calls, (call) => timed(() => burst(size, call)));
  printTimings(`${title}, a burst of ${size}`, await inTurns(Math.ceil(turns / 3), bursts));
}

export async function pbkdf2(): Promise<void> {
  for (const [digest, iterations, length] of [
    ['sha256', 600_000, 32],
    ['sha512', 220_000, 64],
    ['sha1', 600_000, 20],
  ] as const) {
    await compare(
      `PBKDF2-${digest.toUpperCase()}, ${iterations.toLocaleString('en-US')}`,
      {
        saltern: ours({ scheme: 'pbkdf2', digest, iterations }),
        'node:crypto': () =>
          promisify(crypto.pbkdf2)('correct horse', SALT, iterations, length, digest),
      },
      9,
      WIDE_BURST,
    );
  }
}

/** For AVX2 against a node:crypto without SHA-NI, run it with OPENSSL_ia32cap=':~0x20000000'. */
export async function pbkdf2Lanes(): Promise<void> {
  const [mine, theirs] = [promisify(kdf.pbkdf2), promisify(crypto.pbkdf2)];
  const many = (call: Pbkdf2): Sampler =>
    timed(() => burst(64, () => call('correct horse', SALT, 50_000, 32, 'sha256')));
  for (const [kernel, lanes] of Object.entries(backend.kernels()['pbkdf2-sha256'].usable)) {
    if (!kernel.startsWith('avx')) continue;
    backend.forceKernel('pbkdf2-sha256', kernel, lanes);
    printTimings(
      `PBKDF2-SHA256, 50,000, a burst of 64, on ${kernel}`,
      await inTurns(11, { saltern: many(mine), 'node:crypto': many(theirs) }),
    );
  }
  backend.forceKernel('pbkdf2-sha256', '', 1);
  const payload = (call: Pbkdf2): Sampler =>
    timed(() => call('correct horse', SALT, 25_000, 512, 'sha256'));
  printTimings(
    "Payload's 512 bytes, alone",
    await inTurns(21, { saltern: payload(mine), 'node:crypto': payload(theirs) }),
  );
}

export async function scrypt(): Promise<void> {
  const peer = promisify<string, Buffer, number, crypto.ScryptOptions, Buffer>(crypto.scrypt);
  for (const [logN, p] of [
    [14, 1],
    [14, 5],
    [17, 1],
  ] as const) {
    const calls = {
      saltern: ours({ scheme: 'scrypt', logN, parallelism: p }),
      'node:crypto': () => peer('correct horse', SALT, 32, { N: 2 ** logN, p, maxmem: 2 ** 28 }),
    };
    await compare(`scrypt, N = 2^${logN}, p = ${p}`, calls, logN === 14 && p === 1 ? 30 : 9);
  }
}

export async function argon2id(): Promise<void> {
  const sodium = require('sodium-native');
  const builtIn = (crypto as { argon2?: (type: string, options: object, done: () => void) => void })
    .argon2;
  for (const [memoryCost, timeCost, parallelism] of [
    [19_456, 2, 1],
    [65_536, 3, 1],
    [65_536, 3, 4],
  ] as const) {
    const costs = { memoryCost, timeCost, parallelism };
    const forNode = {
      message: 'correct horse',
      nonce: SALT,
      memory: memoryCost,
      passes: timeCost,
      parallelism,
      tagLength: 32,
    };
    await compare(`Argon2id, ${memoryCost / 1024} MiB, t = ${timeCost}, p = ${parallelism}`, {
      saltern: ours({ scheme: 'argon2', ...costs }),
      argon2: () => argon2.hash('correct horse', costs),
      '@node-rs/argon2': () => nodeRs.hash('correct horse', costs),
      ...(parallelism === 1 && {
        'sodium-native': () =>
          sodium.crypto_pwhash_async(
            Buffer.alloc(32),
            Buffer.from('correct horse'),
            SALT,
            timeCost,
            1024 * memoryCost,
            sodium.crypto_pwhash_ALG_ARGON2ID13,
          ),
      }),
      ...(builtIn && { 'node:crypto': () => promisify(builtIn)('argon2id', forNode) }),
    });
  }
}

export async function yescrypt(): Promise<void> {
  // Perl times its second call, so that starting it is not counted against libxcrypt.
  const program =
    'for (1, 2) { $t = time(); $h = crypt($ARGV[0], $ARGV[1]) } print 1000 * (time() - $t), " $h"';
  const inPerl = (): string[] =>
    execFileSync('perl', ['-MTime::HiRes=time', '-e', program, 'x', '$y$j9T$salt'], {
      encoding: 'utf8',
    }).split(' ');
  const stored = inPerl()[1] as string;
  printTimings(
    'yescrypt, $y$j9T$',
    await inTurns(30, {
      saltern: timed(() => verify('x', stored)),
      libxcrypt: () => Number(inPerl()[0]),
    }),
  );
}
