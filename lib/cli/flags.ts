// The command line's options.
import { legacyNames } from '../policy/legacy';

export const FLAGS = {
  table: {
    type: 'string',
    value: 'NAME',
    help: 'the table in a database, dump or JSON document (default: the one with hashes)',
  },
  key: {
    type: 'string',
    value: 'NAME,…',
    help: "the columns that identify a database's row (default: its primary key)",
  },
  'fail-on': {
    type: 'string',
    multiple: true,
    value: 'VERDICT,…',
    help: 'exit 1 if any row is left with such a verdict: weak, outdated, unknown, damaged, unreadable, locked',
  },
  write: {
    type: 'boolean',
    help: 'make the change; without it, the command only reports what it would do',
  },
  account: {
    type: 'string',
    multiple: true,
    value: 'COLUMN=VALUE',
    help: 'a test account, or one of several; passwords come from a prompt or standard input',
  },
  where: {
    type: 'string',
    multiple: true,
    value: 'COLUMN=VALUE',
    help: 'only the rows that have this value; an empty one is also null',
  },
  undo: {
    type: 'string',
    multiple: true,
    value: 'FILE',
    help: 'the encrypted file of old values; its passphrase comes from SALTERN_UNDO_KEY or a prompt',
  },
  'url-env': {
    type: 'string',
    value: 'NAME',
    help: 'take the URL from this environment variable, so that its password is in no argument',
  },
  limit: { type: 'string', value: 'N', help: "wrap no more than this many of a database's rows" },
  column: {
    type: 'string',
    value: 'NAME',
    help: 'the column of hashes, by name or number (default: found by its contents)',
  },
  'salt-column': {
    type: 'string',
    value: 'NAME',
    help: 'the column of salts, for a legacy scheme that has one',
  },
  out: {
    type: 'string',
    value: 'FILE',
    help: "where to write a file's copy; it appears whole, and only its owner can read it",
  },
  force: {
    type: 'boolean',
    help: 'wrap an htpasswd or shadow file, though Apache and PAM cannot read the result; or a table whose trigger cannot be rolled back',
  },
  rows: { type: 'boolean', help: 'instead of the summary, list every row that is not current' },
  salt: { type: 'string', value: 'TEXT', help: 'the salt, where it is kept apart from the hash' },
  'secret-env': {
    type: 'string',
    value: 'NAME',
    help: "the environment variable that holds the old site's secret (default SALTERN_SECRET)",
  },
  seconds: { type: 'string', value: 'N', help: 'when to give up (default 25)' },
  'target-ms': {
    type: 'string',
    value: 'N',
    help: 'the longest that one hash may take (default 250)',
  },
  scheme: {
    type: 'string',
    value: 'NAME',
    help: 'bcrypt (the default), argon2, scrypt, pbkdf2 or sha512-crypt',
  },
  config: {
    type: 'string',
    value: 'FILE',
    help: 'a module that exports a PasswordPolicy or its options, as `policy` or default; or JSON',
  },
  legacy: {
    type: 'string',
    multiple: true,
    value: 'NAME,…',
    help: `also read: ${legacyNames()
      .filter((name) => name !== 'prestashop')
      .join(', ')}`,
  },
  origin: {
    type: 'string',
    value: 'NAME',
    help: 'the system that made the $2y$, Argon2 and hex values: wordpress, phpbb, drupal, opencart, invision; or django, werkzeug',
  },
  timings: { type: 'boolean', help: 'also show what was measured for each kernel' },
  as: {
    type: 'string',
    value: 'NAME',
    help: 'the scheme to try first, for values that several read',
  },
  cost: {
    type: 'string',
    value: 'N',
    help: 'the bcrypt cost to write and to judge by (default 12)',
  },
  json: { type: 'boolean', help: 'print JSON' },
  help: { type: 'boolean', short: 'h', help: 'show this' },
} as const;

export type FlagName = keyof typeof FLAGS;
export type Flags = {
  [Name in FlagName]?: (typeof FLAGS)[Name] extends { multiple: true }
    ? string[]
    : (typeof FLAGS)[Name]['type'] extends 'string'
      ? string
      : boolean;
};

export const POLICY_FLAGS = ['config', 'legacy', 'origin', 'cost'] as const;

export interface Command {
  summary: string;
  /** The name of its one argument, if it has one. */
  operand?: string;
  flags: readonly FlagName[];
  examples: string[];
  /** Gives the exit status. */
  run(operand: string, flags: Flags): Promise<number>;
}
