import { invalidArgument } from '../../core/errors';
import { type Detected, type DetectOptions, detect as detectFormat } from '../../detect';
import { detect as detectInTable } from '../../tables';
import type { Command, Flags } from '../flags';
import type { ConfigColumns } from '../policy';
import { readPassword, readPasswords } from '../prompt';
import { askPassword } from '../tables';
import { count, inert, print, printJson, showProgress } from '../terminal';

type Found = Detected & ConfigColumns;

const DEFAULT_VARIABLE = 'SALTERN_SECRET';
const TRIED = [
  'every built-in format and preset',
  'digests and HMACs of the password, salt and secret, nested up to three deep, with the usual separators',
  'repeated digests, PBKDF2, scrypt and Argon2; or, for a hash that names its format, digests and the secret in place of the password',
];

function missAdvice(hasSalt: boolean, hasSecret: boolean): string[] {
  return [
    ...(hasSalt
      ? []
      : ["a salt in another column, or the user's name or id in that role: give it with --salt"]),
    ...(hasSecret
      ? []
      : [
          `a secret (pepper, site key) in the old configuration or code: put it in ${DEFAULT_VARIABLE}`,
        ]),
    'a mistake in the password, or a hash that its column has cut short',
    'the lines of the old code that check a password, to write as a recipe (docs/recipes.md)',
  ];
}

/** A secret is left to the environment. */
function withoutSecret({ legacy }: Detected, secretEnv: string): unknown[] {
  return legacy.map((entry) => {
    if (typeof entry === 'string') return entry;
    const { secret, ...rest } = entry;
    return secret === undefined ? rest : { ...rest, secretEnv };
  });
}

/** The description is a comment, so that all of the output is a file for --config. */
function policyFile(found: Found, variable: string): string[] {
  const legacy = JSON.stringify({ legacy: withoutSecret(found, variable) }, null, 2).replace(
    /"secretEnv": "(\w+)"/g,
    '"secret": process.env.$1',
  );
  return [
    ...inert(found.description)
      .split(/[\n\u2028\u2029]/)
      .map((line) => `// ${line}`),
    '// Save this as a .mjs file, for --config and for new PasswordPolicy().',
    `export default ${inert(legacy)};`,
    ...(['table', 'column', 'saltColumn', 'knownSalt'] as const).flatMap((name) =>
      found[name] === undefined
        ? []
        : `export const ${name} = ${inert(JSON.stringify(found[name]))};`,
    ),
  ];
}

async function search(
  operand: string,
  flags: Flags,
  options: DetectOptions,
): Promise<Found | null> {
  const { account, salt, table, column, 'salt-column': saltColumn } = flags;
  if (account === undefined) {
    if (
      flags['url-env'] ||
      /^(?:postgres|mysql|mariadb|mongodb|sqlite)[\w+]*:/.test(operand) ||
      (table ?? column ?? saltColumn) !== undefined
    )
      throw invalidArgument(
        'for a file or a database, name a test account with --account COLUMN=VALUE',
      );
    const found = await detectFormat(await readPassword(false), { hash: operand, salt }, options);
    return found && { ...found, ...(salt && found.legacy.length > 0 && { knownSalt: salt }) };
  }
  if (salt !== undefined)
    throw invalidArgument('with --account, the salt is found in its row; leave out --salt');
  const password = await readPasswords(account);
  const found = await detectInTable(operand, {
    ...options,
    account,
    password,
    table,
    column,
    saltColumn,
    askPassword,
  });
  return found && ({ ...found, table: found.table ?? undefined } as Found);
}

export const detect: Command = {
  summary: "name a format, and a table's columns, from a known password; exit 1 if nothing matches",
  operand: 'HASH|FILE|URL',
  flags: ['account', 'table', 'column', 'salt-column', 'url-env', 'salt', 'secret-env', 'seconds'],
  examples: [
    'saltern detect postgres://app@db/shop --account email=me@example.com > shop.mjs',
    'saltern detect "$HASH" --salt "$SALT" > policy.mjs',
    'saltern detect "$HASH" --secret-env OLD_SITE_KEY < password.txt',
  ],
  async run(operand, flags) {
    const variable = flags['secret-env'] ?? DEFAULT_VARIABLE;
    const secret = process.env[variable] || undefined;
    if (!/^[A-Za-z_]\w*$/.test(variable) || (flags['secret-env'] && !secret))
      throw invalidArgument('--secret-env must name an environment variable that is set');
    let progress = { tried: 0, seconds: 0 };
    const hideProgress = showProgress(() =>
      progress.seconds > 0
        ? `${count(progress.tried)} candidates in ${Math.round(progress.seconds)} s`
        : '',
    );
    const found = await search(operand, flags, {
      secret,
      seconds: flags.seconds === undefined ? undefined : Number(flags.seconds),
      onProgress: (latest) => {
        progress = latest;
      },
    }).finally(hideProgress);

    if (found) {
      const file = policyFile(found, variable);
      if (flags.json)
        printJson({
          ...found,
          legacy: withoutSecret(found, variable),
          policyFile: `${file.join('\n')}\n`,
        });
      else print(...file);
      return 0;
    }
    const lookFor = missAdvice((flags.salt ?? flags.account) !== undefined, secret !== undefined);
    const list = (items: string[]): string[] => items.map((item) => `  - ${item}`);
    if (flags.json)
      printJson({
        description: null,
        legacy: null,
        candidates: progress.tried,
        tried: TRIED,
        lookFor,
      });
    // Standard output may be on its way into a policy file.
    else
      console.error(
        [
          `Nothing matches. ${count(progress.tried)} candidates were tried, from:`,
          ...list(TRIED),
          'Look for:',
          ...list(lookFor),
        ].join('\n'),
      );
    return 1;
  },
};
