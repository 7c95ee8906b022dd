// Passwords come from a hidden prompt or from standard input, never from arguments.
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { invalidArgument } from '../core/errors';
import { limits } from '../core/limits';

export async function ask(prompts: string[]): Promise<string[]> {
  // readline does the line editing; what it would echo goes nowhere.
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  reader.on('SIGINT', () => reader.close());
  const lines = reader[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const prompt of prompts) {
      process.stderr.write(prompt);
      const next = await lines.next();
      process.stderr.write('\n');
      if (next.done) throw invalidArgument('no password was given');
      answers.push(next.value);
    }
    return answers;
  } finally {
    reader.close();
  }
}

/** All of standard input, less a UTF-8 byte-order mark and one line end. */
async function readInput(): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > limits.maxPasswordBytes + 5) break; // enough to be refused
  }
  const start = bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
  return bytes.subarray(start, bytes.at(-1) !== 0x0a ? undefined : bytes.at(-2) === 0x0d ? -2 : -1);
}

/** One for each label. From standard input, several are one to a line. */
export async function readPasswords(labels: string[]): Promise<(string | Buffer)[]> {
  if (labels.length === 1) return [await readPassword(false)];
  if (process.stdin.isTTY) return ask(labels.map((label) => `Password of ${label}: `));
  const lines = (await readInput()).toString('latin1').split(/\r?\n/);
  if (lines.length === labels.length) return lines.map((line) => Buffer.from(line, 'latin1'));
  throw invalidArgument('standard input must hold one password a line, one for each account');
}

/** Undefined leaves it to SALTERN_UNDO_KEY. */
export async function askUndoKey(isNew: boolean): Promise<string | undefined> {
  if (process.env.SALTERN_UNDO_KEY || !process.stdin.isTTY) return undefined;
  const [key, again = key] = await ask([
    'Passphrase of the undo file: ',
    ...(isNew ? ['Again: '] : []),
  ]);
  if (key !== again) throw invalidArgument('the two passphrases differ');
  return key;
}

export async function readPassword(confirm: boolean): Promise<string | Buffer> {
  if (!process.stdin.isTTY) return readInput();
  const [password = '', again = password] = await ask(
    confirm ? ['Password: ', 'Again: '] : ['Password: '],
  );
  if (password !== again) throw invalidArgument('the two passwords differ');
  return password;
}
