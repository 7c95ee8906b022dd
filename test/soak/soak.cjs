// Mixed jobs, with aborts, queue overflow, changing limits and workers that are terminated
// mid-hash.
// Usage: node --expose-gc soak.cjs JOBS. Prints one line of JSON.
const assert = require('node:assert');
const { createHash, pbkdf2Sync } = require('node:crypto');
const { isMainThread, Worker } = require('node:worker_threads');
const { crypt } = require('saltern/crypt');
const { PasswordPolicy } = require('saltern/migrate');
const { hash, verify } = require('saltern/node-rs');
const { configure, stats } = require('saltern/runtime');
const stretched = require('saltern/stretched');

let state = 2_463_534_242;
function below(limit) {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return (state >>> 0) % limit;
}

/** Calls, each with an answer of its own that another implementation gave. */
function makeCases() {
  // Not in the workers: this addon aborts the process if one is terminated while loading it.
  const peer = require('bcrypt');
  const policy = new PasswordPolicy();
  const text = require('node:fs').readFileSync(`${__dirname}/../vectors/hashes.jsonl`, 'utf8');
  const rows = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter((row) => /^\$[156]\$/.test(row.hash) && row.password.length < 40);
  return Array.from({ length: 100 }, (_, i) => {
    const password = `password ${i}`.repeat(1 + (i % 5));
    const salt = Buffer.alloc(16, i);
    const stored = peer.hashSync(
      password,
      `$2b$0${4 + (i % 2)}$${require('bcryptjs').encodeBase64(salt, 16)}`,
    );
    let digest = '';
    for (let round = 0; round <= i; round++)
      digest = createHash('sha512').update(digest).update(password).update(salt).digest();
    const django = `pbkdf2_sha256$50$s$${pbkdf2Sync(password, 's', 50, 32, 'sha256').toString('base64')}`;
    const row = rows[i % rows.length];
    return [
      [(signal) => hash(password, 4 + (i % 2), salt, signal), stored],
      [(signal) => verify(i % 3 ? password : 'wrong', stored, signal), i % 3 > 0],
      [(signal) => crypt(row.password, row.hash, { signal }), row.hash],
      [
        (signal) =>
          stretched.crypt({
            password,
            salt,
            hash: 'sha512',
            stretchCount: i + 1,
            format: 'hex',
            signal,
          }),
        digest.toString('hex'),
      ],
      [(signal) => policy.verify(i % 3 ? password : 'wrong', django, { signal }), i % 3 > 0],
    ];
  }).flat();
}

async function main(total) {
  const cases = makeCases();
  const counts = {
    started: 0,
    right: 0,
    ERR_SALTERN_ABORTED: 0,
    ERR_SALTERN_QUEUE_FULL: 0,
    workers: 0,
  };
  const memory = [];

  async function caller() {
    while (counts.started < total) {
      if (++counts.started % (total / 10) === 0) {
        gc();
        memory.push(process.memoryUsage.rss());
      }
      if (below(500) === 0)
        configure({ maxThreads: 1 + below(4), maxQueue: below(4) ? 1000 : 10 + below(60) });
      const [call, expected] = cases[below(cases.length)];
      const controller = below(8) === 0 ? new AbortController() : undefined;
      if (controller) setTimeout(() => controller.abort(), below(40));
      try {
        assert.equal(await call(controller?.signal), expected);
        counts.right++;
      } catch (error) {
        if (!(error.code in counts)) throw error;
        counts[error.code]++;
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
    }
  }

  async function churn() {
    for (; counts.started < total; counts.workers++) {
      const worker = new Worker(__filename);
      await new Promise((resolve) => setTimeout(resolve, below(400)));
      await worker.terminate();
    }
  }

  await Promise.all([churn(), ...Array.from({ length: 96 }, caller)]);
  // Printed only once the process has nothing left to keep it alive.
  process.once('beforeExit', () => {
    const { queued, running, busyThreads } = stats();
    console.log(
      JSON.stringify({
        ...counts,
        left: queued + running + busyThreads,
        memoryMB: memory.map((bytes) => Math.round(bytes / 1e6)),
      }),
    );
  });
}

if (isMainThread) {
  main(Number(process.argv[2]));
} else {
  const policy = new PasswordPolicy({ target: { scheme: 'pbkdf2', iterations: 3000 } });
  const forever = (call) =>
    call()
      .catch(() => new Promise((resolve) => setTimeout(resolve, 5)))
      .then(() => forever(call));
  for (const call of [
    () => hash('x', 20),
    () => hash('x', 4),
    () => crypt('x', '$6$rounds=9999999$s'),
    () => policy.hash('x'),
  ])
    forever(call);
}
