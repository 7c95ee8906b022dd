// What audit() or wrap() has seen of a table so far, in bounded memory.

import { withoutBlanks } from '../formats/common/salt-column';
import type { Identity, PasswordPolicy, Stored } from '../policy';
import { columnsOf } from '../policy/stored';
import type { Detected } from './columns';
import { fileError } from './file-error';
import {
  describeIdentity,
  type Finding,
  findingFor,
  groupOf,
  type Item,
  Lines,
  type Place,
  type Problem,
  Problems,
  type SourceFacts,
} from './findings';
import { printable } from './names';
import { reportProgress, type Watched } from './progress';

export const VERDICTS = [
  'current',
  'outdated',
  'weak',
  'damaged',
  'unknown',
  'locked',
  'unreadable',
] as const;

type Verdict = Finding['verdict'];
export type SchemeCount = Identity & { verdict: Verdict; count: number };

interface Settings extends Watched {
  policy: PasswordPolicy;
  saltColumn?: string | undefined;
  detected?: Detected | undefined;
}

export class RowCounts {
  rows = 0;
  wrapped = 0;
  /** Of the wrapped rows, those that an earlier run had computed. */
  resumed = 0;
  /** The longest hash now, after wrapping, and after a login. */
  readonly width = { now: 0, wrapped: 0, upgraded: 0 };
  readonly verdicts = Object.fromEntries(
    VERDICTS.map((verdict) => [verdict, new Lines()]),
  ) as Record<Verdict, Lines>;
  readonly problems = new Problems();
  /** The weak rows whose salt can be read in more than one way. */
  openSalts = 0;
  /** Until it is seen in the salt column. */
  #missingSalt: string | undefined;
  readonly #schemes = new Map<string, { identity: Identity; verdict: Verdict; count: number }>();
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.width.upgraded = settings.policy.upgradedLength(null);
    this.#missingSalt =
      settings.saltColumn === undefined ? settings.detected?.knownSalt : undefined;
  }

  /** Undefined for a row that is no user. */
  add(item: Item): Finding | undefined {
    const finding = findingFor(this.#settings.policy, item);
    if (finding === undefined) return undefined;
    const { stored, line } = item;
    const { verdict } = finding;
    this.rows++;
    this.verdicts[verdict].add(line);
    if ('reason' in finding) this.problems.add(verdict, finding.reason, line);

    const pair =
      typeof stored === 'object' && stored !== null && 'hash' in stored ? stored : undefined;
    this.width.now = Math.max(this.width.now, (pair ? pair.hash : (stored as string))?.length ?? 0);
    if (!('identity' in finding)) return finding;
    if (verdict === 'weak' && pair?.otherSalts?.length) this.openSalts++;
    if (this.#missingSalt !== undefined) this.#lookForSalt(stored, this.#missingSalt);
    this.#addScheme(finding.identity, verdict, stored);
    return finding;
  }

  needRoom(wrappedLength: number): void {
    this.width.wrapped = Math.max(this.width.wrapped, wrappedLength);
  }

  /** For a weak row that cannot be wrapped. */
  leaveWeak(reason: string, line: Place): void {
    this.problems.add('weak', reason, line);
  }

  /** The commonest first. */
  schemes(): SchemeCount[] {
    return [...this.#schemes.values()]
      .sort((a, b) => b.count - a.count)
      .map(({ identity, ...rest }) => ({ ...identity, ...rest }));
  }

  reportProgress(fraction?: number): void {
    const { rows, wrapped, resumed } = this;
    reportProgress(this.#settings, { rows, wrapped, resumed, fraction });
  }

  /**
   * Refuses a table that is none that Saltern knows. Rows that are damaged, or in a format that only
   * needs listing, show that it is the right column of the right file.
   */
  checkRecognised({ format, column }: SourceFacts): void {
    if (this.rows === 0 && format === 'ldif')
      throw fileError(
        `the input is LDIF, but no entry has ${column}; name the attribute with --column`,
      );
    const isNamed = ({ verdict, reason }: Problem): boolean =>
      verdict === 'damaged' || /looks like|cannot compute|cannot be imported/.test(reason);
    const problems = this.problems.list();
    if (this.#schemes.size > 0 || problems.length === 0 || problems.some(isNamed)) return;
    throw fileError(
      `none of the ${this.rows} rows holds a hash that the policy reads (read as ${format}, column ${printable(column)}). If that is the wrong column, give --column; if the salt has a column, --salt-column; and if the format is unknown, run \`saltern detect\` on an account whose password you know`,
    );
  }

  /** Refuses a salt column that was chosen by its name, and lacks the salt that `detect` was given. */
  checkSaltColumn({ saltColumn }: SourceFacts): void {
    if (this.#missingSalt === undefined || saltColumn === null || this.verdicts.weak.count === 0)
      return;
    throw fileError(
      `no row has, in ${printable(saltColumn)}, the salt that the policy was detected with; name the right column with --salt-column, or find it with \`saltern detect --account\``,
    );
  }

  #lookForSalt(stored: Stored, wanted: string): void {
    const { salt, otherSalts } = columnsOf(stored);
    if ([salt, ...otherSalts].some((each) => withoutBlanks(`${each}`) === withoutBlanks(wanted)))
      this.#missingSalt = undefined;
  }

  #addScheme(identity: Identity, verdict: Verdict, stored: Stored): void {
    const group = groupOf(
      this.#schemes,
      `${verdict} ${describeIdentity(identity)}`,
      `${verdict} ${identity.scheme}`,
      (isFallback) => ({
        identity: isFallback ? { scheme: identity.scheme } : identity,
        verdict,
        count: 0,
      }),
    );
    // The same for all rows of one identity, but for phpass's two systems.
    const isMixed = Object.keys(group.identity).length < Object.keys(identity).length;
    if (group.count++ === 0 || isMixed || identity.scheme === 'phpass')
      this.width.upgraded = Math.max(
        this.width.upgraded,
        this.#settings.policy.upgradedLength(stored),
      );
  }
}
