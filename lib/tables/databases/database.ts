// What the commands need of any database, whatever its language. A new kind is a row in index.ts.
import type { Account, AccountSearch } from '../account';
import type { Wishes } from '../columns';
import type { OpenStore } from '../store';

export interface DatabaseWishes extends Wishes {
  /** The key's columns, for a table that declares none. */
  key?: readonly string[] | undefined;
}

export interface Database {
  /** In the table that `wanted` names, or else in all. */
  findAccounts(wanted: string | undefined, accounts: Account[]): Promise<AccountSearch>;
  /** Finds the table of users and its columns. */
  openTable(wishes: DatabaseWishes): Promise<Omit<OpenStore, 'close'>>;
  close(): Promise<void>;
}
