import { backend } from '../../backend';
import type { KernelReport } from '../../backend/kernels';
import { cores, libc, poolSize } from '../../backend/machine';
import { choice, HOW_TO_GET_THE_ADDON } from '../../backend/node';
import { version } from '../../core/version';
import { stats } from '../../runtime';
import type { Command } from '../flags';
import { aligned, count, inert, paint, print, printJson } from '../terminal';

function describeEngine([engine, { single, batch, lanes, measured }]: [
  string,
  KernelReport,
]): string[][] {
  return [
    [
      engine,
      lanes > 1
        ? `kernel ${single} alone, ${batch} on ${lanes} lanes`
        : `kernel ${single || 'none'}`,
    ],
    ...Object.entries(measured).map(([kernel, times]) => [
      '',
      paint(
        'dim',
        `${kernel.padEnd(11)}${times.map((time) => time.toFixed(1).padStart(7)).join('')}`,
      ),
    ]),
  ];
}

function advice(pool: number, advisedPoolSize: number): string[] {
  if (backend.name === 'wasm') {
    return [
      paint('yellow', 'The addon, which is faster, is not in use:'),
      ...choice.reasons.map((reason) => `  ${inert(reason)}`),
      ...HOW_TO_GET_THE_ADDON,
    ];
  }
  return [
    'Under an engine stand the microseconds measured for a piece of one job, on 1, 2, 3… lanes.',
    pool > cores()
      ? 'UV_THREADPOOL_SIZE needs no change.'
      : paint(
          'yellow',
          `Start Node with UV_THREADPOOL_SIZE=${advisedPoolSize} to hash on every core, with a thread to spare.`,
        ),
  ];
}

export const doctor: Command = {
  summary: 'show the back end, kernels and threads in use; exit 2 if a self-test fails',
  flags: [],
  examples: ['saltern doctor'],
  async run(_operand, flags) {
    backend.measureKernels();
    const { maxThreads, memoryBudget, kernels } = stats();
    const pool = poolSize().asked;
    const platform = [process.platform, process.arch, libc()].filter(Boolean).join(' ');
    // A thread for each core and one to spare, but never fewer than libuv's own four.
    const advisedPoolSize = Math.max(4, cores() + 1);
    const failed = Object.entries(kernels).flatMap(([engine, report]) =>
      report.failed.map((kernel) => `${engine}/${kernel}`),
    );

    if (flags.json) {
      printJson({
        version,
        node: process.version,
        platform,
        backend: backend.name,
        binary: choice.binary ?? null,
        reasons: choice.reasons,
        cores: cores(),
        poolSize: pool,
        maxThreads,
        advisedPoolSize,
        memoryBudget,
        kernels,
      });
    } else {
      print(
        ...aligned([
          ['saltern', `${version}, on Node ${process.version}, ${platform}`],
          ['back end', choice.binary ? `native, ${inert(choice.binary)}` : 'wasm'],
          ['threads', `${maxThreads} for hashing (${cores()} cores, a pool of ${pool})`],
          ['memory', `${count(Math.floor(memoryBudget / 2 ** 20))} MiB for scrypt and Argon2`],
          ...Object.entries(kernels).flatMap(describeEngine),
        ]),
        '',
        failed.length === 0
          ? paint('green', 'Every kernel in use passed its self-test.')
          : paint('red', `Failed the self-test: ${failed.join(', ')}. Reinstall saltern.`),
        ...advice(pool, advisedPoolSize),
      );
    }
    return failed.length === 0 ? 0 : 2;
  },
};
