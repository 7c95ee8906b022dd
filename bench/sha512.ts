// The SHA-512 schemes against libxcrypt (through Perl's crypt), Perl and node:crypto.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { hashSync } from 'saltern';
import { crypt, cryptSync } from 'saltern/crypt';
import { configure, stats } from 'saltern/runtime';
import * as stretched from 'saltern/stretched';
import { backend } from './internals';
import {
  burst,
  figure,
  inTurns,
  printTable,
  printTimings,
  ratio,
  type Sampler,
  type Timing,
  timed,
} from './measure';

const SALT = '0123456789abcdef';
const SETTING = `$6$${SALT}`;
const passwordOf = (index: number): string => 'p'.repeat(8 + (index % 8));

// Perl times itself, so that the pipe is not counted against it.
const PERL = `
  use Time::HiRes 'time'; use Digest::SHA; $| = 1;
  my $sha = Digest::SHA->new('sha512');
  while (my ($count, $setting) = split ' ', <STDIN> // '') {
    my ($start, $d) = (time, '');
    if ($count > 0) { $d = crypt('p' x (8 + $_ % 8), $setting) for 0 .. $count - 1 }
    else { $d = $sha->add($d, 'password', 'salt')->digest for 1 .. 5000 }
    print 1000 * (time - $start), "\\n";
  }`;

function stretchInNode(): void {
  let digest = Buffer.alloc(0);
  for (let i = 0; i < 5000; i++)
    digest = createHash('sha512').update(digest).update('password').update('salt').digest();
}

/** One bcrypt on this thread, while a pool thread keeps a SHA-512 kernel busy. */
function bcryptBeside(kernel: string, lanes: number): Sampler {
  return async () => {
    backend.forceKernel('sha512', kernel, lanes);
    const controller = new AbortController();
    const neighbours = burst(8, () =>
      crypt('x', '$6$rounds=9999999$salt', controller).catch(() => {}),
    );
    const ms = await timed(() => hashSync('x', 9))();
    controller.abort();
    await neighbours;
    backend.forceKernel('sha512', '', 1);
    return ms;
  };
}

/** The same, on each AVX2 kernel that this processor has. */
function heldToAvx2(sample: Sampler): Record<string, Sampler> {
  const samplers: Record<string, Sampler> = {};
  for (const [kernel, lanes] of Object.entries(stats().kernels.sha512.usable)) {
    if (!kernel.startsWith('avx2')) continue;
    samplers[`held to ${kernel}`] = async () => {
      backend.forceKernel('sha512', kernel, lanes);
      const ms = await sample();
      backend.forceKernel('sha512', '', 1);
      return ms;
    };
  }
  return samplers;
}

/** Cores have different neighbours, so both sides are put on one. A child process inherits that. */
async function onOneCore(work: () => Promise<void>): Promise<void> {
  if (process.platform !== 'linux') return work();
  const taskset = (...cores: string[]): string =>
    execFileSync('taskset', ['-acp', ...cores, `${process.pid}`], { encoding: 'utf8' });
  const all = /\S+$/m.exec(taskset())?.[0] ?? '0';
  taskset(`${Number.parseInt(all, 10)}`);
  await work().finally(() => taskset(all));
}

function printAgainstLibxcrypt(
  title: string,
  { libxcrypt, ...ours }: Record<'libxcrypt' | 'saltern', Timing>,
): void {
  printTable(
    `${title}, against libxcrypt`,
    ['', 'best ms', 'median ms', 'ratio of bests', 'ratio of medians'],
    Object.entries(ours).map(([name, { best, median }]) => [
      name,
      best,
      median,
      ratio(libxcrypt.best, best),
      ratio(libxcrypt.median, median),
    ]),
  );
}

async function againstPeers(): Promise<void> {
  const perl = spawn('perl', ['-e', PERL], { stdio: ['pipe', 'pipe', 'inherit'] });
  const inPerl =
    (count: number, setting = SETTING): Sampler =>
    async () => {
      perl.stdin.write(`${count} ${setting}\n`);
      return Number((await once(perl.stdout, 'data'))[0]);
    };

  printTimings(
    'One $6$, 5,000 rounds',
    await inTurns(200, {
      saltern: timed(() => cryptSync(passwordOf(0), SETTING)),
      'saltern, async': timed(() => crypt(passwordOf(0), SETTING)),
      libxcrypt: inPerl(1),
    }),
  );
  for (const [count, rounds] of [
    [64, 5000],
    [8, 50_000],
  ] as const) {
    const setting = `$6$rounds=${rounds}$${SALT}`;
    const saltern = timed(() => burst(count, (i) => crypt(passwordOf(i), setting)));
    printAgainstLibxcrypt(
      `A burst of ${count} $6$, ${figure(rounds)} rounds`,
      await inTurns(100, { saltern, ...heldToAvx2(saltern), libxcrypt: inPerl(count, setting) }),
    );
  }
  const parameters = { password: 'password', salt: 'salt', hash: 'sha512', stretchCount: 5000 };
  printTimings(
    'One stretched SHA-512, 5,000 rounds',
    await inTurns(100, {
      saltern: timed(() => stretched.cryptSync(parameters)),
      'saltern, async': timed(() => stretched.crypt(parameters)),
      'Perl loop': inPerl(0),
      'node:crypto loop': timed(stretchInNode),
    }),
  );
  perl.stdin.end();
}

export async function sha512(): Promise<void> {
  const { maxThreads } = configure();
  configure({ maxThreads: 1 });
  await onOneCore(againstPeers);
  if ('avx512' in stats().kernels.sha512.usable) {
    printTimings(
      'One bcrypt, cost 9, beside busy SHA-512 lanes',
      await inTurns(40, {
        'beside AVX-512': bcryptBeside('avx512', 8),
        'beside scalar code': bcryptBeside('portable', 1),
      }),
    );
  }
  configure({ maxThreads });
}
