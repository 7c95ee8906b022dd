// Only workers load the addon. Each throws inside it, and is terminated in the middle of a hash.
const { isMainThread, parentPort, Worker } = require('node:worker_threads');

async function main() {
  for (let i = 0; i < 3; i++) {
    const worker = new Worker(__filename);
    await new Promise((resolve, reject) => worker.on('message', resolve).on('error', reject));
    await worker.terminate();
  }
  console.log('{ "terminated": 3 }');
}

if (isMainThread) {
  main();
} else {
  const cipher = require('saltern/blowfish').SubkeyedBlowfish.initial();
  cipher.dispose();
  require('node:assert').throws(() => cipher.pArray);
  require('saltern/runtime').configure({ maxCost: 31 });
  require('saltern').hash('x', 31);
  setTimeout(() => parentPort.postMessage('hashing'), 50);
}
