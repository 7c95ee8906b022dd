// The queue's rules in simulation. No real time passes, so the figures are exact.
import { describe, expect, it, onTestFinished } from 'vitest';
import { isNative, SEED } from '../../support/helpers';
import { argon2At, bcryptAt, msOf, Simulation, seeded } from '../../support/simulation';

const SEEDS = [0, 1, 2, 3, 4, 5].map((i) => SEED + i);
const pickFrom = (random, list) => list[Math.floor(random() * list.length)];
const CALLS = [
  [bcryptAt(7)],
  [bcryptAt(10)],
  [bcryptAt(12)],
  [bcryptAt(10, 4)],
  [bcryptAt(10), bcryptAt(10), bcryptAt(10)],
  [bcryptAt(5), bcryptAt(11)],
  [argon2At(65_536)],
  [argon2At(19_456), bcryptAt(9)],
];

/** Honest logins, each from an address of its own. Gives their times, with Infinity for one that was shed. */
function honest(simulation, request, everyMs, from, until) {
  const times = [];
  for (let at = from; at < until; at += everyMs) {
    const record = (outcome, ms) => times.push(outcome === 'done' ? ms : Infinity);
    simulation.after(at, () => simulation.call(`honest ${at}`, [request], record));
  }
  return times;
}

/** Gives what six clients have had by then, who flood the queue with calls of different sizes. */
function sharesAt(until, simulation, random) {
  for (let client = 0; client < 6; client++) {
    const own = [pickFrom(random, CALLS), pickFrom(random, CALLS)];
    simulation.flood(`${client}`, 80 + 40 * client, () => pickFrom(random, own), until);
  }
  simulation.run(until);
  expect(simulation.shares.size).toBe(6);
  return [...simulation.shares.values()];
}

// They use no back end, so once is enough.
describe.runIf(isNative)('in simulation', () => {
  it.each(SEEDS)('gives each client an equal share, whatever it sends (seed %i)', (seed) => {
    const simulation = new Simulation({ cores: [2, 4, 16][seed % 3] });
    for (const share of sharesAt(30_000, simulation, seeded(seed)))
      expect(Math.abs(share / 5000 - 1)).toBeLessThan(0.1);
    expect(simulation.idleMs).toBeLessThan(1e-6);
  });

  it.each(SEEDS)('keeps the shares equal while the machine changes speed (seed %i)', (seed) => {
    const random = seeded(seed);
    const simulation = new Simulation({ cores: [2, 4, 16][seed % 3] });
    for (let at = 0; at < 60_000; at += 1000 * random())
      simulation.after(at, () => {
        simulation.slowness = 1 + 3 * random();
      });
    const shares = sharesAt(60_000, simulation, random);
    const mean = shares.reduce((sum, share) => sum + share) / shares.length;
    for (const share of shares) expect(Math.abs(share / mean - 1)).toBeLessThan(0.1);
  });

  it.each(SEEDS)('ends every call once, and begins none late (seed %i)', (seed) => {
    const random = seeded(seed);
    const memoryBudget = 100 * 2 ** 20;
    const simulation = new Simulation({ cores: 4, maxWaitMs: 400, maxQueue: 60, memoryBudget });
    for (let i = 0, at = 0; i < 4000; i++, at += 10 * random()) {
      const client = pickFrom(random, [undefined, 'a', 'b', `${i}`]);
      simulation.after(at, () => {
        const abort = simulation.call(client, pickFrom(random, CALLS));
        if (random() < 0.2) simulation.after(300 * random(), abort);
      });
    }
    simulation.run();
    const { outcomes, open, longestWaitMs, mostMemory, idleMs } = simulation;
    expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(100);
    expect([open, outcomes.done + outcomes.shed + outcomes.aborted]).toEqual([0, 4000]);
    expect(longestWaitMs).toBeLessThanOrEqual(400 + 50);
    expect(mostMemory).toBeLessThanOrEqual(memoryBudget);
    expect(idleMs).toBeLessThan(1e-6);
  });

  it.each([
    ['many readings of a long password', 1, [bcryptAt(9, 12)]],
    ['logins that are upgraded', 1, [bcryptAt(4), bcryptAt(9)]],
    ['twenty addresses', 20, [bcryptAt(9)]],
  ])('serves honest logins at once under a flood of %s', (_, addresses, requests) => {
    const simulation = new Simulation({ cores: 2, maxWaitMs: 2000 });
    for (let i = 0; i < addresses; i++)
      simulation.flood(`${i}`, 64 / addresses, () => requests, 4000);
    const times = honest(simulation, bcryptAt(9), 100, 500, 3500);
    simulation.run();
    expect(times).toHaveLength(30);
    expect(Math.max(...times)).toBeLessThan(2 * msOf(bcryptAt(9)));
  });

  it('does not make a cheap job wait for expensive ones of the same client', () => {
    const simulation = new Simulation({ cores: 2, maxWaitMs: 60_000 });
    for (let i = 0; i < 96; i++) simulation.call(undefined, [bcryptAt(11)]);
    let before;
    simulation.call(undefined, [bcryptAt(4)], () => {
      before = simulation.outcomes.done - 1;
    });
    simulation.run();
    expect(before).toBe(0);
  });

  it('judges cheap jobs by their own work, after expensive ones', () => {
    const simulation = new Simulation({ cores: 2, maxWaitMs: 120 });
    for (const [count, cost] of [
      [4, 13],
      [100, 4],
    ]) {
      for (let i = 0; i < count; i++) simulation.call(undefined, [bcryptAt(cost)]);
      simulation.run();
    }
    expect(simulation.outcomes).toEqual({ done: 104, shed: 0, aborted: 0 });
  });

  it('does not let a stream of new clients starve one that is waiting', () => {
    const simulation = new Simulation({ cores: 2 });
    const request = bcryptAt(9);
    honest(simulation, request, 3, 0, 5000);
    let served = 0;
    simulation.after(100, () => {
      for (let i = 0; i < 3; i++) simulation.call('old', [request], () => served++);
    });
    simulation.run(5000);
    expect(served).toBeGreaterThanOrEqual(2);
  });

  it('keeps 64 cores busy under a million clients, and rejects nearly all of the excess at once', () => {
    // Under the test runner, which maps each stack to the source, the errors would take minutes.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    onTestFinished(() => {
      Error.stackTraceLimit = stackTraceLimit;
    });
    const simulation = new Simulation({ cores: 64, maxWaitMs: 1000 });
    const request = bcryptAt(10);
    const capacity = (64 * 4) / msOf(request);
    let [sent, shedLate] = [0, 0];
    const onEnd = (outcome, ms) => {
      shedLate += Number(outcome === 'shed' && ms > 0);
    };
    function send() {
      for (let i = 0; i < 10; i++) simulation.call(`${sent++}`, [request], onEnd);
      if (sent < 1e6) simulation.after(1 / capacity, send);
    }
    send();
    simulation.run();
    expect(simulation.outcomes.done / (capacity * simulation.now)).toBeGreaterThan(0.99);
    expect([simulation.open, simulation.mostLoad <= 2]).toEqual([0, true]);
    expect(simulation.longestWaitMs).toBeLessThanOrEqual(1000 + 50);
    expect(shedLate).toBeLessThan(0.03 * simulation.outcomes.shed);
  });
});
