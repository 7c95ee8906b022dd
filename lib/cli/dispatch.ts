// From arguments to a command, or to help.

import { parseArgs } from 'node:util';
import { invalidArgument, messageOf } from '../core/errors';
import { version } from '../core/version';
import { audit } from './commands/audit';
import { build } from './commands/build';
import { calibrate } from './commands/calibrate';
import { detect } from './commands/detect';
import { doctor } from './commands/doctor';
import { hash, identify, verify } from './commands/single';
import { switchCommand } from './commands/switch';
import { unwrap } from './commands/unwrap';
import { wrap } from './commands/wrap';
import { type Command, FLAGS, type FlagName, type Flags } from './flags';
import { aligned, print } from './terminal';

const COMMANDS = new Map(
  Object.entries({
    switch: switchCommand,
    hash,
    verify,
    identify,
    detect,
    calibrate,
    doctor,
    build,
    audit,
    wrap,
    unwrap,
  }),
);

const flagsOf = (command: Command): FlagName[] => [...command.flags, 'json', 'help'];

function overview(): string[] {
  return [
    'Usage: saltern COMMAND [options]',
    '',
    ...aligned(
      [...COMMANDS].map(([name, { operand = '', summary }]) => [`${name} ${operand}`, summary]),
    ),
    '',
    'Examples:',
    ...[hash, verify, detect, audit, wrap].map(({ examples }) => `  ${examples[0]}`),
    '',
    'FILE is CSV, JSON, LDIF, an SQL dump, an SQLite database or the like; - is standard input.',
    'URL is postgres://…, mysql://…, mongodb://… or sqlite:….',
    'Exit status: 0, 1 for a wrong password, no match or --fail-on, 2 for an error. More: saltern COMMAND --help',
  ];
}

function helpFor(name: string, command: Command): string[] {
  const flags = flagsOf(command).map((flag) => [
    `--${flag} ${'value' in FLAGS[flag] ? FLAGS[flag].value : ''}`,
    FLAGS[flag].help,
  ]);
  const usage = ['Usage: saltern', name, command.operand, '[options]'].filter(Boolean).join(' ');
  return [
    usage,
    '',
    `  ${command.summary}`,
    '',
    'Options:',
    ...aligned(flags),
    '',
    'Examples:',
    ...command.examples.map((line) => `  ${line}`),
  ];
}

// No message repeats an argument, which may be a password in the wrong place.
function parse(
  name: string,
  command: Command,
  args: string[],
): { values: Flags; positionals: string[] } {
  const options = Object.fromEntries(flagsOf(command).map((flag) => [flag, FLAGS[flag]]));
  try {
    return parseArgs({ args, options, allowPositionals: true }) as {
      values: Flags;
      positionals: string[];
    };
  } catch (error) {
    const isUnknown = (error as NodeJS.ErrnoException).code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION';
    throw invalidArgument(
      isUnknown
        ? `unknown option; ${name} takes ${flagsOf(command)
            .map((flag) => `--${flag}`)
            .join(', ')}`
        : messageOf(error),
    );
  }
}

/** Gives the exit status. */
export async function dispatch([name = '', ...args]: string[]): Promise<number> {
  if (name === '--version' || name === '-v') {
    print(version);
    return 0;
  }
  if (['help', '--help', '-h'].includes(name)) {
    const topic = COMMANDS.get(args[0] ?? '');
    print(...(topic ? helpFor(args[0] ?? '', topic) : overview()));
    return 0;
  }
  const command = COMMANDS.get(name);
  if (command === undefined)
    throw invalidArgument(
      [name === '' ? 'a command is needed' : 'unknown command', '', ...overview()].join('\n'),
    );

  const { values, positionals } = parse(name, command, args);
  if (values.help) {
    print(...helpFor(name, command));
    return 0;
  }
  const variable = values['url-env'];
  if (variable !== undefined) {
    const url = process.env[variable];
    if (!url) throw invalidArgument('--url-env must name an environment variable that is set');
    positionals.push(url);
  }
  if (positionals.length !== (command.operand ? 1 : 0)) {
    const expected = command.operand ? `one ${command.operand}` : 'no argument';
    const hint = [hash, verify, detect].includes(command)
      ? '; the password comes from a prompt or standard input'
      : '';
    throw invalidArgument(`${name} takes ${expected}${hint}`);
  }
  return command.run(positionals[0] ?? '', values);
}
