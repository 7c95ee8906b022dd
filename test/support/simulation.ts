// The real queue on a virtual clock, over a model of a back end. Each kind of job has its lanes, and when
// more than the machine's lanes are in use, all jobs slow down alike.
import { fillerRequest } from '../../lib/algorithms/filler';
import { Priority } from '../../lib/backend/interface';
import { FairQueue } from '../../lib/backend/queue';
import { Heap } from '../../lib/backend/queue/heap';

export const bcryptAt = (cost, hashes = 1) => fillerRequest({ scheme: 'bcrypt', cost }, hashes, 0);
export const argon2At = (memoryCost) =>
  fillerRequest({ scheme: 'argon2', memoryCost, timeCost: 2, parallelism: 1 }, 1, 0);
/** The model's own rates, which the queue has to learn. */
export const msOf = (request) =>
  request.kind === 'bcrypt' ? 0.07 * request.rounds : 3e-4 * request.memoryCost * request.timeCost;

export function seeded(seed) {
  // Seeds that are next to each other must not start alike.
  let state = Math.imul(seed, 0x9e3779b1) >>> 0;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

export class Simulation {
  now = 0;
  /** How many times slower the machine is than at its best, as beside a busy neighbour. */
  slowness = 1;
  /** The time in which a call waited, times the part of the machine that was idle. */
  idleMs = 0;
  longestWaitMs = 0;
  mostLoad = 0;
  mostMemory = 0;
  outcomes = { done: 0, shed: 0, aborted: 0 };
  open = 0;
  /** For each client, the milliseconds of the whole machine that its finished jobs took. */
  shares = new Map();
  #timers = new Heap();
  /** By the amount of `#progress` at which each ends. */
  #running = new Heap();
  #progress = 0;
  #sequence = 0;
  #jobs = new Map();
  #kinds = new Map();
  #queued = 0;
  #memory = 0;

  constructor({ cores, maxWaitMs = Infinity, maxQueue = 1e6, memoryBudget = 2 ** 40 }) {
    Object.assign(this, { cores, maxQueue, memoryBudget });
    const backend = {
      submit: (request, done, _filler, priority) => this.#submit(request, done, priority),
      release: (id) => this.#release(id),
      stats: () => ({
        queued: this.#queued,
        running: this.#running.size,
        waitMs: 0,
        maxQueue,
        memoryBudget,
      }),
      queue: {
        admit: (id, priority) => this.#enqueue(this.#jobs.get(id), priority),
        holdBack: (id) => {
          const job = this.#jobs.get(id);
          job?.kind.waiting.delete(job);
          return job !== undefined && !job.isRunning;
        },
        kindOf: (request) => ({
          ...this.#kindOf(request),
          memory: 1024 * (request.memoryCost ?? 0),
        }),
      },
    };
    this.queue = new FairQueue(backend, {
      now: () => this.now,
      after: (ms, action) => this.after(ms, action),
    });
    this.queue.configure(maxWaitMs);
  }

  after(ms, action) {
    const timer = { rank: this.now + ms, sequence: this.#sequence++, index: 0, action };
    this.#timers.push(timer);
    return () => {
      timer.action = () => {};
    };
  }

  /** A call with these jobs, one after another. Gives the function that aborts it. */
  call(client, requests, onEnd = (_outcome, _ms) => {}) {
    const since = this.now;
    let [job, isOver] = [undefined, false];
    const end = (outcome) => {
      if (isOver) throw new Error('a call ended twice');
      isOver = true;
      if (outcome !== 'done' && job.id) this.queue.cancel(operation, job);
      this.queue.leave(operation);
      this.open--;
      this.outcomes[outcome]++;
      onEnd(outcome, this.now - since);
    };
    const operation = { client, reject: () => end('shed') };
    const run = (index) => {
      const request = requests[index];
      if (request === undefined) return end('done');
      const done = (_result, _waitMs, workMs) => {
        if (this.shares.size < 1000)
          this.shares.set(
            client,
            (this.shares.get(client) ?? 0) + msOf(request) / this.#kindOf(request).lanes,
          );
        this.queue.noteEnd(operation, workMs);
        run(index + 1);
      };
      job = { id: 0, request, done };
      try {
        this.queue.submit(operation, job);
      } catch (error) {
        if (error.code !== 'ERR_SALTERN_QUEUE_FULL') throw error;
        end('shed');
      }
    };
    this.open++;
    run(0);
    return () => void (isOver || end('aborted'));
  }

  /** Keeps `width` calls of the client going until the given time. */
  flood(client, width, requests, until) {
    const again = () =>
      this.now < until &&
      this.call(client, requests(), (outcome) => this.after(outcome === 'shed' ? 20 : 0.01, again));
    for (let i = 0; i < width; i++) again();
  }

  run(until = Infinity) {
    for (;;) {
      const load = this.#load();
      const slowness = this.slowness * Math.max(1, load);
      const jobAt =
        this.now + ((this.#running.first?.rank ?? Infinity) - this.#progress) * slowness;
      const at = Math.min(jobAt, this.#timers.first?.rank ?? Infinity, until);
      if (at === Infinity) return;
      if (this.#queued > 0 && this.#memory === 0)
        this.idleMs += Math.max(0, 1 - load) * (at - this.now);
      this.mostLoad = Math.max(this.mostLoad, load);
      this.#progress += (at - this.now) / slowness;
      this.now = at;
      if (at === until) return;
      if (at === jobAt) {
        const job = this.#running.first;
        this.#release(job.id);
        job.done(Buffer.alloc(1), 0, this.now - job.startedAt);
      } else {
        const timer = this.#timers.first;
        this.#timers.remove(timer);
        timer.action();
      }
    }
  }

  #load() {
    let load = 0;
    for (const { running, lanes } of this.#kinds.values()) load += running / lanes;
    return load;
  }

  #kindOf(request) {
    const name = `${request.kind} ${Math.floor(Math.log2(msOf(request)) / 3)}`;
    const lanes = this.cores * (request.kind === 'bcrypt' ? 4 : 1);
    if (!this.#kinds.has(name))
      this.#kinds.set(name, { name, lanes, running: 0, waiting: new Set() });
    return this.#kinds.get(name);
  }

  #submit(request, done, priority) {
    if ((priority === Priority.last || priority === Priority.held) && this.#queued >= this.maxQueue)
      return 0;
    const id = ++this.#sequence;
    const memory = 1024 * (request.memoryCost ?? 0);
    const job = {
      id,
      sequence: id,
      request,
      done,
      memory,
      kind: this.#kindOf(request),
      since: this.now,
    };
    this.#jobs.set(id, job);
    this.#queued++;
    if (priority !== Priority.held) this.#enqueue(job, priority);
    return id;
  }

  #enqueue(job, priority) {
    if (priority === Priority.now && this.#fits(job)) this.#start(job);
    else job.kind.waiting.add(job);
    this.#dispatch();
  }

  #fits({ memory }) {
    return memory === 0 || this.#memory === 0 || this.#memory + memory <= this.memoryBudget;
  }

  #dispatch() {
    for (const kind of this.#kinds.values()) {
      for (const job of kind.waiting) {
        if (kind.running >= kind.lanes || !this.#fits(job)) break;
        kind.waiting.delete(job);
        this.#start(job);
      }
    }
  }

  #start(job) {
    Object.assign(job, {
      isRunning: true,
      startedAt: this.now,
      rank: this.#progress + msOf(job.request),
    });
    this.longestWaitMs = Math.max(this.longestWaitMs, this.now - job.since);
    this.#queued--;
    job.kind.running++;
    this.#memory += job.memory;
    this.mostMemory = Math.max(this.mostMemory, this.#memory);
    this.#running.push(job);
  }

  #release(id) {
    const job = this.#jobs.get(id);
    if (!this.#jobs.delete(id)) return;
    if (job.isRunning) {
      this.#running.remove(job);
      job.kind.running--;
      this.#memory -= job.memory;
    } else {
      job.kind.waiting.delete(job);
      this.#queued--;
    }
    this.#dispatch();
  }
}
