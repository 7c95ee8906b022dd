// What a WebAssembly back end does at once, on the calling thread. It is the same in every runtime.
import { invalidArgument, outOfMemory, SalternError } from '../../core/errors';
import type { Backend } from '../interface';
import { parseKernels } from '../kernels';
import { isMemoryHard, type Request } from '../requests';
import { ciphers } from './cipher';
import { isAttached, type Needs } from './instance';
import type { InstancePool } from './pool';

/** An instance has 4 GiB of addresses, and native/core/memory/arena.cc gives out three quarters. */
const MOST_BYTES = 3 * 2 ** 30 - 4;

type SyncPart = Omit<Backend, 'submit' | 'release' | 'progress' | 'configure' | 'stats'>;

const mebibytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MiB`;

/** Checks the request, and that its memory is within `ceiling`. */
export function needsOf(pool: InstancePool, request: Request, ceiling: () => number): Needs {
  const needs = pool.borrow((instance) => instance.needsOf(request));
  const most = needs.memory > 0 ? Math.min(ceiling(), MOST_BYTES) : 0;
  if (needs.memory <= most) return needs;
  const setting = request.kind === 'argon2' ? 'memoryCost' : 'logN or blockSize';
  throw new SalternError(
    'ERR_SALTERN_OUT_OF_MEMORY',
    `this ${request.kind} hash needs ${mebibytes(needs.memory)}, and there is room for ${mebibytes(most)} here; lower its ${setting}`,
  );
}

/** `beforeLargeJob` runs before a job takes the pool's large instance. */
export function syncPart(
  pool: InstancePool,
  ceiling: () => number,
  beforeLargeJob: () => void,
): SyncPart {
  return {
    name: 'wasm',
    runSync(request, lentSeconds) {
      const memory = isMemoryHard(request) ? needsOf(pool, request, ceiling).memory : 0;
      if (memory > 0) beforeLargeJob();
      const result = pool.borrow((instance) => {
        const job = instance.open(request);
        if (lentSeconds !== undefined) instance.exports.lend(job, lentSeconds);
        instance.exports.setLane(0, job, 0);
        for (;;) {
          instance.exports.advance(1);
          const collected = instance.collect(job);
          if (collected !== undefined) return collected;
        }
      }, memory);
      if (result !== null) return result;
      pool.dropLarge();
      throw outOfMemory();
    },
    memoryOf: (request) => pool.borrow((instance) => instance.needsOf(request).memory),
    kernels: () =>
      pool.borrow((instance) => {
        instance.exports.kernels();
        return parseKernels(instance.taken().toString());
      }),
    measureKernels() {},
    forceKernel(engine, kernel, lanes) {
      const forced = { engine, kernel, lanes };
      if (!pool.borrow((instance) => instance.force(forced)))
        throw invalidArgument('no such kernel works here with that many lanes');
      if (kernel === '') pool.forced.delete(engine);
      else pool.forced.set(engine, forced);
      pool.dropAll();
    },
    ...ciphers(pool),
    equal(a, b) {
      if (!isAttached(a) || !isAttached(b)) throw invalidArgument('only bytes can be compared');
      return (
        a.length === b.length &&
        pool.borrow((own) =>
          own.withCopy(a, (x) => own.withCopy(b, (y) => own.exports.equal(x, y, a.length))),
        ) === 1
      );
    },
  };
}
