// Nothing here is timed: an endless job runs for hours, so whatever ends beside one did not wait.
import { afterEach, expect, it } from 'vitest';
import { hash } from '../../lib/drop-ins/argon2';
import { PasswordPolicy } from '../../lib/migrate';
import { configure, stats } from '../../lib/runtime';
import { coded, isNative, until } from '../support/helpers';
import { script } from '../support/process';

const MIB = 2 ** 20;
const defaults = configure();
let controller = new AbortController();
const argon2 = (mebibytes, timeCost = 1) =>
  hash('x', { memoryCost: 1024 * mebibytes, timeCost, parallelism: 1, signal: controller.signal });

function endless(mebibytes, signal = controller.signal) {
  configure({ maxMemoryWork: 2 ** 53 });
  return hash('x', { memoryCost: 1024 * mebibytes, timeCost: 1e7, signal }).catch(
    ({ code }) => code,
  );
}

afterEach(async () => {
  controller.abort();
  controller = new AbortController();
  await until(
    () => stats().running + stats().queued + stats().busyThreads + stats().memoryInUse === 0,
  );
  configure(defaults);
});

it('makes a thousand logins wait their turn within the budget', async () => {
  configure({ memoryBudget: 1.5 * MIB });
  let peak = 0;
  const watched = () =>
    argon2(1).finally(() => {
      peak = Math.max(peak, stats().memoryInUse);
    });
  expect(new Set(await Promise.all(Array.from({ length: 1000 }, watched))).size).toBe(1000);
  expect(Math.round(peak / MIB)).toBe(1);
});

it('runs a job that is larger than the budget, alone', async () => {
  configure({ memoryBudget: MIB });
  endless(4);
  endless(4);
  await until(() => stats().running === 1);
  expect(
    await new PasswordPolicy({ target: { scheme: 'bcrypt', cost: 4 } }).hash('x'),
  ).toHaveLength(60);
  expect(stats()).toMatchObject({ running: 1, queued: 1 });
});

it('lets cheap jobs by slow ones of the same algorithm', async () => {
  for (let i = 0; i < 2 * defaults.maxThreads; i++) endless(2);
  await until(() => stats().running >= defaults.maxThreads);
  expect(await argon2(1)).toMatch(/^\$argon2id/);
});

it.runIf(stats().backend === 'native' && defaults.maxThreads > 1)(
  "lends idle threads to one Argon2 hash's lanes, and takes them back for other jobs",
  async () => {
    const call = endless(8);
    await until(() => stats().running === 1 && stats().busyThreads > 1);
    expect(await Promise.all([argon2(1), argon2(1)])).toHaveLength(2);
    await until(() => stats().running === 1 && stats().busyThreads > 1);
    controller.abort();
    expect(await call).toBe('ERR_SALTERN_ABORTED');
  },
);

it('lets small jobs pass a large one that waits for memory, but not for ever', async () => {
  configure({ memoryBudget: 10 * MIB });
  const elder = new AbortController();
  endless(4, elder.signal);
  await until(() => stats().running === 1);
  const large = argon2(9);
  let isWaiting = true;
  const stream = async () => {
    while (isWaiting) await argon2(2);
  };
  await argon2(2);
  const streams = [stream(), stream(), stream()];
  elder.abort();
  expect(await large).toContain('m=9216');
  isWaiting = false;
  await Promise.all(streams);
});

it.each([
  { scheme: 'pbkdf2', iterations: 2 ** 31 - 1 },
  { scheme: 'scrypt', logN: 12, parallelism: 2 ** 20 },
  { scheme: 'argon2', timeCost: 1e7 },
])('stops $scheme while it runs', async (target) => {
  configure({ maxRounds: 2 ** 31 - 1, maxMemoryWork: 2 ** 53, maxMemory: 2 ** 32 });
  const call = new PasswordPolicy({ target }).hash('x', controller);
  await until(() => stats().running === 1);
  controller.abort();
  await expect(call).rejects.toThrow(coded('ABORTED'));
  await until(() => stats().busyThreads === 0);
});

it('gives a coded error for memory that cannot be had, and goes on', async () => {
  configure({ maxMemory: 2 ** 41, maxMemoryWork: 2 ** 53 });
  const policy = new PasswordPolicy({ target: { scheme: 'argon2', memoryCost: 2 ** 31 } });
  await expect(policy.hash('x')).rejects.toThrow(coded('OUT_OF_MEMORY'));
  expect(() => policy.hashSync('x')).toThrow(coded('OUT_OF_MEMORY'));
  expect(await argon2(1)).toMatch(/^\$argon2id/);
});

it('keeps memory for the next job, and gives it back when there is none', async () => {
  await argon2(16);
  expect(stats().memoryKept).toBeGreaterThanOrEqual(16 * MIB);
  await until(() => stats().memoryKept === 0);
});

it("takes its budget from the container's limit, and refuses what would get it killed", () => {
  const code = `process.constrainedMemory = () => 2 ** 28;
    require('saltern/argon2').hash('x', { memoryCost: 2 ** 18 }).catch(({ code }) => console.log(code, require('saltern/runtime').stats().memoryBudget));`;
  expect(script(code)).toBe(`ERR_SALTERN_OUT_OF_MEMORY ${2 ** 26}`);
});

it.each([
  ['scrypt with 5 GiB of blocks', `$scrypt$ln=1,r=8388608,p=1$c2FsdA$${'A'.repeat(43)}`],
  // N = 4 and r = 3,670,016: a table of 1.75 GiB, and two blocks of 448 MiB.
  ['yescrypt with 2.6 GiB', `$y$j/y9vrD$salt$${'.'.repeat(43)}`],
])('counts all the memory of %s', (_, stored) => {
  expect(new PasswordPolicy().inspect(stored)).toEqual({
    verdict: 'damaged',
    reason: expect.stringContaining('maxMemory'),
  });
});

it('lets a table of exactly maxMemory pass', () => {
  const stored = `$scrypt$ln=21,r=8,p=1$c2FsdA$${'A'.repeat(43)}`;
  expect(new PasswordPolicy().inspect(stored).verdict).not.toBe('damaged');
});

it.runIf(isNative)('touches only the memory that an aborted hash had used, and keeps none', () => {
  const code = `const { stats } = require('saltern/runtime');
    const controller = new AbortController();
    require('saltern/argon2').hash('x', { memoryCost: 2 ** 20, signal: controller.signal }).catch(() => {});
    while (stats().memoryInUse === 0);
    controller.abort();
    while (stats().memoryInUse > 0);
    console.log(process.resourceUsage().maxRSS < 2 ** 19, stats().memoryKept);`;
  expect(script(code, { UV_THREADPOOL_SIZE: '1' })).toBe('true 0');
});
