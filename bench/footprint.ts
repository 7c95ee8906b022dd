// Cold start and memory, each in a fresh process.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hashSync } from 'saltern';
import { inTurns, mapValues, printTable, printTimings } from './measure';

/** As a user has them. Inside this checkout, bcrypt would pay for reading our package.json. */
function install(app: string): void {
  const copy = (from: string, to: string): void =>
    cpSync(join(__dirname, '..', from), join(app, to), { recursive: true });
  for (const part of ['dist', 'prebuilds', 'package.json'])
    copy(part, `node_modules/saltern/${part}`);
  for (const name of ['bcrypt', 'node-gyp-build'])
    copy(`node_modules/${name}`, `node_modules/${name}`);
  copy('bench/evaluate.cjs', 'evaluate.cjs');
}

function evaluate(app: string, code: string, flags: string[] = []): number {
  // Not with -e, under which Node has loaded node:crypto already.
  return Number(
    execFileSync(process.execPath, [...flags, join(app, 'evaluate.cjs'), code], {
      encoding: 'utf8',
    }),
  );
}

const HASH = JSON.stringify(hashSync('pw', 10));
const FIRST_LOGINS = {
  bcrypt: `require('bcrypt').compare('pw', ${HASH})`,
  saltern: `require('saltern').compare('pw', ${HASH})`,
  'saltern/migrate': `new (require('saltern/migrate').PasswordPolicy)().verify('pw', ${HASH})`,
};

const coldStart = (app: string, call: string, before: string) => () =>
  evaluate(
    app,
    `${before}; const start = performance.now(); return ${call}.then(() => performance.now() - start);`,
  );

const queued = (app: string, call: string): number =>
  evaluate(
    app,
    `
  const { compare, hash, hashSync } = require('saltern');
  const stored = hashSync('x', 4).replace('04', '20');
  const jobs = [];
  const queue = (count) => { for (let i = 0; i < count; i++) jobs.push(${call}); gc(); return process.memoryUsage.rss(); };
  const before = queue(50000);
  return (queue(200000) - before) / 200000;`,
    // Not for a cold start: with any flag of V8's, Node compiles its own modules afresh.
    ['--expose-gc'],
  );

async function measure(app: string): Promise<void> {
  for (const [title, before] of [
    ['From require() to a first answer at cost 10', ''],
    ['The same, with node:crypto loaded already', "require('node:crypto')"],
  ] as const) {
    printTimings(
      title,
      await inTurns(
        40,
        mapValues(FIRST_LOGINS, (call) => coldStart(app, call, before)),
      ),
    );
  }
  printTable(
    'Resident bytes for each of 200,000 queued jobs',
    ['hash', 'compare'],
    [[queued(app, `hash('password ' + i, 20)`), queued(app, `compare('password ' + i, stored)`)]],
  );
}

export async function footprint(): Promise<void> {
  const app = mkdtempSync(join(tmpdir(), 'saltern-'));
  try {
    install(app);
    await measure(app);
  } finally {
    rmSync(app, { recursive: true });
  }
}
