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
const instance = new Instance(workerData);
const lanes = new Lanes(() => instance);
let isDue = false;
let reportedAt = 0;

function turn(): void {
  const ended = lanes.turn(2);
  if (ended.length > 0 || performance.now() - reportedAt > PROGRESS_MS) {
    reportedAt = performance.now();
    const news: News = {
      ended,
      progress: lanes.progress(),
      size: instance.exports.memory.buffer.byteLength,
    };
    parentPort?.postMessage(
      news,
      ended.flatMap(([, result]) => (result ? [result.buffer as ArrayBuffer] : [])),
    );
  }
  isDue = lanes.isBusy;
  if (isDue) setImmediate(turn);
}

parentPort?.on('message', (order: Order) => {
  lanes.obey(order);
  if ('request' in order) wipeRequest(order.request);
  if (!isDue) setImmediate(turn);
  isDue = true;
});
