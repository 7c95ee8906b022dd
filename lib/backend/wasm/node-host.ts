// WebAssembly under Node, Bun and Deno: on worker threads where they are allowed.
import { setImmediate } from 'node:timers';
import { idleTimer } from '../idle';
import { cores, memory } from '../machine';
import { type Host, LARGE_BYTES } from '.';
import { bytesIn, copyOf } from './copies';
import type { Listener, Runner } from './runner';
import type { News } from './worker';

/** Required on first use, so that the addon's users never read it. */
const embedded = (): { wasm: string; worker: string } => require('#embedded');

let compiled: WebAssembly.Module | undefined;
const module = (): WebAssembly.Module =>
  (compiled ??= new WebAssembly.Module(Buffer.from(embedded().wasm, 'base64')));

function startWorker(listener: Listener, retire: () => void): Runner {
  const { Worker } = require('node:worker_threads') as typeof import('node:worker_threads');
  // Without the program's own flags, which may preload an agent or change how the text is read.
  const worker = new Worker(embedded().worker, {
    eval: true,
    workerData: module(),
    execArgv: [],
    env: {},
  });
  let news: News = { ended: [], progress: [], size: 0 };
  let isBusy = false;
  let isRetired = false;
  worker.on('message', (given: News) => {
    news = given;
    listener.ended(given.ended.splice(0));
  });
  worker.on('error', () => {}).on('exit', () => isRetired || listener.lost());
  worker.unref();
  // An instance's memory never shrinks, so it goes back to the system with the worker.
  const retireLater = idleTimer(() => {
    if (isBusy || isRetired || news.size < LARGE_BYTES) return;
    isRetired = true;
    retire();
    void worker.terminate();
  });

  return {
    send(order) {
      if (!('request' in order)) return worker.postMessage(order);
      // Transferred, since nothing could wipe a copy made in transit.
      const request = copyOf(order.request);
      worker.postMessage(
        { ...order, request },
        bytesIn(request).map(({ buffer }) => buffer as ArrayBuffer),
      );
    },
    setBusy(given) {
      isBusy = given;
      if (isBusy) return worker.ref();
      worker.unref();
      retireLater();
    },
    progress: (id) => new Map(news.progress).get(id) ?? 0,
    size: () => news.size,
  };
}

export const nodeHost: Host = {
  module,
  later: (turn) => void setImmediate(turn),
  memoryBudget: () => memory().budget,
  memoryCeiling: () => memory().ceiling,
  idleTimer,
  workers: { cores, start: startWorker },
};
