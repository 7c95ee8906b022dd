// Cold start and memory, each in a fresh process.
import { execFileSync } from 'node:child_process';
import { hashSync } from 'saltern';
import { inTurns, mapValues, printTable, printTimings } from './measure';

function evaluate(code: string, flags: string[] = []): number {
  // Not with -e, under which Node has loaded node:crypto already.
  return Number(
    execFileSync(process.execPath, [...flags, `${__dirname}/evaluate.cjs`, code], {
      encoding: 'utf8',
    }),
  );
}

const HASH = JSON.stringify(hashSync('pw', 4));
const FIRST_LOGINS = {
  bcrypt: `require('bcrypt').compare('pw', ${HASH})`,
  saltern: `require('saltern').compare('pw', ${HASH})`,
  'saltern/migrate': `new (require('saltern/migrate').PasswordPolicy)().verify('pw', ${HASH})`,
  'finding saltern, and no more': "Promise.resolve(require.resolve('saltern'))",
};

const coldStart = (call: string, before: string) => () =>
  evaluate(
    `${before}; const start = performance.now(); return ${call}.then(() => performance.now() - start);`,
  );

const queued = (call: string): number =>
  evaluate(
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

export async function footprint(): Promise<void> {
  for (const [title, before] of [
    ['From require() to a first answer at cost 4', ''],
    ['The same, with node:crypto loaded already', "require('node:crypto')"],
    [
      'The same, after a package with an exports map too',
      "require('node:crypto'); require.resolve('tsx')",
    ],
  ] as const) {
    printTimings(
      title,
      await inTurns(
        80,
        mapValues(FIRST_LOGINS, (call) => coldStart(call, before)),
      ),
    );
  }
  printTable(
    'Resident bytes for each of 200,000 queued jobs',
    ['hash', 'compare'],
    [[queued(`hash('password ' + i, 20)`), queued(`compare('password ' + i, stored)`)]],
  );
}
