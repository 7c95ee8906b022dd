// The host's own PBKDF2 has the processor's SHA instructions, which WebAssembly lacks, so it gets the
// calls that find the back end idle. Such a call starts at once, and so leaves the queue's order as it
// is. Whether the host gets a call depends on the load and the parameters, never on the user.
import { asBuffer } from '../../core/encodings';
import { type Backend, type Done, Priority } from '../interface';
import { fillInPieces, PIECES } from '../pbkdf2-filler';
import type { Pbkdf2, Request } from '../requests';
import { copyOf, wipeRequest } from './copies';

export interface Host {
  derive(request: Pbkdf2): Promise<Uint8Array>;
  deriveSync?(request: Pbkdf2): Uint8Array;
  /** How many calls it may have at once. */
  most: number;
}

interface HostJob {
  request: Pbkdf2;
  /** The id that the module has for it, once the host has refused it. */
  standIn?: number;
  /** If it is a filler job: its inner job's end, and the time that they have taken. */
  inner?: { ended: Promise<void>; end(): void };
  lentMs: number;
}

const DIGESTS = ['sha1', 'sha256', 'sha384', 'sha512'];
/** Below this, the module is done before the host has begun. */
const LEAST_ROUNDS = 2000;
/** A call that the host has had for this long belongs to a request that an edge runtime has stopped. */
const FORGET_MS = 10_000;

export async function webPbkdf2({
  password,
  salt,
  rounds,
  length,
  digest,
}: Pbkdf2): Promise<Uint8Array> {
  const bytes = password as Uint8Array<ArrayBuffer>;
  const key = await crypto.subtle.importKey('raw', bytes, 'PBKDF2', false, ['deriveBits']);
  const hash = digest.replace('sha', 'SHA-');
  const parameters = {
    name: 'PBKDF2',
    hash,
    salt: salt as Uint8Array<ArrayBuffer>,
    iterations: rounds,
  };
  return new Uint8Array(await crypto.subtle.deriveBits(parameters, key, 8 * length));
}

export function withHostPbkdf2(module: Backend, host: Host): Backend {
  /** By negative ids. */
  const jobs = new Map<number, HostJob>();
  /** When each call began. The host cannot stop one, so it counts even after it is released. */
  const calls = new Set<{ since: number }>();
  /** The filler job of each inner job. */
  const fillers = new Map<number, HostJob>();
  /** Cloudflare refuses more than 100,000. */
  let refusedRounds = Number.POSITIVE_INFINITY;
  let lastId = 0;
  let completed = 0;
  let isForced = false;

  const suits = (request: Request): request is Pbkdf2 =>
    request.kind === 'pbkdf2' &&
    DIGESTS.includes(request.digest) &&
    typeof request.rounds === 'number' &&
    request.rounds >= LEAST_ROUNDS &&
    request.rounds < refusedRounds &&
    !isForced;

  function hasRoom(): boolean {
    for (const call of calls) if (Date.now() - call.since > FORGET_MS) calls.delete(call);
    const { queued, running, maxThreads } = module.stats();
    if (module.queue === undefined) return calls.size < host.most;
    return queued + running === 0 && calls.size < Math.min(host.most, maxThreads);
  }

  async function compute(id: number, job: HostJob): Promise<Uint8Array> {
    await undefined; // any inner job is submitted meanwhile
    if (job.inner === undefined) return jobs.has(id) ? host.derive(job.request) : new Uint8Array(1);
    const piece = { ...job.request, rounds: Math.ceil(job.request.rounds / PIECES) };
    for (let [done, ownMs] = [0, 0]; jobs.has(id) && done < PIECES; done++) {
      for (let last: unknown; last !== job.inner; await job.inner.ended) last = job.inner;
      if (done > 0 && job.lentMs * done >= ownMs * (PIECES - done)) break;
      const start = performance.now();
      await host.derive(piece);
      ownMs += performance.now() - start;
    }
    return new Uint8Array(1);
  }

  function start(request: Pbkdf2, done: Done, isInner: boolean): number {
    module.memoryOf(request); // checks its fields
    const id = --lastId;
    const job: HostJob = { request: copyOf(request) as Pbkdf2, lentMs: 0 };
    const call = { since: Date.now() };
    const startedAt = performance.now();
    jobs.set(id, job);
    calls.add(call);
    const end: Done = (...outcome) => void (jobs.delete(id) && done(...outcome));
    void compute(id, job)
      .then(
        (key) => {
          calls.delete(call);
          if (jobs.has(id) && !isInner) completed++;
          end(asBuffer(key), 0, performance.now() - startedAt);
        },
        () => {
          calls.delete(call);
          // An empty password or salt is a reason of its own.
          if (request.password.length * request.salt.length > 0)
            refusedRounds = Math.min(refusedRounds, request.rounds);
          if (jobs.has(id))
            job.standIn = module.submit(job.request, end, undefined, Priority.first);
        },
      )
      .catch(() => end(null, 0, 0))
      .finally(() => wipeRequest(job.request));
    return id;
  }

  function startInner(request: Request, done: Done, filler: HostJob): number {
    const since = performance.now();
    let end = (): void => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    const finish: Done = (...outcome) => {
      filler.lentMs += performance.now() - since;
      fillers.delete(id);
      done(...outcome);
      end();
    };
    const id = suits(request)
      ? start(request, finish, true)
      : module.submit(request, finish, undefined, Priority.now);
    filler.inner = { ended, end };
    fillers.set(id, filler);
    return id;
  }

  return {
    ...module,
    runSync(request, lentSeconds) {
      const { deriveSync } = host;
      if (!deriveSync || !suits(request)) return module.runSync(request, lentSeconds);
      module.memoryOf(request);
      const derive = (rounds: number): Buffer => asBuffer(deriveSync({ ...request, rounds }));
      return lentSeconds
        ? fillInPieces(request.rounds, lentSeconds, derive)
        : derive(request.rounds);
    },
    submit(request, done, fillerId = 0, priority = Priority.last) {
      const filler = jobs.get(fillerId);
      if (filler && filler.standIn === undefined) return startInner(request, done, filler);
      if (fillerId === 0 && priority !== Priority.held && suits(request) && hasRoom())
        return start(request, done, false);
      return module.submit(request, done, filler?.standIn ?? Math.max(0, fillerId), priority);
    },
    release(id) {
      module.release(jobs.get(id)?.standIn ?? id);
      jobs.delete(id);
      fillers.get(id)?.inner?.end();
      fillers.delete(id);
    },
    progress: (id) => (jobs.has(id) ? 0 : module.progress(id)),
    stats() {
      const counts = module.stats();
      const own = [...jobs].filter(([id, job]) => job.standIn === undefined && !fillers.has(id));
      return {
        ...counts,
        running: counts.running + own.length,
        completed: counts.completed + completed,
      };
    },
    forceKernel(engine, kernel, lanes) {
      module.forceKernel(engine, kernel, lanes);
      isForced = kernel !== '';
    },
  };
}
