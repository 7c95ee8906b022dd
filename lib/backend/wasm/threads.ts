// The runners of a WebAssembly back end: which one gets a job, and when one is started or retired.
//
// An instance's memory never shrinks, so the only way to give it back is to end its runner. A runner
// that keeps too much is retired: it gets no new jobs, and is stopped when its last has ended.
import { type Forced, LARGE_BYTES, type Needs } from './instance';
import type { Ended } from './lanes';
import { inThread, type Listener, type Runner } from './runner';

/** What a runtime lends the back end. */
export interface Runtime {
  /** It may change once, for one with more algorithms. */
  module(): WebAssembly.Module;
  /** Calls `task` once the event loop has turned. */
  later(task: () => void): void;
  /** A timer that keeps no process alive. Gives the function that cancels it. */
  inBackground(task: () => void, ms: number): () => void;
  /** The default budget, and the most that one job may need. */
  memory: { budget: number; ceiling: number };
  workers?: { cores: number; start(listener: Listener): Runner };
}

export interface Placed extends Needs {
  /** It runs in a filler job's lane. */
  isInner: boolean;
}

export interface Thread<Job> {
  runner: Runner;
  jobs: Set<Job>;
  module: WebAssembly.Module;
  isWorker: boolean;
  isRetired: boolean;
  hasAnswered: boolean;
  /** The most memory that its jobs have held at once: ever, and since the last look for idle memory. */
  peak: number;
  recentPeak: number;
  /** It has had a job since that look. */
  wasBusy: boolean;
}

export interface ThreadListener<Job> {
  ended(results: Ended[]): void;
  /** `isToBlame` if one of the jobs may have been what ended the runner. */
  lost(jobs: Job[], isToBlame: boolean): void;
}

/** Memory or a thread that no job has needed for this long is given back. */
export const IDLE_MS = 2000;
/** Jobs share an instance only up to this much, well within what its addresses allow. */
const MOST_SHARED_BYTES = 2 ** 31;
/** After this many workers in a row have failed to start, this thread does the work for a while. */
const MOST_FAILED_STARTS = 3;
const RETRY_WORKERS_MS = 10_000;

const inUse = ({ jobs }: Thread<Placed>): number =>
  [...jobs].reduce((sum, job) => sum + job.memory, 0);
const sizeOf = ({ runner, peak }: Thread<Placed>): number => Math.max(peak, runner.size());
const unused = (thread: Thread<Placed>): number => sizeOf(thread) - inUse(thread);

export class Threads<Job extends Placed> {
  readonly all = new Set<Thread<Job>>();
  memoryBudget: number;
  readonly #runtime: Runtime;
  readonly #forced: ReadonlyMap<string, Forced>;
  readonly #listener: ThreadListener<Job>;
  #wanted: number;
  #failedStarts = 0;
  #failedAt = 0;
  #isSweepDue = false;

  constructor(
    runtime: Runtime,
    forced: ReadonlyMap<string, Forced>,
    listener: ThreadListener<Job>,
  ) {
    this.#runtime = runtime;
    this.#forced = forced;
    this.#listener = listener;
    this.#wanted = runtime.workers?.cores ?? 1;
    this.memoryBudget = runtime.memory.budget;
  }

  get limit(): number {
    return this.#mayStartWorkers ? this.#wanted : 1;
  }

  set limit(wanted: number) {
    this.#wanted = Math.min(wanted, this.#runtime.workers?.cores ?? 1);
  }

  get memoryKept(): number {
    return [...this.all].reduce(
      (sum, thread) => sum + (unused(thread) < LARGE_BYTES ? 0 : unused(thread)),
      0,
    );
  }

