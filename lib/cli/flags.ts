// The command line's options.

export const FLAGS = {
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
    help: 'where to write; it appears whole, and only its owner can read it',
  },
  force: {
    type: 'boolean',
    help: 'wrap an htpasswd or shadow file, though Apache and PAM cannot read the result',
  },
  rows: { type: 'boolean', help: 'instead of the summary, list every row that is not current' },
  salt: { type: 'string', value: 'TEXT', help: 'the salt, where it is kept apart from the hash' },
  'target-ms': {
    type: 'string',
    value: 'N',
    help: 'the longest that one hash may take (default 250)',
  },
  config: {
    type: 'string',
    value: 'FILE',
    help: 'a module that exports a PasswordPolicy or its options, as `policy` or default',
  },
  legacy: {
    type: 'string',
    multiple: true,
    value: 'NAME,…',
    help: 'also read: des-crypt, hex-md5, hex-sha1, hex-sha256, hex-sha512, aspnet-identity, better-auth',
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

export const POLICY_FLAGS = ['config', 'legacy', 'cost'] as const;

export interface Command {
  summary: string;
  /** The name of its one argument, if it has one. */
  operand?: string;
  flags: readonly FlagName[];
  examples: string[];
  /** Gives the exit status. */
  run(operand: string, flags: Flags): Promise<number>;
}
