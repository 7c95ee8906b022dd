// The packages that Saltern can stand in for.

export interface Replaceable {
  /** The entry point that has its API. */
  entry: string;
  /** The versions whose API that matches: from the first, up to and without the second. */
  versions: [string, string];
  /** The files by which programs load it, apart from index.js. Each has the entry point's API, or another's. */
  files: Record<string, string | undefined>;
}

export const REPLACEABLE: Record<string, Replaceable> = {
  bcrypt: {
    entry: 'bcrypt',
    versions: ['5.0.0', '7.0.0'],
    files: { 'bcrypt.js': undefined, 'promises.js': 'promises' },
  },
  bcryptjs: {
    entry: 'bcryptjs',
    versions: ['2.0.0', '4.0.0'],
    files: {
      'dist/bcrypt.js': undefined,
      'dist/bcrypt.min.js': undefined,
      'umd/index.js': undefined,
    },
  },
  argon2: { entry: 'argon2', versions: ['0.40.0', '1.0.0'], files: { 'argon2.cjs': undefined } },
  '@node-rs/bcrypt': {
    entry: 'node-rs',
    versions: ['1.7.0', '3.0.0'],
    files: { 'browser.js': undefined },
  },
  '@node-rs/argon2': {
    entry: 'node-rs-argon2',
    versions: ['1.7.0', '3.0.0'],
    files: { 'browser.js': undefined },
  },
};

export function compareVersions(a: string, b: string): number {
  return a.localeCompare(b, 'en', { numeric: true });
}

export function rangeOf({ versions: [least, end] }: Replaceable): string {
  return `>=${least} <${end}`;
}

export function matches({ versions: [least, end] }: Replaceable, version: string): boolean {
  return compareVersions(version, least) >= 0 && compareVersions(version, end) < 0;
}
