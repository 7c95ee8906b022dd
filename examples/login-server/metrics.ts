// Saltern's events and counts, for Prometheus.
import { subscribe } from 'node:diagnostics_channel';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { LoginEvent } from 'saltern/login';
import { type JobEvent, stats } from 'saltern/runtime';

const SECONDS = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5];

export function loginMetrics(): Registry {
  const registry = new Registry();
  const registers = [registry];

  // A migration is over when no login is accepted under an old scheme any more.
  const logins = new Counter({
    name: 'saltern_logins_total',
    help: 'Logins, by outcome and by the scheme of the stored hash',
    labelNames: ['outcome', 'scheme', 'upgraded'],
    registers,
  });
  subscribe('saltern:login', (message) => {
    const { outcome, scheme, upgraded } = message as LoginEvent;
    logins.inc({ outcome, scheme: scheme ?? 'none', upgraded: String(upgraded) });
  });

  const [wait, work] = ['wait', 'work'].map(
    (part) =>
      new Histogram({
        name: `saltern_job_${part}_seconds`,
        help: `The ${part} of each hash that was computed`,
        labelNames: ['algorithm'],
        buckets: SECONDS,
        registers,
      }),
  );
  subscribe('saltern:job', (message) => {
    const { algorithm, outcome, waitMs, workMs } = message as JobEvent;
    if (outcome !== 'done') return;
    wait?.observe({ algorithm }, waitMs / 1000);
    work?.observe({ algorithm }, workMs / 1000);
  });

  for (const [name, help, read] of [
    ['saltern_queued_jobs', 'Hashes that wait for a lane', () => stats().queued],
    ['saltern_queue_wait_seconds', 'How long the oldest has waited', () => stats().waitMs / 1000],
  ] as const) {
    const gauge: Gauge = new Gauge({ name, help, registers, collect: () => gauge.set(read()) });
  }
  return registry;
}
