// Counts and places of rows, in bounded memory.

import type { Identity, Inspection, PasswordPolicy, Stored } from '../policy';
import type { Labels } from './groups';

const MAX_LINES = 1000;
const MAX_GROUPS = 200;

export type Finding = Inspection | { verdict: 'unreadable'; reason: string };

/** A file's line number, or a row's key. A key of several columns is a list. */
export type Place = number | string | (number | string)[];

/** Where the hashes are. What a source does not have is null or empty. */
export interface SourceFacts {
  format: string;
  /** For SQLite, the file's folder. */
  server: string | null;
  database: string | null;
  table: string | null;
  key: string[];
  column: string;
  saltColumn: string | null;
  /** Those that an update may fire. */
  triggers: string[];
  /** What was doubtful, but no reason to stop. */
  warnings: string[];
}

export const NO_DATABASE = {
  server: null,
  database: null,
  table: null,
  key: [],
  saltColumn: null,
  triggers: [],
  warnings: [],
};

/** With neither `stored` nor `fault`, it is no user: a title, the header or a blank line. */
export interface Item {
  line: Place;
  stored?: Stored;
  /** Why there is nothing to inspect. */
  fault?: Extract<Finding, { reason: string }>;
  labels?: Labels | undefined;
}

/** Undefined for a row that is no user. */
export function findingFor(policy: PasswordPolicy, { stored, fault }: Item): Finding | undefined {
  if (fault !== undefined) return fault;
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
  readonly lines: Place[] = [];

  add(line: Place): void {
    if (this.count++ < MAX_LINES) this.lines.push(line);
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

/** The rows that need a person for one reason. */
export interface Problem {
  verdict: string;
  reason: string;
  count: number;
  lines: Place[];
}

/** Rows that need a person, by what is wrong with them. */
export class Problems {
  readonly #groups = new Map<string, { verdict: string; reason: string; rows: Lines }>();

  add(verdict: string, reason: string, line: Place): void {
    groupOf(this.#groups, reason, verdict, (isFallback) => ({
      verdict,
      reason: isFallback ? 'other reasons' : reason,
      rows: new Lines(),
    })).rows.add(line);
  }

  list(): Problem[] {
    return [...this.#groups.values()].map(({ verdict, reason, rows }) => ({
      verdict,
      reason,
      ...rows,
    }));
  }
}
