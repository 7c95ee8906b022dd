import { cores, poolSize } from '../../backend/machine';
import { binaryFile } from '../../backend/native/addon';
import { libc } from '../../backend/native/loader';
import { stats } from '../../runtime';
import type { Command } from '../flags';
import { aligned, inert, paint, print, printJson } from '../terminal';
import { version } from '../version';

export const doctor: Command = {
  summary: 'show the binary, kernels and threads in use; exit 2 if a self-test fails',
  flags: [],
  examples: ['saltern doctor'],
  async run(_operand, flags) {
    const { maxThreads, kernels } = stats();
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
        binary: binaryFile,
        cores: cores(),
        poolSize: pool,
        maxThreads,
        advisedPoolSize,
        kernels,
      });
    } else {
      print(
        ...aligned([
          ['saltern', `${version}, on Node ${process.version}, ${platform}`],
          ['binary', inert(binaryFile)],
          ['threads', `${maxThreads} for hashing (${cores()} cores, a pool of ${pool})`],
          ...Object.entries(kernels).map(([engine, { single, batch, lanes }]) => [
            engine,
            lanes > 1
              ? `kernel ${single} alone, ${batch} on ${lanes} lanes`
              : `kernel ${single || 'none'}`,
          ]),
        ]),
        '',
        failed.length === 0
          ? paint('green', 'Every kernel in use passed its self-test.')
          : paint('red', `Failed the self-test: ${failed.join(', ')}. Reinstall saltern.`),
        pool > cores()
          ? 'UV_THREADPOOL_SIZE needs no change.'
          : paint(
              'yellow',
              `Start Node with UV_THREADPOOL_SIZE=${advisedPoolSize} to hash on every core, with a thread to spare.`,
            ),
      );
    }
    return failed.length === 0 ? 0 : 2;
  },
};
