import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { succeed } from './process';

// Without what npm sets for the scripts that it runs, which would point back at this checkout.
export const cleanEnv = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(package|lifecycle|config_(local_)?prefix)|^NODE_PATH$/i.test(name))
    .map((name) => [name, undefined]),
);

export function npm(args, cwd, env) {
  return succeed('npm', args, {
    ...(cwd && { cwd }),
    env: { ...cleanEnv, ...env },
    shell: process.platform === 'win32',
  });
}

/** Packs what is built already. */
export function pack(folder, from) {
  const [packed] = Object.values(
    JSON.parse(npm(['pack', '--ignore-scripts', '--json', '--pack-destination', folder], from)),
  );
  return { ...packed, path: join(folder, packed.filename) };
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
  }
}

/** A project with these dependencies, installed with scripts blocked. */
export function project(folder, dependencies, extra = {}) {
  writeFiles(folder, {
    'package.json': { name: 'consumer', private: true, dependencies, ...extra },
  });
  npm(['install', '--ignore-scripts', '--prefer-offline'], folder);
  return folder;
}

export const node = (cwd, ...args) => succeed(process.execPath, args, { cwd }).trim();

/** Of 'pw'. The bcrypt package cannot verify $2y$, so "true" also shows whose code ran. */
export const PHP_HASH = require('bcryptjs').hashSync('pw', '$2y$04$Ko3Fq9vZKo3Fq9vZKo3Fqu');
