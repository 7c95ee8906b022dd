import { invalidArgument } from '../../core/errors';
import { type Detected, detect as detectFormat } from '../../migrate';
import type { Command } from '../flags';
import { readPassword } from '../prompt';
import { count, inert, print, printJson, showProgress } from '../terminal';

const DEFAULT_VARIABLE = 'SALTERN_SECRET';
const TRIED = [
  'every built-in format and preset',
  'digests and HMACs of the password, salt and secret, nested up to three deep, with the usual separators',
  'repeated digests, PBKDF2 and scrypt; or, for bcrypt and Argon2, digests in place of the password',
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
function policyFile(found: Detected, variable: string): string[] {
  const legacy = JSON.stringify({ legacy: withoutSecret(found, variable) }, null, 2).replace(
    /"secretEnv": "(\w+)"/g,
    '"secret": process.env.$1',
  );
  return [
    ...inert(found.description)
      .split(/[\n\u2028\u2029]/)
      .map((line) => `// ${line}`),
    '// Save this as policy.mjs, for --config and for new PasswordPolicy().',
    `export default ${inert(legacy)};`,
  ];
}

export const detect: Command = {
  summary: 'name the format of a hash from its password; exit 1 if nothing matches',
  operand: 'HASH',
  flags: ['salt', 'secret-env', 'seconds'],
  examples: [
    'saltern detect "$HASH" --salt "$SALT" > policy.mjs',
    'saltern detect "$HASH" --secret-env OLD_SITE_KEY < password.txt',
  ],
  async run(hash, flags) {
    const variable = flags['secret-env'] ?? DEFAULT_VARIABLE;
    const secret = process.env[variable] || undefined;
    if (!/^[A-Za-z_]\w*$/.test(variable) || (flags['secret-env'] && !secret))
      throw invalidArgument('--secret-env must name an environment variable that is set');
    const password = await readPassword(false);
    let progress = { tried: 0, seconds: 0 };
    const hideProgress = showProgress(
      () => `${count(progress.tried)} candidates in ${Math.round(progress.seconds)} s`,
    );
    const found = await detectFormat(
      password,
      { hash, salt: flags.salt },
      {
        secret,
        seconds: flags.seconds === undefined ? undefined : Number(flags.seconds),
        onProgress: (latest) => {
          progress = latest;
        },
      },
    ).finally(hideProgress);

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
    const lookFor = missAdvice(flags.salt !== undefined, secret !== undefined);
    const list = (items: string[]): string[] => items.map((item) => `  - ${item}`);
    if (flags.json)
      printJson({
        description: null,
        legacy: null,
        candidates: progress.tried,
        tried: TRIED,
        lookFor,
      });
    else
      print(
        `Nothing matches. ${count(progress.tried)} candidates were tried, from:`,
        ...list(TRIED),
        'Look for:',
        ...list(lookFor),
      );
    return 1;
  },
};
