// Prints the figures as Markdown. Usage: npm run bench [-- section… --chart]

import { cpus } from 'node:os';
import { relative } from 'node:path';
import { stats } from 'saltern/runtime';
import { latency, throughput } from './bcrypt';
import { cli } from './cli';
import { liveAudit, liveWrap } from './databases';
import { argon2id, pbkdf2, pbkdf2Lanes, scrypt, yescrypt } from './derivation';
import { detect } from './detect';
import { edge } from './edge';
import { failedLogin } from './failed-login';
import { flood } from './flood';
import { footprint } from './footprint';
import { choice } from './internals';
import { kernels } from './kernels';
import { pool } from './pool';
import { server } from './server';
import { sha512 } from './sha512';
import { wasm } from './wasm';

const SECTIONS = new Map(
  Object.entries({
    throughput,
    latency,
    footprint,
    sha512,
    pbkdf2,
    'pbkdf2-lanes': pbkdf2Lanes,
    scrypt,
    argon2id,
    yescrypt,
    wasm,
    edge,
    'failed-login': failedLogin,
    kernels,
    cli,
    pool,
    'live-audit': liveAudit,
    'live-wrap': liveWrap,
    detect,
    server,
    flood,
  }),
);

async function main(): Promise<void> {
  const asked = process.argv.slice(2).filter((word) => word !== '--chart');
  if (asked.some((name) => !SECTIONS.has(name)))
    throw new Error(`the sections are ${[...SECTIONS.keys()].join(', ')}`);
  const { maxThreads, kernel } = stats();
  console.log(
    `${cpus()[0]?.model}, ${maxThreads} threads, Node ${process.version}, ${relative('.', choice.binary ?? 'wasm')}, kernel ${kernel}`,
  );
  for (const [name, section] of SECTIONS) {
    if (asked.length === 0 || asked.includes(name)) await section();
  }
}

void main();
