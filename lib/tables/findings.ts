// Counts and line numbers of rows, in bounded memory.

import { count, inert } from '../cli/terminal';
import type { Identity, Inspection, PasswordPolicy } from '../migrate';
import type { Entry } from './files';

const MAX_LINES = 1000;
const MAX_GROUPS = 200;

export type Finding = Inspection | { verdict: 'unreadable'; reason: string };

/** Undefined for a row that is no user. */
export function findingFor(policy: PasswordPolicy, { stored, fault }: Entry): Finding | undefined {
  if (fault !== undefined) return { verdict: 'unreadable', reason: fault };
  return stored === undefined ? undefined : policy.inspect(stored);
}

export function describeIdentity(identity: Identity): string {
  let text = identity.scheme;
  for (const name in identity) text += name === 'scheme' ? '' : ` ${name}=${identity[name]}`;
  return text;
}

/** Some rows: how many, and the lines of the first thousand. */
export class Lines {
  count = 0;
  readonly lines: number[] = [];

  add(line: number): void {
    if (this.count++ < MAX_LINES) this.lines.push(line);
  }

  /** Such as "lines 2-5, 9 and 40 more". */
  toString(): string {
    const runs: [number, number][] = [];
    let shown = 0;
    for (const line of this.lines) {
      const last = runs.at(-1);
      if (last?.[1] === line - 1) last[1] = line;
      else if (runs.length < 12) runs.push([line, line]);
      else break;
      shown++;
    }
    const list = runs.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(', ');
    return `line${this.count === 1 ? '' : 's'} ${list}${shown < this.count ? ` and ${count(this.count - shown)} more` : ''}`;
  }
}

/** The group for `key`; or, once there are too many, the one for `fallback`. */
export function groupOf<T>(
  groups: Map<string, T>,
  key: string,
  fallback: string,
  make: (isFallback: boolean) => T,
): T {
  const name = groups.size < MAX_GROUPS || groups.has(key) ? key : fallback;
  let group = groups.get(name);
  if (group === undefined) {
    group = make(name !== key);
    groups.set(name, group);
  }
  return group;
}

/** Rows that need a person, by what is wrong with them. */
export class Problems {
  readonly #groups = new Map<string, { verdict: string; reason: string; rows: Lines }>();

  add(verdict: string, reason: string, line: number): void {
    groupOf(this.#groups, reason, verdict, (isFallback) => ({
      verdict,
      reason: isFallback ? 'other reasons' : reason,
      rows: new Lines(),
    })).rows.add(line);
  }

  toJSON(): object[] {
    return [...this.#groups.values()].map(({ verdict, reason, rows }) => ({
      verdict,
      reason,
      ...rows,
    }));
  }

  describe(): string[] {
    return [...this.#groups.values()].flatMap(({ verdict, reason, rows }) => [
      `  ${verdict}, ${rows}:`,
      `    ${inert(reason)}`,
    ]);
  }
}
