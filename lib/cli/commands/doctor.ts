import { backend } from '../../backend';
import type { KernelReport, Kernels } from '../../backend/kernels';
import { cores, poolSize } from '../../backend/machine';
import { choice, HOW_TO_GET_THE_ADDON } from '../../backend/node';
import { libc, orElse } from '../../backend/system';
import { version } from '../../core/version';
import { stats } from '../../runtime';
import { type InstalledCopy, installedCopies } from '../copies';
import type { Command } from '../flags';
import { findInstalled, type Installed, shownOf } from '../switch/installed';
import { projectAt } from '../switch/project';
import { aligned, count, inert, paint, print, printJson } from '../terminal';
import { describePackages } from './switch';

function describeEngine([engine, { single, batch, lanes }]: [string, KernelReport]): string[] {
  return [engine, single || 'none', lanes > 1 ? `${batch}, ${lanes} lanes` : ''];
}

/** An engine with only one kernel has nothing to report. */
function engineTable(kernels: Kernels): string[] {
  const shown = Object.entries(kernels).filter(
    ([, { usable }]) => Object.keys(usable).length !== 1,
  );
  return aligned([
    ['engine', 'kernel for a lone hash', 'under load'],
    ...shown.map(describeEngine),
  ]);
}

function timings(kernels: Kernels): string[] {
  const rows = Object.entries(kernels).flatMap(([engine, { measured }]) =>
    Object.entries(measured).map(([kernel, times]) => [
      engine,
      kernel,
      times.map((time) => `${time.toFixed(1)},`).join(' '),
    ]),
  );
  return [
    '',
    ...aligned([
      ['engine', 'kernel', 'microseconds for a piece of one hash, on 1, 2, 3… lanes'],
      ...rows,
    ]),
  ];
}

function describeCopies(copies: InstalledCopy[]): string[] {
  if (copies.length < 2) return [];
  const isMixed = new Set(copies.map((copy) => copy.version)).size > 1;
  return [
    isMixed
      ? paint('yellow', 'Several versions are installed. Each has a queue and limits of its own:')
      : 'Several copies of one version are installed, and act as one:',
    ...copies.map((copy) => inert(`  ${copy.version}  ${copy.folder}`)),
  ];
}

/** None outside a project. */
function unswitched(): Installed[] {
  return orElse([], () => findInstalled(projectAt(process.cwd())))
    .filter(({ state }) => state !== 'switched')
    .map(shownOf);
}

function describeUnswitched(packages: Installed[]): string[] {
  if (packages.length === 0) return [];
  return [
    paint('yellow', 'These are not served by Saltern; see `saltern switch`:'),
    ...describePackages(packages),
  ];
}

function advice(): string[] {
  if (backend.name === 'native') return [];
  return [
    paint('yellow', 'The addon, which is faster, is not in use:'),
    ...choice.reasons.map((reason) => `  ${inert(reason)}`),
    ...HOW_TO_GET_THE_ADDON,
  ];
}

export const doctor: Command = {
  summary: 'show the back end, kernels and threads in use; exit 2 if a self-test fails',
  flags: ['timings'],
  examples: ['saltern doctor', 'saltern doctor --timings'],
  async run(_operand, flags) {
    backend.measureKernels();
    const { maxThreads, memoryBudget, kernels } = stats();
    const copies = installedCopies(process.cwd());
    const pool = poolSize();
    const platform = [process.platform, process.arch, libc()].filter(Boolean).join(' ');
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
        cores: cores,
        poolSize: pool,
        maxThreads,
        advisedPoolSize: pool, // any size will do
        memoryBudget,
        copies,
        unswitched: unswitched(),
        kernels,
      });
    } else {
      print(
        ...aligned([
          ['saltern', `${version}, on Node ${process.version}, ${platform}`],
          ['back end', choice.binary ? `native, ${inert(choice.binary)}` : 'wasm'],
          ['threads', `${maxThreads} for hashing (${cores} cores, a pool of ${pool})`],
          ['memory', `${count(Math.floor(memoryBudget / 2 ** 20))} MiB for scrypt and Argon2`],
        ]),
        '',
        ...engineTable(kernels),
        ...(flags.timings ? timings(kernels) : []),
        '',
        failed.length === 0
          ? paint('green', 'Every kernel in use passed its self-test.')
          : paint('red', `Failed the self-test: ${failed.join(', ')}. Reinstall saltern.`),
        ...advice(),
        ...describeCopies(copies),
        ...describeUnswitched(unswitched()),
      );
    }
    return failed.length === 0 ? 0 : 2;
  },
};
