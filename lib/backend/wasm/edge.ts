// WebAssembly on Cloudflare Workers and other edge runtimes, where many requests share one isolate.
//
// A request there can vanish at any moment: its timers stop when its client leaves, and at the CPU
// limit it is stopped in the middle of whatever it was doing. So there is no queue and no scheduler.
// Each job has an instance to itself, and is advanced only by timers that its own request has set.
//
// Jobs share one thing, the set of open jobs, so that their memory stays within the platform's limit.
// No result depends on it. A job that loses its instance to another starts again from its request.
import { type Backend, type Done, defaultLimits, type PoolSettings, Priority } from '../interface';
import type { Request } from '../requests';
import { copyOf, wipeRequest } from './copies';
import type { Instance } from './instance';
import { InstancePool } from './pool';
import { SLICES_AT_A_TIME } from './runner';
import { needsOf, syncPart } from './sync';

interface Job {
  id: number;
  request: Request;
  memory: number;
  done: Done;
  filler: Job | undefined;
  /** The inner job that a filler job is waiting for, and the time that its inner jobs have taken. */
  inner?: Job;
  lentSeconds: number;
  /** Taken out for the length of each call into it, for the reason that ./pool gives. */
  state?: { instance: Instance; address: number } | undefined;
  isOver: boolean;
  progress: number;
  submittedAt: number;
  startedAt?: number;
  /** When its timer last fired, and how often it has. */
  seenAt: number;
  ticks: number;
}

/** Of the platform's 128 MB, this much may go to one hash, unless memoryBudget says that there is more. */
const MOST_MEMORY = 96 * 2 ** 20;
const MOST_INSTANCES = 32;
/** A waiting job looks in this often. A running one that has not moved for so many looks is abandoned. */
const LOOK_MS = 10;
const LOOKS_TO_GIVE_UP = 4;
/** An abandoned job that nobody was waiting for is cleared away after this long. */
const FORGET_MS = 5000;

export default function edgeBackend(module: () => WebAssembly.Module): Backend {
  const pool = new InstancePool(module);
  const settings: Required<PoolSettings> = { maxThreads: 1, ...defaultLimits(2 ** 26) };
  const ceiling = (): number => Math.max(MOST_MEMORY, settings.memoryBudget);
  const open = new Map<number, Job>();
  const running = new Set<Job>();
  let lastId = 0;
  let completed = 0;
  let sweptAt = 0;

  /** Wipes the job's state, and frees its instance for others. */
  function putDown(job: Job): void {
    const { state } = job;
    job.state = undefined;
    running.delete(job);
    if (state === undefined) return;
    state.instance.exports.close(state.address);
    pool.give(state.instance);
  }

  function close(job: Job): void {
    job.isOver = true;
    open.delete(job.id);
    putDown(job);
    wipeRequest(job.request);
  }

  /** Memory-hard jobs run one at a time, in the one large instance. On one thread, that is no slower. */
  function jobsInTheWayOf({ memory }: Pick<Job, 'memory'>): Job[] {
    const alike = [...running].filter((other) => other.memory > 0 === memory > 0);
    return alike.length >= (memory > 0 ? 1 : MOST_INSTANCES) ? alike : [];
  }

  /** Undefined until the job is done. Null means that memory ran out. */
  function work(job: Job): Buffer | null | undefined {
    let { state } = job;
    job.state = undefined;
    running.add(job);
    job.startedAt ??= Date.now();
    if (state === undefined) {
      const instance = pool.take(job.memory);
      state = { instance, address: instance.open(job.request) };
      if (job.lentSeconds > 0) instance.exports.lend(state.address, job.lentSeconds);
    }
    const { instance, address } = state;
    const before = instance.exports.secondsOf(address);
    instance.exports.setLane(0, address, 0);
    for (let slice = 0; slice < SLICES_AT_A_TIME && !instance.exports.isDone(address); slice++)
      instance.exports.advance(1);
    if (job.filler) job.filler.lentSeconds += instance.exports.secondsOf(address) - before;
    job.progress = instance.exports.progressOf(address);
    const result = instance.collect(address);
    if (result === undefined) job.state = state;
    else if (result !== null) pool.give(instance);
    return result;
  }

  /** `watched` has the ticks of the jobs that were in the way, as they were `looks` looks ago. */
  function tick(job: Job, watched = new Map<Job, number>(), looks = 0): void {
    if (job.isOver) return;
    open.set(job.id, job);
    job.seenAt = Date.now();
    job.ticks++;
    if (looks >= LOOKS_TO_GIVE_UP) {
      for (const [other, ticks] of watched) if (other.ticks === ticks) putDown(other);
    }
    const inTheWay = running.has(job) ? [] : jobsInTheWayOf(job);
    if (inTheWay.length > 0) {
      const isNewWatch = looks % LOOKS_TO_GIVE_UP === 0;
      const next = isNewWatch ? new Map(inTheWay.map((other) => [other, other.ticks])) : watched;
      setTimeout(() => tick(job, next, isNewWatch ? 1 : looks + 1), LOOK_MS);
      return;
    }
    let result: Buffer | null | undefined;
    try {
      result = job.inner?.isOver === false ? undefined : work(job);
    } catch {
      result = null;
    }
    if (result === undefined) {
      setTimeout(() => tick(job), 0);
      return;
    }
    const { submittedAt, startedAt = submittedAt } = job;
    close(job);
    if (!job.filler) completed++;
    job.done(result, startedAt - submittedAt, Date.now() - startedAt);
  }

  /** A job that is alive after all puts itself back at its next tick. */
  function sweep(): void {
    const now = Date.now();
    if (now - sweptAt < FORGET_MS) return;
    sweptAt = now;
    for (const job of open.values()) {
      if (now - job.seenAt < FORGET_MS) continue;
      putDown(job);
      open.delete(job.id);
    }
  }

  return {
    // A sync call cannot wait for the large instance, so it takes it.
    ...syncPart(pool, ceiling, () => jobsInTheWayOf({ memory: 1 }).forEach(putDown)),
    submit(request, done, fillerId = 0, priority = Priority.last) {
      const { memory } = needsOf(pool, request, ceiling);
      sweep();
      const filler = open.get(fillerId);
      if (!filler && priority === Priority.last && open.size - running.size >= settings.maxQueue)
        return 0;
      const now = Date.now();
      const job: Job = {
        id: ++lastId,
        request: copyOf(request),
        memory,
        done,
        filler,
        lentSeconds: 0,
        isOver: false,
        progress: 0,
        submittedAt: now,
        seenAt: now,
        ticks: 0,
      };
      if (filler) {
        // It starts when its inner jobs are done, with their time taken off. Both at once might not fit.
        putDown(filler);
        filler.inner = job;
      }
      open.set(job.id, job);
      setTimeout(() => tick(job), 0);
      return job.id;
    },
    release(id) {
      const job = open.get(id);
      if (job) close(job);
    },
    progress: (id) => open.get(id)?.progress ?? 1,
    configure({ maxQueue, memoryBudget }) {
      settings.maxQueue = maxQueue ?? settings.maxQueue;
      settings.memoryBudget = memoryBudget ?? settings.memoryBudget;
    },
    stats() {
      sweep();
      const now = Date.now();
      const waiting = [...open.values()].filter((job) => !running.has(job));
      return {
        ...settings,
        queued: waiting.length,
        waitMs: now - (waiting[0]?.submittedAt ?? now),
        running: running.size,
        completed,
        busyThreads: Math.min(1, running.size),
        memoryInUse: [...running].reduce((sum, { memory }) => sum + memory, 0),
        memoryKept: pool.keptBytes,
      };
    },
  };
}
