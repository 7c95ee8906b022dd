// What audit() and wrap() both take.
import { type AsyncOptions, abortError, signalOf } from '../core/abort';
import { checkFunction, checkObject, textOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { PasswordPolicy, type PolicyOptions } from '../policy';
import type { Detected } from './columns';
import { type Condition, parseConditions } from './conditions';
import { openDatabase } from './databases';
import { pathInUrl } from './databases/sqlite';
import { NO_DATABASE } from './findings';
import type { Progress } from './progress';
import type { OpenStore, Store } from './store';

/** A file's path (`-` is standard input), a postgres://, mysql://, mongodb://, sqlite: or file: URL, or the caller's own store. */
export type Source<Key = unknown> = string | URL | Store<Key>;

/** What the functions on tables share. */
export interface TableOptions extends AsyncOptions {
  /** Default: a policy with no options. */
  policy?: PasswordPolicy | PolicyOptions | undefined;
  /** In a database, a dump or a JSON document. Default: the one that holds hashes. */
  table?: string | undefined;
  /** By name, or by number from 1. Default: found by its contents. */
  column?: string | undefined;
  /** Default: the one whose name ends in `salt`. '' means none. */
  saltColumn?: string | undefined;
  /** The columns that identify a database's row. Default: its primary key. */
  key?: readonly string[] | undefined;
  /** `COLUMN=VALUE`: only the rows that have each of these values. An empty value is also null. */
  where?: string | readonly string[] | undefined;
  /** What a policy file from `saltern detect` says of the table. */
  detected?: Detected | undefined;
  /** Called if the server refuses whatever password the environment has. */
  askPassword?: (() => Promise<string>) | undefined;
  /** Hears how far the run has come. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

export type Checked<T> = Omit<T, 'policy' | 'signal' | 'where'> & {
  where: Condition[];
  withLabels?: boolean;
  policy: PasswordPolicy;
  signal: AbortSignal | undefined;
};

export function checkOptions<T extends TableOptions>(options: T, others: string[]): Checked<T> {
  checkObject(options, 'options', [
    'policy',
    'table',
    'column',
    'saltColumn',
    'key',
    'where',
    'detected',
    'askPassword',
    'onProgress',
    'signal',
    'client',
    ...others,
  ]);
  for (const name of ['table', 'column', 'saltColumn'] as const)
    if (options[name] !== undefined) textOf(options[name], name);
  for (const name of ['askPassword', 'onProgress'] as const)
    if (options[name] !== undefined) checkFunction(options[name], name);
  const { policy = {} } = options;
  checkObject(policy, 'policy');
  const signal = signalOf(options);
  if (signal?.aborted) throw abortError(signal);
  const key = options.key && [options.key].flat().map((name) => textOf(name, 'each name in key'));
  return {
    ...options,
    key,
    where: parseConditions(options.where),
    signal,
    policy: 'extend' in policy ? policy : new PasswordPolicy(policy),
  };
}

export const locationOf = (source: string | URL): string => pathInUrl(String(source));

/** Gives a store, or else the path of a file. */
export async function openSource(
  source: Source,
  settings: Checked<TableOptions>,
  isWriting: boolean,
): Promise<OpenStore | string> {
  if (typeof source === 'string' || source instanceof URL) {
    const location = locationOf(source);
    return (await openDatabase(location, { ...settings, isWriting })) ?? location;
  }
  checkObject(source, 'source');
  if (settings.where.length > 0)
    throw invalidArgument("where is for a file or a database; a store's page() selects its rows");
  return {
    store: source,
    source: { ...NO_DATABASE, format: 'store', column: 'hash' },
    fullName: undefined,
    close: async () => {},
  };
}
