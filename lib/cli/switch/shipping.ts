// Whether the files that a switch adds would reach a fresh clone, and a Docker build.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { type Project, partPattern, textIn } from './project';

const INSTALL =
  /\b(?:npm\s+(?:-\S+\s+)*(?:ci|clean-install|install|i)|pnpm\s+(?:-\S+\s+)*(?:install|i|fetch)|yarn(?:\s+install|\s+workspaces\s+focus)?)((?:\s+-\S+)*)\s*(?:$|[;&|])/;

/** Whether the pattern names the file, or a folder that it is in. */
function covers(pattern: string[], path: string[]): boolean {
  const [part, ...rest] = pattern;
  if (part === undefined) return true;
  if (part === '**')
    return covers(rest, path) || (path.length > 0 && covers(pattern, path.slice(1)));
  return path[0] !== undefined && partPattern(part).test(path[0]) && covers(rest, path.slice(1));
}

const partsOf = (pattern: string): string[] =>
  pattern.split('/').filter((part) => part !== '' && part !== '.');

/** The last line that applies decides. In git's files, a bare name applies at any depth. */
function isIgnoredBy(text: string | undefined, file: string, isGit: boolean): boolean {
  const lines = (text ?? '')
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => /^[^#]/.test(line));
  const last = lines.findLast((line) => {
    const pattern = line.replace(/^!/, '');
    return covers(
      [...(isGit && !/\/./.test(pattern) ? ['**'] : []), ...partsOf(pattern)],
      file.split('/'),
    );
  });
  return last !== undefined && last[0] !== '!';
}

function isIgnoredByGit(root: string, file: string): boolean {
  const { status } = spawnSync('git', ['check-ignore', '--quiet', '--', file], {
    cwd: root,
    stdio: 'ignore',
  });
  return status === 0 || (status !== 1 && isIgnoredBy(textIn(root, '.gitignore'), file, true));
}

/** Whether some stage installs the dependencies before it has the file. */
function installsWithout(dockerfile: string, file: string): boolean {
  const stages = new Map<string, { hasFile: boolean }>();
  let stage = { hasFile: false };
  for (const line of dockerfile
    .replace(/^\s*#.*\n/gm, '')
    .replace(/\\\s*\n/g, ' ')
    .split('\n')) {
    const [command = '', ...words] = line
      .trim()
      .split(/[\s,"[\]]+/)
      .filter(Boolean);
    const plain = words.filter((word) => !word.startsWith('--'));
    const has = (source: string): boolean => covers(partsOf(source), file.split('/'));
    if (/^FROM$/i.test(command)) {
      stage = { hasFile: stages.get(plain[0] ?? '')?.hasFile ?? false };
      stages.set(plain[2] ?? '', stage);
    } else if (/^(?:COPY|ADD)$/i.test(command)) {
      const from = stages.get(/--from=(\S+)/.exec(line)?.[1] ?? '\0');
      stage.hasFile ||= from ? from.hasFile : plain.slice(0, -1).some(has);
    } else if (
      /^RUN$/i.test(command) &&
      !stage.hasFile &&
      INSTALL.test(line.trim().replace(/\b(?:add|install|enable|prepare|-g|--global) +yarn/g, ''))
    ) {
      const mounted = [...line.matchAll(/\b(?:source|src)=([^,\s]+)/g)].map(
        ([, source = '']) => source,
      );
      if (!mounted.some(has)) return true;
    }
  }
  return false;
}

/** The files are in `folder`, and all paths are from the project's, with forward slashes. */
export function shippingWarnings(
  { root, folders }: Project,
  folder: string,
  files: string[],
): string[] {
  const warnings: string[] = [];
  if (files.some((file) => isIgnoredByGit(root, file)))
    warnings.push(
      `git ignores files in ${folder}, which an install needs. Add the lines !${folder}/ and !${folder}/*.tgz to .gitignore.`,
    );
  const dockerFiles = folders.flatMap((each) =>
    readdirSync(each)
      .filter((name) => /dockerfile|containerfile|dockerignore/i.test(name))
      .map((name) => relative(root, join(each, name))),
  );
  for (const name of dockerFiles) {
    const text = textIn(root, name) ?? '';
    if (name.endsWith('dockerignore') && files.some((file) => isIgnoredBy(text, file, false)))
      warnings.push(
        `${name} leaves out files in ${folder}, which an install needs. Add the line !${folder}/*.tgz to it.`,
      );
    else if (!name.endsWith('dockerignore') && files.some((file) => installsWithout(text, file)))
      warnings.push(
        `${name} installs before it has ${folder}. Put this above the install: COPY ${folder} ./${folder}`,
      );
  }
  return warnings;
}