  get #mayStartWorkers(): boolean {
    return (
      this.#failedStarts < MOST_FAILED_STARTS || Date.now() - this.#failedAt > RETRY_WORKERS_MS
    );
  }

  /** An idle thread comes before a second lane. Undefined if the job has to wait. */
  choose({ queue, lanes, memory }: Needs): Thread<Job> | undefined {
    for (const thread of this.all) {
      const isStandIn = !thread.isWorker && this.#runtime.workers && this.#mayStartWorkers;
      if (isStandIn || thread.module !== this.#runtime.module()) this.retire(thread);
    }
    const open = [...this.all].filter(({ isRetired }) => !isRetired);
    const held = ({ jobs }: Thread<Job>): number =>
      [...jobs].filter((job) => job.queue === queue && !job.isInner).length;
    const fits = (thread: Thread<Job>): boolean =>
      memory === 0 || inUse(thread) === 0 || inUse(thread) + memory <= MOST_SHARED_BYTES;
    const [best] = open
      .slice(0, this.limit)
      .filter((thread) => held(thread) < lanes && fits(thread))
      .sort((a, b) => a.jobs.size - b.jobs.size || (memory > 0 ? unused(b) - unused(a) : 0));
    return best?.jobs.size === 0 || open.length >= this.limit ? best : this.#start();
  }

  add(thread: Thread<Job>, job: Job): void {
    if (thread.jobs.add(job).size === 1) thread.runner.setBusy(true);
    thread.wasBusy = true;
    this.#sweepLater();
    if (job.memory === 0) return;
    thread.peak = Math.max(thread.peak, inUse(thread));
    thread.recentPeak = Math.max(thread.recentPeak, inUse(thread));
    this.#keepToBudget();
  }

  remove(thread: Thread<Job>, job: Job): void {
    if (thread.jobs.delete(job) && thread.jobs.size === 0) thread.runner.setBusy(false);
    if (thread.isRetired) this.retire(thread);
    else if (job.memory > 0) this.#keepToBudget();
  }

  retire(thread: Thread<Job>): void {
    thread.isRetired = true;
    if (thread.jobs.size === 0 && this.all.delete(thread)) thread.runner.stop();
  }

  /** Memory that is kept for the next job counts against the budget too. */
  #keepToBudget(): void {
    const open = [...this.all]
      .filter(({ isRetired }) => !isRetired)
      .sort((a, b) => unused(b) - unused(a));
    const keepers = open.filter((thread) => unused(thread) >= LARGE_BYTES);
    let total =
      [...this.all].reduce((sum, thread) => sum + inUse(thread), 0) +
      keepers.reduce((sum, thread) => sum + thread.peak - inUse(thread), 0);
    for (const thread of keepers) {
      if (total <= this.memoryBudget) return;
      total -= thread.peak - inUse(thread);
      this.retire(thread);
    }
  }

  /** Retires the runners that have lately been idle, or needed much less memory than they keep. */
  #sweepLater(): void {
    if (this.#isSweepDue) return;
    this.#runtime.inBackground(() => {
      this.#isSweepDue = false;
      for (const thread of this.all) {
        const spare = sizeOf(thread) - thread.recentPeak;
        if (!thread.wasBusy || spare >= Math.max(LARGE_BYTES, thread.recentPeak))
          this.retire(thread);
        else this.#sweepLater();
        thread.wasBusy = thread.jobs.size > 0;
        thread.recentPeak = inUse(thread);
      }
    }, IDLE_MS / 2);
    this.#isSweepDue = true;
  }

  #start(): Thread<Job> {
    const listener: Listener = {
      ended: (results) => {
        if (thread.isWorker) this.#failedStarts = 0;
        thread.hasAnswered = true;
        this.#listener.ended(results);
      },
      lost: () => {
        const neverRan = thread.isWorker && !thread.hasAnswered;
        if (neverRan) this.#noteFailedStarts(1);
        this.all.delete(thread);
        this.#listener.lost([...thread.jobs], !neverRan);
      },
    };
    const module = this.#runtime.module();
    const worker = this.#startWorker(listener);
    const runner = worker ?? inThread(module, this.#runtime.later, listener);
    const thread: Thread<Job> = {
      runner,
      jobs: new Set(),
      module,
      isWorker: worker !== undefined,
      isRetired: false,
      hasAnswered: false,
      peak: 0,
      recentPeak: 0,
      wasBusy: true,
    };
    for (const force of this.#forced.values()) runner.send({ force });
    this.all.add(thread);
    return thread;
  }

  #startWorker(listener: Listener): Runner | undefined {
    try {
      return this.#mayStartWorkers ? this.#runtime.workers?.start(listener) : undefined;
    } catch {
      // Workers are forbidden here.
      this.#noteFailedStarts(MOST_FAILED_STARTS);
      return undefined;
    }
  }

  #noteFailedStarts(count: number): void {
    this.#failedStarts += count;
    this.#failedAt = Date.now();
  }
}
