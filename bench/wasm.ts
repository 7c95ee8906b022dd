// The WebAssembly back end. It runs in a process of its own, where that is demanded.
import { execFileSync } from 'node:child_process';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import bcrypt from 'bcrypt';
import bcryptjs from 'bcryptjs';
import * as hashWasm from 'hash-wasm';
import saltern from 'saltern';
import { stats } from 'saltern/runtime';
import { ours } from './derivation';
import { burst, inTurns, printTable, printTimings, timed } from './measure';

const input = { password: 'correct horse', salt: Buffer.from('sixteen bytes ok'), hashLength: 32 };

async function stall(): Promise<void> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await new Promise((resolve) => setTimeout(resolve, 10));
  await burst(64, () => saltern.hash('correct horse', 10));
  delay.disable();
  printTable(
    'WebAssembly: the event loop during the first 64 logins, cost 10',
    ['longest stall, ms'],
    [[delay.max / 1e6]],
  );
}

export async function wasm(): Promise<void> {
  if (stats().backend !== 'wasm') {
    execFileSync(process.execPath, [...process.execArgv, process.argv[1] as string, 'wasm'], {
      env: { ...process.env, SALTERN_BACKEND: 'wasm' },
      stdio: 'inherit',
    });
    return;
  }
  await stall();
  printTimings(
    'WebAssembly: one bcrypt, cost 9',
    await inTurns(60, {
      saltern: timed(() => saltern.hashSync('correct horse', 9)),
      'saltern, async': timed(() => saltern.hash('correct horse', 9)),
      bcryptjs: timed(() => bcryptjs.hashSync('correct horse', 9)),
      'hash-wasm': timed(() => hashWasm.bcrypt({ ...input, costFactor: 9 })),
    }),
  );
  printTimings(
    'WebAssembly: a burst of 48, cost 8',
    await inTurns(15, {
      saltern: timed(() => burst(48, () => saltern.hash('correct horse', 8))),
      'bcrypt, native': timed(() => burst(48, () => bcrypt.hash('correct horse', 8))),
    }),
  );
  const pbkdf2 = (hash: string) => async () => {
    const key = await crypto.subtle.importKey('raw', Buffer.from(input.password), 'PBKDF2', false, [
      'deriveBits',
    ]);
    return crypto.subtle.deriveBits(
      { name: 'PBKDF2', hash, salt: input.salt, iterations: 50_000 },
      key,
      160,
    );
  };
  for (const [title, target, peer] of [
    ['PBKDF2-SHA256, 50,000', { scheme: 'pbkdf2', iterations: 50_000 }, pbkdf2('SHA-256')],
    [
      'PBKDF2-SHA512, 50,000',
      { scheme: 'pbkdf2', digest: 'sha512', iterations: 50_000 },
      pbkdf2('SHA-512'),
    ],
    [
      'PBKDF2-SHA1, 50,000',
      { scheme: 'pbkdf2', digest: 'sha1', iterations: 50_000 },
      pbkdf2('SHA-1'),
    ],
    [
      'scrypt, N = 2^14',
      { scheme: 'scrypt', logN: 14 },
      () => hashWasm.scrypt({ ...input, costFactor: 2 ** 14, blockSize: 8, parallelism: 1 }),
    ],
    [
      'Argon2id, 19 MiB',
      'argon2',
      () => hashWasm.argon2id({ ...input, iterations: 2, memorySize: 19_456, parallelism: 1 }),
    ],
  ] as const) {
    printTimings(
      `WebAssembly: ${title}`,
      await inTurns(20, {
        saltern: timed(ours(target)),
        [title.startsWith('PBKDF2') ? 'WebCrypto' : 'hash-wasm']: timed(peer),
      }),
    );
  }
}
