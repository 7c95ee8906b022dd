// Counts and places of rows, in bounded memory.

import type { Identity, Inspection, PasswordPolicy, Stored } from '../migrate';
import { fileError } from './file-error';

const MAX_LINES = 1000;
const MAX_GROUPS = 200;

export type Finding = Inspection | { verdict: 'unreadable'; reason: string };

/** A file's line number, or a row's key. A key of several columns is a list. */
export type Place = number | string | (number | string)[];

/** With neither `stored` nor `fault`, it is no user: a title, the header or a blank line. */
export interface Item {
  line: Place;
  stored?: Stored;
  /** Why there is nothing to inspect. */
  fault?: Extract<Finding, { reason: string }>;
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

export interface Survey {
  format: string;
  column: string;
  rows: number;
  /** Zero if no row holds a hash that the policy reads. */
  recognised: number;
  problems: Problem[];
}

/**
 * Refuses a table that is none that Saltern knows. Rows that are damaged, or in a format that only
 * needs listing, show that it is the right column of the right file.
 */
export function checkRecognised({ format, column, rows, recognised, problems }: Survey): void {
  if (rows === 0 && format === 'ldif')
    throw fileError(
      `the input is LDIF, but no entry has ${column}; name the attribute with --column`,
    );
  const isNamed = ({ verdict, reason }: Problem): boolean =>
    verdict === 'damaged' || /looks like|cannot compute|cannot be imported/.test(reason);
  if (recognised > 0 || problems.length === 0 || problems.some(isNamed)) return;
  throw fileError(
    `none of the ${rows} rows holds a hash that the policy reads (read as ${format}, column ${column}). If that is the wrong column, give --column; if the salt has a column, --salt-column; and if the format is unknown, run \`saltern detect\` on an account whose password you know`,
  );
}
