// WebAssembly under Node, Bun and Deno: on worker threads where they are allowed.
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import type { Backend } from '../interface';
import { cores, memory } from '../machine';
import { wasmBackend } from '.';
import { bytesIn, copyOf } from './copies';
import type { Listener, Runner } from './runner';
import type { News } from './worker';

/** Required on first use, so that the addon's users never read it. */
const embedded = (): { wasm: string; worker: string } => require('#embedded');

const zlib = (): typeof import('node:zlib') => require('node:zlib');

let compiled: WebAssembly.Module | undefined;
const module = (): WebAssembly.Module =>
  (compiled ??= new WebAssembly.Module(
    zlib().brotliDecompressSync(Buffer.from(embedded().wasm, 'base64')),
  ));

function startWorker(listener: Listener): Runner {
  const { Worker } = require('node:worker_threads') as typeof import('node:worker_threads');
  // Without the program's own flags, which may preload an agent or change how the text is read.
  const worker = new Worker(embedded().worker, {
    eval: true,
    workerData: module(),
    execArgv: [],
    env: {},
  });
  let news: News = { ended: [], progress: [], size: 0 };
  let isStopped = false;
  worker.on('message', (given: News) => {
    news = given;
    listener.ended(given.ended.splice(0));
  });
  worker.on('error', () => {}).on('exit', () => isStopped || listener.lost());
  worker.unref();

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
    setBusy: (isBusy) => void (isBusy ? worker.ref() : worker.unref()),
    progress: (id) => new Map(news.progress).get(id) ?? 0,
    size: () => news.size,
    stop() {
      isStopped = true;
      void worker.terminate();
    },
  };
}

export function wasmOnNode(): Backend {
  return wasmBackend({
    module,
    later: (task) => void setImmediate(task),
    inBackground(task, ms) {
      const timer = setTimeout(task, ms).unref();
      return () => clearTimeout(timer);
    },
    memoryBudget: () => memory().budget,
    memoryCeiling: () => memory().ceiling,
    workers: { cores, start: startWorker },
  });
}
