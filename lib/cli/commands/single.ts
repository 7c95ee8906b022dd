// The commands that work on one password or one hash.
import { invalidArgument } from '../../core/errors';
import { describeIdentity } from '../../tables/findings';
import { type Command, POLICY_FLAGS } from '../flags';
import { policyFrom } from '../policy';
import { readPassword } from '../prompt';
import { inert, paint, print, printJson } from '../terminal';

const ADVICE = {
  current: 'as strong as the policy asks',
  outdated: 'to be upgraded at the next login',
  weak: 'wrap it now; it is upgraded at the next login',
  locked: 'no password is on record',
};

export const hash: Command = {
  summary: 'hash a password, from a hidden prompt or standard input',
  flags: POLICY_FLAGS,
  examples: ['saltern hash', 'saltern hash --cost 13 < password.txt'],
  async run(_operand, flags) {
    const policy = await policyFrom(flags);
    const password = await readPassword(true);
    if (password.length === 0) throw invalidArgument('the password is empty');
    const stored = await policy.hash(password);
    if (flags.json) printJson({ hash: stored });
    else print(stored);
    return 0;
  },
};

export const verify: Command = {
  summary: 'check a password against a hash; exit 1 if it is wrong',
  operand: 'HASH',
  flags: ['salt', ...POLICY_FLAGS],
  examples: ["saltern verify '$2b$12$…'", 'saltern verify --legacy hex-md5 "$HASH" < password.txt'],
  async run(text, flags) {
    const policy = await policyFrom(flags);
    const stored = { hash: text, salt: flags.salt };
    const needsUpgrade = policy.needsUpgrade(stored); // refuses a damaged hash before the prompt
    const isRight = await policy.verify(await readPassword(false), stored);
    if (flags.json)
      printJson({ match: isRight, scheme: policy.identify(stored)?.scheme ?? null, needsUpgrade });
    else
      print(
        isRight ? paint('green', 'The password is right.') : paint('red', 'The password is wrong.'),
      );
    return isRight ? 0 : 1;
  },
};

export const identify: Command = {
  summary: "show a hash's scheme, parameters and verdict; exit 2 if it cannot be read",
  operand: 'HASH',
  flags: ['salt', ...POLICY_FLAGS],
  examples: ["saltern identify '$6$rounds=5000$…'"],
  async run(text, flags) {
    const found = (await policyFrom(flags)).inspect({ hash: text, salt: flags.salt });
    if (flags.json)
      printJson('identity' in found ? { ...found.identity, verdict: found.verdict } : found);
    else if ('reason' in found) print(paint('red', inert(found.reason)));
    else
      print(
        ...('identity' in found ? [inert(describeIdentity(found.identity))] : []),
        `${found.verdict}: ${ADVICE[found.verdict]}`,
      );
    return 'reason' in found ? 2 : 0;
  },
};
