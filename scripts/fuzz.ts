// Runs each fuzzer for a length of time, from a new seed. Usage: npm run fuzz [-- seconds each]
import { randomInt } from 'node:crypto';
import { buildProgram } from './support/native-build';
import { runAll, toolOf } from './support/project';

const seconds = Number(process.argv[2] ?? 600);
const seed = randomInt(1, 2 ** 31);
const PROPERTIES = [
  'answers any mutation',
  'never verifies a changed digest',
  'every byte of a mutated table',
];

void buildProgram('address', 'kernel_fuzz').then((fuzzer) => {
  console.error(`seed ${seed}, ${seconds} s each`);
  const vitest = [
    process.execPath,
    toolOf('vitest', 'vitest.mjs'),
    'run',
    '--project=unit',
    'formats/damage',
    'tables/files',
  ];
  const libFuzzer = [
    'setarch',
    '-R',
    fuzzer,
    `-seed=${seed}`,
    `-max_total_time=${seconds}`,
    '-len_control=0',
    '-verbosity=0',
    '-print_final_stats=1',
    '-artifact_prefix=.cache/',
  ];
  return runAll([
    ...[
      'bcrypt',
      'sha512',
      'sha256',
      'pbkdf2-sha512',
      'pbkdf2-sha256',
      'pbkdf2-sha1',
      'scrypt',
      'yescrypt',
      'argon2',
    ].map((engine): [string, ...string[]] => ['env', `FUZZ_ENGINE=${engine}`, ...libFuzzer]),
    ...PROPERTIES.map((name): [string, ...string[]] => [
      'env',
      `FUZZ_SEED=${seed}`,
      `FUZZ_SECONDS=${seconds}`,
      ...vitest,
      '-t',
      name,
    ]),
  ]);
});
