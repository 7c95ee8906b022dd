// The program of a worker thread. The build makes it one string, so that a bundle needs no file.
import { parentPort, workerData } from 'node:worker_threads';
import { wipeRequest } from './copies';
import { Instance } from './instance';
import { type Ended, Lanes, type Order } from './lanes';

export interface News {
  ended: Ended[];
  progress: [id: number, share: number][];
  size: number;
}

const PROGRESS_MS = 50;
const lanes = new Lanes(new Instance(workerData));
let isDue = false;
let reportedAt = 0;

function work(): void {
  const ended = lanes.work(2);
  if (ended.length > 0 || performance.now() - reportedAt > PROGRESS_MS) {
    reportedAt = performance.now();
    const news: News = {
      ended,
      progress: lanes.progress(),
      size: lanes.instance.size,
    };
    parentPort?.postMessage(
      news,
      ended.flatMap(([, result]) => (result ? [result.buffer as ArrayBuffer] : [])),
    );
  }
  isDue = lanes.isBusy;
  if (isDue) setImmediate(work);
}

parentPort?.on('message', (order: Order) => {
  lanes.obey(order);
  if ('request' in order) wipeRequest(order.request);
  if (!isDue) setImmediate(work);
  isDue = true;
});
