// What an audit has seen so far.
import type { Identity, PasswordPolicy, Stored } from '../migrate';
import { describeIdentity, type Finding, groupOf, Lines, type Place, Problems } from './findings';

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
  /** The longest hash now, after wrapping, and after a login. */
  readonly width = { now: 0, wrapped: 0, upgraded: 0 };
  readonly verdicts = Object.fromEntries(
    VERDICTS.map((verdict) => [verdict, new Lines()]),
  ) as Record<Finding['verdict'], Lines>;
  readonly problems = new Problems();
  readonly #schemes = new Map<string, SchemeCount>();
  readonly #policy: PasswordPolicy;

  constructor(policy: PasswordPolicy) {
    this.#policy = policy;
    this.width.upgraded = policy.upgradedLength(null);
  }

  add(finding: Finding, stored: Stored, line: Place): void {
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
    const group = groupOf(
      this.#schemes,
      `${verdict} ${describeIdentity(identity)}`,
      `${verdict} ${identity.scheme}`,
      make,
    );
    // The same for all rows of one identity, but for phpass's two systems.
    if (
      group.count++ === 0 ||
      group.identity.scheme === 'phpass' ||
      Object.keys(group.identity).length < Object.keys(identity).length
    )
      this.width.upgraded = Math.max(this.width.upgraded, this.#policy.upgradedLength(stored));
  }

  /** The commonest first. */
  schemes(): SchemeCount[] {
    return [...this.#schemes.values()].sort((a, b) => b.count - a.count);
  }
}
