// Opens one binary, and says where this code is.
import { dirname, isAbsolute } from 'node:path';
import { orElse } from '../system';
import { type Addon, PROTOCOL } from './addon';

/** The folder above dist/. It is behind a call so that file tracers do not copy all that is in it. */
export function ownRoot(): string | undefined {
  const folder = orElse(undefined, () => __dirname);
  return folder && isAbsolute(folder) ? dirname(folder) : undefined;
}

export interface Loaded {
  addon: Addon;
  file: string;
}

export function open(file: string): Loaded {
  // Not require(), which a bundler would take for its own.
  const module = { exports: {} as Addon };
  process.dlopen(module, file);
  if (module.exports.protocol !== PROTOCOL)
    throw new Error('it is from another version of saltern');
  return { addon: module.exports, file };
}
