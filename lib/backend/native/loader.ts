// Loads the addon.
import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { libc, orElse, variable } from '../system';
import { type Loaded, open, ownRoot } from './binary';
import { isThisPackage, searchForAddon } from './search';

/**
 * The scheduler lives in the binary. If some thread has loaded this version from another copy of the
 * package, that binary is used, so that the process has one queue and one set of limits.
 */
function earliestOfThisVersion(own: Loaded): Loaded {
  for (const file of own.addon.earlierCopies()) {
    const same = isThisPackage(join(file, '../../..')) && orElse(undefined, () => open(file));
    if (same) return same;
  }
  return own;
}

/** Where the binary nearly always is. Trying that first saves a cold start the whole search. */
function openUsual(): Loaded | undefined {
  const root = ownRoot();
  if (
    root === undefined ||
    variable('SALTERN_PREBUILD') ||
    existsSync(`${root}/build/Release/saltern.node`)
  )
    return undefined;
  const tag = libc();
  const folder = `${root}${sep}prebuilds${sep}${process.platform}-${process.arch}`;
  return open(`${folder}${sep}saltern${tag ? `.${tag}` : ''}.node`);
}

export function loadAddon(): Loaded | { failures: string[] } {
  const found = orElse(undefined, openUsual) ?? searchForAddon();
  return 'addon' in found ? earliestOfThisVersion(found) : found;
}
