// WebAssembly under Node, Bun and Deno: on worker threads where they are allowed.

import crypto from 'node:crypto';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { promisify } from 'node:util';
import type { Worker } from 'node:worker_threads';
import { SalternError } from '../../core/errors';
import type { Backend } from '../interface';
import { cores, memory, poolSize } from '../machine';
import { wasmBackend } from '.';
import { bytesIn, copyOf } from './copies';
import { type Host, withHostPbkdf2 } from './host-pbkdf2';
import type { Listener, Runner } from './runner';
import type { News } from './worker';

function runnerOn(worker: Worker, listener: Listener): Runner {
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
  // Required here, so that the addon's users never load them.
  const embedded: { wasm: string; worker: string[] } = require('#embedded');
  const threads: typeof import('node:worker_threads') = require('node:worker_threads');
  let compiled: WebAssembly.Module | undefined;

  function module(): WebAssembly.Module {
    if (typeof WebAssembly === 'undefined')
      throw new SalternError(
        'ERR_SALTERN_NO_BINARY',
        'the addon did not load, and this runtime has no WebAssembly; if Node was started with --no-addons or --jitless, drop either',
      );
    compiled ??= new WebAssembly.Module(Buffer.from(embedded.wasm, 'base64'));
    return compiled;
  }

  function start(listener: Listener): Runner {
    // Without the program's own flags, which may preload an agent or change how the text is read.
    const options = { eval: true, workerData: module(), execArgv: [], env: {} };
    return runnerOn(new threads.Worker(embedded.worker.join('\n'), options), listener);
  }

  const host: Host = {
    derive: ({ password, salt, rounds, length, digest }) =>
      promisify(crypto.pbkdf2)(password, salt, rounds, length, digest),
    deriveSync: ({ password, salt, rounds, length, digest }) =>
      crypto.pbkdf2Sync(password, salt, rounds, length, digest),
    most: poolSize() - 1,
  };
  const backend = wasmBackend({
    module,
    later: (task) => void setImmediate(task),
    inBackground(task, ms) {
      const timer = setTimeout(task, ms).unref();
      return () => clearTimeout(timer);
    },
    memory,
    workers: { cores, start },
  });
  return withHostPbkdf2(backend, host);
}
