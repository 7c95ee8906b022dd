import { integerOf } from '../../core/arguments';
import { limits } from '../../core/limits';
import type { Target } from '../../policy';
import { calibrate as calibrateTarget, stats } from '../../runtime';
import { burstRate, timeBurst } from '../../tables/capacity';
import { describeIdentity } from '../../tables/findings';
import type { Command } from '../flags';
import { aligned, count, print, printJson } from '../terminal';

/** Dearer costs are worked out from this one, by doubling. */
const MEASURED_COST = 10;

async function calibrateOther(scheme: string, targetMs: number, asJson: boolean): Promise<void> {
  const target = await calibrateTarget({ target: scheme as Target, targetMs });
  const ms = 1000 * (await timeBurst(target, 1, 3));
  const loginsPerSecond = await burstRate(target);
  const threads = stats().maxThreads;
  if (asJson) printJson({ targetMs, target, ms, loginsPerSecond, threads });
  else
    print(
      describeIdentity(target),
      `It takes ${ms.toFixed(1)} ms alone, and serves ${loginsPerSecond.toFixed(1)} logins a second on ${threads} threads.`,
    );
}

export const calibrate: Command = {
  summary: 'time an algorithm on this machine, and choose its parameters',
  flags: ['target-ms', 'scheme'],
  examples: ['saltern calibrate', 'saltern calibrate --scheme argon2 --target-ms 100 --json'],
  async run(_operand, flags) {
    const targetMs = integerOf(Number(flags['target-ms'] ?? 250), '--target-ms', 1, 3_600_000);
    if (flags.scheme !== undefined && flags.scheme !== 'bcrypt') {
      await calibrateOther(flags.scheme, targetMs, flags.json === true);
      return 0;
    }
    const target = { scheme: 'bcrypt', cost: MEASURED_COST } as const;
    const ms = 1000 * (await timeBurst(target, 1, 5));
    const rate = await burstRate(target);
    const chosen = Math.max(
      4,
      Math.min(limits.maxCost, MEASURED_COST + Math.floor(Math.log2(targetMs / ms))),
    );

    const costs = [];
    for (
      let cost = Math.min(8, chosen);
      cost <= Math.min(limits.maxCost, Math.max(14, chosen + 1));
      cost++
    ) {
      const factor = 2 ** (cost - MEASURED_COST);
      costs.push({ cost, ms: ms * factor, loginsPerSecond: rate / factor });
    }
    const threads = stats().maxThreads;
    if (flags.json) {
      printJson({ targetMs, cost: chosen, threads, costs });
      return 0;
    }
    const rows = costs.map((row) => [
      String(row.cost),
      row.ms.toFixed(1),
      row.loginsPerSecond.toFixed(1),
      row.cost === chosen ? '<- choose this' : '',
    ]);
    print(...aligned([['cost', 'ms alone', 'logins/s'], ...rows]), '');
    print(
      `Cost ${chosen} is the highest within ${count(targetMs)} ms. Logins are on ${threads} threads; each row is scaled from one measured cost.`,
    );
    if (chosen < 10) print('OWASP advises a cost of at least 10.');
    return 0;
  },
};
