// Writes dist/types, with only the files that some entry point's types lead to.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { preProcessFile } from 'typescript';
import { filesUnder, ROOT, run, toolOf } from './project';

function importsOf(file: string): string[] {
  return preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => join(file, '..', fileName))
    .map((path) => (existsSync(`${path}.d.ts`) ? `${path}.d.ts` : join(path, 'index.d.ts')));
}

export function writeDeclarations(): void {
  run(process.execPath, [toolOf('typescript', 'bin/tsc'), '--newLine', 'lf']);
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const reached = new Set(
    Object.values<{ types?: string }>(exports).flatMap(({ types }) =>
      types ? join(ROOT, types) : [],
    ),
  );
  // A Set's loop also visits what is added on the way.
  for (const file of reached) for (const imported of importsOf(file)) reached.add(imported);
  for (const file of filesUnder('dist/types', /\.d\.ts$/))
    if (!reached.has(join(ROOT, file))) rmSync(join(ROOT, file));
}
