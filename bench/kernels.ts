// Each kernel at each lane count, on one thread: what the dispatch tables are set by.
import { hash } from 'saltern';
import { crypt } from 'saltern/crypt';
import { configure, stats } from 'saltern/runtime';
import { backend } from './internals';
import { burst, inTurns, printTable, type Sampler, timed } from './measure';

const WORK = {
  bcrypt: { title: 'bcrypt at cost 8', call: () => hash('x', 8) },
  sha512: { title: '$6$ at 50,000 rounds', call: () => crypt('x', '$6$rounds=50000$salt') },
};

export async function kernels(): Promise<void> {
  const { maxThreads } = configure();
  configure({ maxThreads: 1 });
  for (const engine of ['bcrypt', 'sha512'] as const) {
    const usable = Object.entries(stats().kernels[engine].usable);
    const laneCounts = Array.from(
      { length: Math.max(...usable.map(([, most]) => most)) },
      (_, i) => i + 1,
    );
    const samplers: Record<string, Sampler> = {};
    for (const [kernel, most] of usable) {
      for (const lanes of laneCounts.slice(0, most)) {
        samplers[`${kernel} ${lanes}`] = async () => {
          backend.forceKernel(engine, kernel, lanes);
          return (await timed(() => burst(lanes, WORK[engine].call))()) / lanes;
        };
      }
    }
    const timings = await inTurns(15, samplers);
    backend.forceKernel(engine, '', 1);
    const rows = usable.map(([kernel]) => [
      kernel,
      ...laneCounts.map((lanes) => timings[`${kernel} ${lanes}`]?.best ?? ''),
    ]);
    printTable(
      `Best ms for each hash by lanes: ${WORK[engine].title}`,
      ['kernel', ...laneCounts.map(String)],
      rows,
    );
  }
  configure({ maxThreads });
}
