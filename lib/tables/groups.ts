// The generations of hashes in a table, as far as another column tells them apart. An account proves a
// formula for its own generation only.
import { printable } from './names';

/** The text of a row's other columns, by their names. An empty one may be left out. */
export type Labels = ReadonlyMap<string, string>;

/** The weak rows that have the same values in the columns that name an algorithm, a version or a count. */
export interface Group {
  values: Record<string, string>;
  count: number;
  /** Whether a test account has these values. */
  hasAccount: boolean;
}

export const MAX_GROUPS = 12;
const MAX_LABEL_CHARACTERS = 80;

const TELLING_WORD =
  /\b(?:algo?|algorithm|scheme|kdf|hasher|encoder|(?<!(?:lock|row|terms|tos|app|api) )ver(?:sion)?|generation|rounds?|iters?|iterations?|stretch\w*|legacy)\b/;
/** These tell only alone, or beside a word for the password. */
const VAGUE_WORD =
  /^(?:method|cost|format|digest)$|(?:pass|pwd?\b|hash|crypt|digest).*(?:type|kind|format|method|mode|cost|count|func|algo|ver)/;
const TELLING_VALUE =
  /^(?:v\d{1,3}|[1-9]\d{0,4}000|legacy|(?:salted[-_]?)?(?:md[45]|s?sha|pbkdf|[bs]?crypt|argon|hmac|phpass)(?:[\d_:$-][\w$:=,-]{0,60})?)$/i;

/** Whether a column of this name, with this value in a row, may be one that divides the table. */
export function mayDivide(name: string, value: string): boolean {
  if (value.length > MAX_LABEL_CHARACTERS) return false;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[_.-]/g, ' ').toLowerCase();
  return (
    value === '' || TELLING_WORD.test(words) || VAGUE_WORD.test(words) || TELLING_VALUE.test(value)
  );
}

export function describeGroup({ values }: Pick<Group, 'values'>): string {
  return Object.entries(values)
    .map(([name, value]) => printable(`${name}=${value}`))
    .join(' ');
}

export class Groups {
  /** The values of each column so far. Null once it is known not to divide the table. */
  readonly #columns = new Map<string, Set<string> | null>();
  readonly #tallies = new Map<string, { labels: Labels; count: number; hasAccount: boolean }>();
  #dividing: string[] | undefined;

  addWeakRow(labels: Labels): void {
    this.#tallyOf(labels).count++;
  }

  /** Its row counts even if it is wrapped by now, so that a second run proves no more than the first. */
  addAccount(labels: Labels): void {
    this.#tallyOf(labels).hasAccount = true;
  }

  /** The largest first. Empty if no column divides the rows. */
  list(): Group[] {
    const groups = new Map<string, Group>();
    for (const { labels, count, hasAccount } of this.#tallies.values()) {
      const values = this.#valuesOf(labels);
      const key = JSON.stringify(values);
      const group = groups.get(key) ?? { values, count: 0, hasAccount: false };
      groups.set(key, {
        values,
        count: group.count + count,
        hasAccount: group.hasAccount || hasAccount,
      });
    }
    return groups.size < 2 ? [] : [...groups.values()].sort((a, b) => b.count - a.count);
  }

  /** Gives the function that says why a row is not proved, if it is not. Call it once all rows are added. */
  doubts(): (labels: Labels) => string | undefined {
    const groups = this.list();
    const proved = new Set(groups.filter(({ hasAccount }) => hasAccount).map(describeGroup));
    return (labels) => {
      const group = describeGroup({ values: this.#valuesOf(labels) });
      if (groups.length === 0 || proved.has(group)) return undefined;
      return `no account is among the rows with ${group}, which may have another formula. Run detect and wrap with one more --account from them; or wrap them unproved, with --where and no --account`;
    };
  }

  #valuesOf(labels: Labels): Group['values'] {
    const tallies = this.#tallies;
    const varies = (name: string): boolean =>
      new Set([...tallies.values()].map((each) => each.labels.get(name) ?? '')).size > 1;
    this.#dividing ??= [...this.#columns.keys()].filter(
      (name) => this.#columns.get(name) && varies(name),
    );
    return Object.fromEntries(this.#dividing.map((name) => [name, labels.get(name) ?? '']));
  }

  #isInRunning([name, value]: [string, string]): boolean {
    const known = this.#columns.get(name);
    if (known === null || value === '') return false;
    if (known?.has(value)) return true;
    const values = (known ?? new Set<string>()).add(value);
    const fits = values.size <= MAX_GROUPS && mayDivide(name, value);
    this.#columns.set(name, fits ? values : null);
    return fits;
  }

  #tallyOf(all: Labels): { count: number; hasAccount: boolean } {
    const labels = [...all].filter((label) => this.#isInRunning(label));
    const key = JSON.stringify(labels);
    const tally = this.#tallies.get(key) ?? {
      labels: new Map(labels),
      count: 0,
      hasAccount: false,
    };
    this.#tallies.set(key, tally);
    return tally;
  }
}
