// Prints the figures as Markdown. Usage: npm run bench [-- section… --chart]
import { cpus } from 'node:os';
import { relative } from 'node:path';
import { stats } from 'saltern/runtime';
import { binaryFile } from '../dist/backend/native/addon';
import { latency, throughput } from './bcrypt';
import { cli } from './cli';
import { footprint } from './footprint';
import { kernels } from './kernels';
import { server } from './server';
import { sha512 } from './sha512';

const SECTIONS = new Map(
  Object.entries({ throughput, latency, footprint, sha512, kernels, cli, server }),
);

async function main(): Promise<void> {
  const asked = process.argv.slice(2).filter((word) => word !== '--chart');
  if (asked.some((name) => !SECTIONS.has(name)))
    throw new Error(`the sections are ${[...SECTIONS.keys()].join(', ')}`);
  const { maxThreads, kernel } = stats();
  console.log(
    `${cpus()[0]?.model}, ${maxThreads} threads, Node ${process.version}, ${relative('.', binaryFile)}, kernel ${kernel}`,
  );
  for (const [name, section] of SECTIONS) {
    if (asked.length === 0 || asked.includes(name)) await section();
  }
}

void main();
