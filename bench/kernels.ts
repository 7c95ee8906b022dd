// Each kernel at each lane count, on one thread, and how near to the best the engine's choice is.
import { hash } from 'saltern';
import { crypt } from 'saltern/crypt';
import { configure, stats } from 'saltern/runtime';
import { ours } from './derivation';
import { backend } from './internals';
import { burst, inTurns, printTable, type Sampler, type Timing, timed } from './measure';

const TURNS = 41;
const pbkdf2 = (digest: 'sha1' | 'sha256' | 'sha512', iterations: number) =>
  ours({ scheme: 'pbkdf2', digest, iterations });
const WORK = {
  bcrypt: { title: 'bcrypt, cost 7', call: () => hash('x', 7) },
  sha512: { title: '`$6$`, 25,000 rounds', call: () => crypt('x', '$6$rounds=25000$salt') },
  sha256: { title: '`$5$`, 100,000 rounds', call: () => crypt('x', '$5$rounds=100000$salt') },
  'pbkdf2-sha512': { title: 'PBKDF2-SHA512, 15,000', call: pbkdf2('sha512', 15_000) },
  'pbkdf2-sha256': { title: 'PBKDF2-SHA256, 100,000', call: pbkdf2('sha256', 100_000) },
  'pbkdf2-sha1': { title: 'PBKDF2-SHA1, 100,000', call: pbkdf2('sha1', 100_000) },
  scrypt: { title: 'scrypt, N = 2^14', call: ours({ scheme: 'scrypt', logN: 14 }) },
  argon2: { title: 'Argon2id, 19 MiB', call: ours({ scheme: 'argon2' }) },
};
type Engine = keyof typeof WORK;

const upTo = (most: number): number[] => Array.from({ length: most }, (_, i) => i + 1);
const cellOf = (kernel: string, lanes: number): string => `${kernel} × ${lanes}`;

/** The engine measures only between slices of real work, as it does in a server. */
async function letLearn(engine: Engine): Promise<void> {
  for (const end = performance.now() + 5000; performance.now() < end; )
    await burst(8, WORK[engine].call);
}

function timeCells(engine: Engine): Promise<Record<string, Timing>> {
  const samplers: Record<string, Sampler> = {};
  for (const [kernel, most] of Object.entries(stats().kernels[engine].usable)) {
    for (const lanes of upTo(most)) {
      samplers[cellOf(kernel, lanes)] = async () => {
        backend.forceKernel(engine, kernel, lanes);
        return (await timed(() => burst(lanes, WORK[engine].call))()) / lanes;
      };
    }
  }
  return inTurns(TURNS, samplers).finally(() => backend.forceKernel(engine, '', 1));
}

function printCells(engine: Engine, timings: Record<string, Timing>): void {
  const { usable } = stats().kernels[engine];
  const laneCounts = upTo(Math.max(...Object.values(usable)));
  printTable(
    `Best ms for each hash by lanes: ${WORK[engine].title}`,
    ['kernel', ...laneCounts.map(String)],
    Object.keys(usable).map((kernel) => [
      kernel,
      ...laneCounts.map((lanes) => timings[cellOf(kernel, lanes)]?.best ?? ''),
    ]),
  );
}

/** The chosen cell, and how much longer it takes than the fastest of `rivals`. */
function judge(chosen: string, rivals: [cell: string, timing: Timing][]): string[] {
  const gap = (figure: keyof Timing): string => {
    const least = Math.min(...rivals.map(([, timing]) => timing[figure]));
    const own = new Map(rivals).get(chosen)?.[figure] ?? Number.NaN;
    return `${(100 * (own / least - 1)).toFixed(1)}%`;
  };
  return [chosen, gap('best'), gap('median')];
}

export async function kernels(): Promise<void> {
  const { maxThreads } = configure();
  configure({ maxThreads: 1 });
  const rows = [];
  for (const engine of Object.keys(WORK) as Engine[]) {
    await letLearn(engine);
    const { single, batch, lanes } = stats().kernels[engine];
    const timings = await timeCells(engine);
    if (engine === 'bcrypt' || engine === 'sha512') printCells(engine, timings);
    const cells = Object.entries(timings);
    const lone = cells.filter(([cell]) => cell.endsWith(cellOf('', 1)));
    rows.push([
      WORK[engine].title,
      ...judge(cellOf(single, 1), lone),
      ...judge(cellOf(batch, lanes), cells),
    ]);
  }
  printTable(
    "The engine's choice, and its time over the fastest kernel's",
    ['', 'alone', 'bests', 'medians', 'in a burst', 'bests', 'medians'],
    rows,
  );
  configure({ maxThreads });
}
