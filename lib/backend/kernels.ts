// What the engines report of themselves.

type Family = 'sha512' | 'sha256' | 'sha1' | 'sha3' | 'md5' | 'md4';
export type EngineName =
  | 'bcrypt'
  | 'argon2'
  | 'scrypt'
  | 'yescrypt'
  | `pbkdf2-${Family}`
  | Family
  | 'des'
  | 'aes'
  | 'frames';

/** The kernels of one algorithm on this processor. */
export interface KernelReport {
  /** The kernel for a lone job. */
  single: string;
  /** The kernel for a thread with every lane full. */
  batch: string;
  /** How many jobs one thread works on at once. */
  lanes: number;
  /** Each kernel that this processor can run, with the most lanes it has. */
  usable: Record<string, number>;
  /** Kernels that failed their self-test, and are not used. */
  failed: string[];
  /**
   * For each kernel and lane count from 1, the microseconds that a fixed piece of one job took.
   * Empty until the engine has measured them, and where it has no choice to make.
   */
  measured: Record<string, number[]>;
}

export type Kernels = Record<EngineName, KernelReport>;

type Row = [kernel: string, failed: number, ...nanoseconds: number[]];
type Description = [name: EngineName, single: string, batch: string, lanes: number, ...rows: Row[]];

/** Reads what native/core/jobs/engines.cc writes. */
export function parseKernels(json: string): Kernels {
  const kernels: Partial<Kernels> = {};
  for (const [name, single, batch, lanes, ...rows] of JSON.parse(json) as Description[]) {
    const report: KernelReport = { single, batch, lanes, usable: {}, failed: [], measured: {} };
    for (const [kernel, failed, ...times] of rows) {
      if (failed) report.failed.push(kernel);
      else report.usable[kernel] = times.length;
      if (times[0])
        report.measured[kernel] = times.map((time, i) => Math.round(time / (i + 1)) / 1000);
    }
    kernels[name] = report;
  }
  return kernels as Kernels;
}
