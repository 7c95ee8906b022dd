// Looks a test account up in a file.
import { type Account, type AccountTable, SAMPLE_ROWS } from '../account';
import { labelOf, type Wishes } from '../columns';
import { fileError } from '../file-error';
import type { Watched } from '../progress';
import { type Entry, Table } from '.';

/** For each account, the first two entries that are its; and the first entries of the file. */
export async function scanFor(
  table: Table,
  accounts: Account[],
  onEntries?: (entries: Entry[]) => void,
): Promise<{ matches: Entry[][]; sample: Entry[] }> {
  const matches = accounts.map((): Entry[] => []);
  const sample: Entry[] = [];
  for await (const entries of table.entries()) {
    onEntries?.(entries);
    for (const entry of entries.filter(({ stored }) => stored !== undefined)) {
      if (sample.length < SAMPLE_ROWS) sample.push(entry);
      for (const [i, found] of matches.entries()) {
        if (found.length < 2 && table.meets(entry.row, accounts.slice(i, i + 1))) found.push(entry);
      }
    }
  }
  table.checkColumns('--account', accounts);
  return { matches, sample };
}

/** The password comes from standard input, so the table cannot. */
export function checkNotPiped(path: string): void {
  if (path === '-')
    throw fileError('with --account, the input must be a file and not standard input');
}

export async function fileWithAccounts(
  path: string,
  wishes: Wishes & Watched,
  accounts: Account[],
): Promise<AccountTable[]> {
  checkNotPiped(path);
  // The column of hashes is not known yet, so the account's own stands in for it.
  const table = await Table.open(path, { ...wishes, column: accounts[0]?.column, saltColumn: '' });
  try {
    const { matches, sample } = await scanFor(table, accounts);
    const width = table.layout.width ?? table.names.length;
    const names = Array.from({ length: width }, (_, i) => labelOf(table.names, i));
    const cellsOf = ({ row }: Entry): Buffer[][] => names.map((_, i) => table.bytesOf(row, i));
    if (matches.some((found) => found.length === 0)) return [];
    return [
      {
        table: table.layout.table ?? null,
        names,
        matches: matches.map((found) => found.map(cellsOf)),
        sample: sample.map(cellsOf),
      },
    ];
  } finally {
    table.input.close();
  }
}
