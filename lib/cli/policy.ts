// The policy that the flags describe.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { integerOf } from '../core/arguments';
import { invalidArgument } from '../core/errors';
import { checkDemands } from '../core/limits';
import { type LegacyName, type Origin, PasswordPolicy, type PolicyOptions } from '../policy';
import { fileError } from '../tables/file-error';
import type { Flags } from './flags';

/** What `saltern detect` writes beside the policy. */
export type ConfigColumns = Partial<
  Record<'table' | 'column' | 'saltColumn' | 'knownSalt', string>
>;

interface Module extends Partial<Record<keyof ConfigColumns, unknown>> {
  policy?: unknown;
  default?: Module;
}

/** Takes what `saltern detect --json` prints, where `secretEnv` stands for a secret. */
function fromJson(path: string): Module {
  const {
    description: _,
    open: __,
    policyFile: ___,
    groups: ____,
    table,
    column,
    saltColumn,
    knownSalt,
    ...policy
  } = JSON.parse(readFileSync(path, 'utf8').trimStart(), (_key, value) => {
    if (typeof value?.secretEnv !== 'string') return value;
    const { secretEnv, ...rest } = value;
    return { ...rest, secret: process.env[secretEnv] };
  });
  return { policy, table, column, saltColumn, knownSalt };
}

async function importModule(path: string): Promise<Module> {
  try {
    if (/\.json$/i.test(path)) return fromJson(path);
    return await import(pathToFileURL(resolve(path)).href);
  } catch (error) {
    // A syntax error quotes the source, which may hold the pepper.
    const { name, code, message } = error as NodeJS.ErrnoException;
    throw fileError(
      `--config could not be loaded: ${code === undefined ? `it threw a ${name}; run it with node to see where` : message}`,
      error,
    );
  }
}

export async function columnsFrom({ config }: Flags): Promise<ConfigColumns> {
  const module = config === undefined ? {} : await importModule(config);
  const { table, column, saltColumn, knownSalt } = module;
  // An application's module may export a `table` of its own, but then hardly a `column`.
  const found = typeof column === 'string' ? { table, column, saltColumn } : { knownSalt };
  return Object.fromEntries(Object.entries(found).filter(([, value]) => typeof value === 'string'));
}

async function fromConfig(path: string): Promise<PasswordPolicy> {
  const module = await importModule(path);
  const exported =
    module.policy ?? module.default?.policy ?? module.default?.default ?? module.default;
  if (
    typeof exported !== 'object' ||
    exported === null ||
    (!('extend' in exported) && Object.keys(exported).length === 0)
  ) {
    throw fileError(
      '--config must export a PasswordPolicy or its options, as `policy` or as its default',
    );
  }
  return 'extend' in exported
    ? (exported as PasswordPolicy)
    : new PasswordPolicy(exported as PolicyOptions);
}

export async function policyFrom(flags: Flags): Promise<PasswordPolicy> {
  const policy = flags.config === undefined ? new PasswordPolicy() : await fromConfig(flags.config);
  const legacy = (flags.legacy ?? [])
    .flatMap((list) => list.split(','))
    .map((name) => name.trim().toLowerCase() as LegacyName);
  const changes = { legacy, ...(flags.origin && { origin: flags.origin.toLowerCase() as Origin }) };
  if (flags.cost === undefined) return policy.extend(changes);
  if (policy.target.scheme !== 'bcrypt')
    throw invalidArgument(
      `--cost is for bcrypt, but the target of --config is ${policy.target.scheme}`,
    );
  const cost = integerOf(Number(flags.cost), '--cost', 4, 31);
  checkDemands({ maxCost: cost });
  return policy.extend({ ...changes, target: { ...policy.target, cost } });
}
