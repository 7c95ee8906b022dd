import { compileAddon } from '../compile';
import type { Command } from '../flags';
import { inert, print, printJson } from '../terminal';

export const build: Command = {
  summary: 'compile the addon, on a platform with no prebuilt binary',
  flags: [],
  examples: ['npx saltern build'],
  async run(_operand, flags) {
    const binary = compileAddon();
    if (flags.json) printJson({ binary });
    else print(`Built ${inert(binary)}`);
    return 0;
  },
};
