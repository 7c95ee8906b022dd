// Careful looks at the system, any of which may be forbidden to this process.
import { existsSync, readFileSync } from 'node:fs';

const MUSL_ARCH: Record<string, string> = { x64: 'x86_64', arm64: 'aarch64', arm: 'armhf' };

export function orElse<T>(otherwise: T, find: () => T): T {
  try {
    return find();
  } catch {
    return otherwise;
  }
}

export const readText = (path: string): string | undefined =>
  orElse(undefined, () => readFileSync(path, 'latin1'));

export function variable(name: string): string | undefined {
  return orElse(undefined, () => process.env[name]);
}

/** The C library of this process. node-gyp-build takes only Alpine for musl. */
export function libc(): 'glibc' | 'musl' | undefined {
  if (process.platform !== 'linux') return undefined;
  const loader = `/lib/ld-musl-${MUSL_ARCH[process.arch] ?? process.arch}.so.1`;
  if (!orElse(false, () => existsSync(loader))) return 'glibc';
  // musl may merely be installed beside glibc. Without /proc, its loader is the best evidence.
  return /\/libc(\.so\.6|-2\.\d+\.so)/.test(readText('/proc/self/maps') ?? '') ? 'glibc' : 'musl';
}
