// Terminates workers at random points of calls into the addon, many of which are failing.
// Usage: terminate.cjs WORKERS
const { once } = require('node:events');
const { isMainThread, parentPort, Worker, workerData } = require('node:worker_threads');

const request = { kind: 'des-crypt', password: Buffer.alloc(2), salt: 1, rounds: 25 };
const CALLS = [
  (addon) => addon.runSync({ kind: 'unknown' }),
  (addon) => addon.release(addon.submit(request, () => {})),
  (addon) => addon.stats(),
  (addon) => addon.closeCipher(addon.openCipher(null)),
  (addon) => addon.runSync(new Proxy({}, { get: () => JSON.parse('') })),
  // Loading is a call too.
  (_, file) => process.dlopen({ exports: {} }, file),
];

async function main(total) {
  for (let i = 0; i < total; i++) {
    const worker = new Worker(__filename, { workerData: i % CALLS.length });
    await once(worker, 'message');
    await worker.terminate();
  }
  console.log(total);
}

if (isMainThread) {
  main(Number(process.argv[2]));
} else {
  const binaryFile = require('../../dist/internals').choice.binary;
  const addon = require(binaryFile);
  for (let i = 0; ; i++) {
    if (i === 20) parentPort.postMessage('busy');
    try {
      CALLS[workerData](addon, binaryFile);
    } catch {}
  }
}
