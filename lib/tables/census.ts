// What an audit has seen so far.
import type { Identity, PasswordPolicy, Stored } from '../migrate';
import { describeIdentity, type Finding, groupOf, Lines, Problems } from './findings';

export const VERDICTS = [
  'current',
  'outdated',
  'weak',
  'damaged',
  'unknown',
  'locked',
  'unreadable',
] as const;

export interface SchemeCount {
  identity: Identity;
  verdict: Finding['verdict'];
  count: number;
}

export class Census {
  rows = 0;
  /** The longest hash now, and after wrapping. */
  readonly width = { now: 0, wrapped: 0 };
  readonly verdicts = Object.fromEntries(
    VERDICTS.map((verdict) => [verdict, new Lines()]),
  ) as Record<Finding['verdict'], Lines>;
  readonly problems = new Problems();
  readonly #schemes = new Map<string, SchemeCount>();
  readonly #policy: PasswordPolicy;

  constructor(policy: PasswordPolicy) {
    this.#policy = policy;
  }

  add(finding: Finding, stored: Stored, line: number): void {
    const { verdict } = finding;
    this.rows++;
    this.verdicts[verdict].add(line);
    if ('reason' in finding) this.problems.add(verdict, finding.reason, line);

    const hash =
      typeof stored === 'object' && stored !== null && 'hash' in stored ? stored.hash : stored;
    this.width.now = Math.max(this.width.now, hash?.length ?? 0);
    if (verdict === 'weak')
      this.width.wrapped = Math.max(this.width.wrapped, this.#policy.wrappedLength(stored));
    if (!('identity' in finding)) return;

    const { identity } = finding;
    const make = (isFallback: boolean): SchemeCount => ({
      identity: isFallback ? { scheme: identity.scheme } : identity,
      verdict,
      count: 0,
    });
    groupOf(
      this.#schemes,
      `${verdict} ${describeIdentity(identity)}`,
      `${verdict} ${identity.scheme}`,
      make,
    ).count++;
  }

  /** The commonest first. */
  schemes(): SchemeCount[] {
    return [...this.#schemes.values()].sort((a, b) => b.count - a.count);
  }
}
