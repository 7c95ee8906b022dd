// Reads a whole table to find its test accounts, and the groups of weak rows that they stand for.
import { invalidArgument } from '../core/errors';
import type { Stored } from '../policy';
import { type Account, onlyRow } from './account';
import { Table } from './files';
import { checkNotPiped, scanFor } from './files/accounts';
import { findingFor, type Item } from './findings';
import { Groups } from './groups';
import type { Checked, TableOptions } from './options';
import { reportProgress } from './progress';
import { itemOf, pagesOf, type SharedStore, type StoreRow } from './store';

export interface Survey {
  /** For each account. */
  stored: Stored[];
  groups: Groups;
}

export async function accountRow(store: SharedStore, account: Account): Promise<StoreRow> {
  if (store.find === undefined)
    throw invalidArgument('account is for a file or a database, and not a store');
  return onlyRow(await store.find(account.column, account.value));
}

/** The source is a file's path, or a store that was opened `withLabels`. */
export async function survey(
  source: string | SharedStore,
  accounts: Account[],
  settings: Checked<TableOptions>,
): Promise<Survey> {
  const groups = new Groups();
  let rows = 0;
  function count(items: Item[]): void {
    for (const item of items)
      if (findingFor(settings.policy, item)?.verdict === 'weak')
        groups.addWeakRow(item.labels ?? new Map());
    rows += items.length;
    reportProgress(settings, { rows, wrapped: 0, resumed: 0, fraction: undefined });
  }

  const own: Item[] = [];
  if (typeof source === 'string') {
    checkNotPiped(source);
    // An account need not be among the rows that are selected.
    const table = await Table.open(source, { ...settings, where: [], withLabels: true });
    const { matches } = await scanFor(table, accounts, (entries) =>
      count(entries.filter(({ row }) => table.meets(row, settings.where))),
    ).finally(() => table.input.close());
    own.push(...matches.map(onlyRow));
  } else {
    for (const account of accounts) own.push(itemOf(source, await accountRow(source, account)));
    for await (const page of pagesOf(source)) count(page.map((row) => itemOf(source, row)));
  }
  for (const { labels } of own) groups.addAccount(labels ?? new Map());
  return { stored: own.map(({ stored }) => stored), groups };
}
