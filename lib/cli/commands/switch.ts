import { relative } from 'node:path';
import { printWarnings } from '../describe';
import type { Command } from '../flags';
import { FOLDER, planSwitch } from '../switch';
import type { Installed } from '../switch/installed';
import { projectAt } from '../switch/project';
import { aligned, inertLine, print, printJson } from '../terminal';

export function describePackages(packages: Installed[]): string[] {
  const states = { replaceable: 'not switched', switched: 'served by Saltern', kept: 'left alone' };
  return aligned(
    packages.map(({ name, version, neededBy, state, reason }) =>
      [
        `${name} ${version}`,
        `for ${neededBy.join(', ')}`,
        `${states[state]}${reason ? `: ${reason}` : ''}`,
      ].map(inertLine),
    ),
  );
}

export const switchCommand: Command = {
  summary: "replace a project's bcrypt and Argon2 packages; exit 1 if it only shows a change",
  flags: ['write'],
  examples: ['saltern switch', 'saltern switch --write'],
  async run(_operand, { write = false, json }) {
    const project = projectAt(process.cwd());
    const { write: apply, ...plan } = planSwitch(project);
    const { packages, changes, warnings, install } = plan;
    const written = write && changes.length > 0;
    if (written) apply();
    const status = changes.length > 0 && !write ? 1 : 0;
    const files = [...new Set(changes.map(({ file }) => file))].filter(
      (file) => !file.startsWith(FOLDER),
    );
    const undo = `To go back, restore ${files.join(', ') || 'package.json'} and the lockfile from version control, delete ${FOLDER}, and install again. Stored hashes work either way.`;
    if (json) {
      printJson({ manager: project.manager, ...plan, written, undo });
      return status;
    }

    const where = inertLine(relative('.', project.root));
    const next = `${where ? `In ${where}, run` : 'Run'}: ${install}`;
    print(
      ...(packages.length > 0
        ? describePackages(packages)
        : ['None of bcrypt, bcryptjs, argon2, @node-rs/bcrypt and @node-rs/argon2 is installed.']),
    );
    if (changes.length > 0)
      print('', ...aligned(changes.map(({ file, change }) => [file, change].map(inertLine))), '');
    printWarnings(warnings);
    if (written)
      print(
        next,
        `Then commit ${FOLDER} with the changed files and the lockfile.`,
        inertLine(undo),
      );
    else if (changes.length > 0) print('Nothing was written. Add --write to make this change.');
    else if (packages.some(({ state }) => state === 'replaceable'))
      print(
        `The change is written, but not installed. ${next}`,
        'If a package stays, an override of your own may pin it.',
      );
    else print('Nothing is left to switch.');
    return status;
  },
};
