// The command line on large tables, start-up included.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hash, hashSync } from 'saltern';
import { burst, inTurns, printTable, timed } from './measure';

const CLI = join(__dirname, '..', 'dist', 'cli.js');
const WRAP_ROWS = 2400;
const WRAP_COST = 9;

/** Every `weakEvery`th row is MD5; the others are bcrypt. */
function writeTable(path: string, rows: number, weakEvery: number): void {
  const strong = hashSync('x', 12);
  const row = (i: number): string =>
    `${i},user${i}@example.com,"Name, ${i}",${i % weakEvery === 0 ? createHash('md5').update(`${i}`).digest('hex') : strong}\n`;
  writeFileSync(path, 'id,email,name,password_hash\n');
  for (let first = 0; first < rows; first += 10_000) {
    appendFileSync(
      path,
      Array.from({ length: Math.min(10_000, rows - first) }, (_, i) => row(first + i)).join(''),
    );
  }
}

/** Gives the command's peak resident memory, in MB. */
export function saltern(...args: string[]): number {
  // On Linux, maxRSS begins at the parent's.
  const code = `process.on('exit', () => console.error(process.platform === 'linux'
    ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'latin1'))[1]
    : process.resourceUsage().maxRSS)); require(process.argv[1]);`;
  const { status, stderr } = spawnSync(
    process.execPath,
    ['-e', code, CLI, ...args, '--legacy', 'hex-md5'],
    { encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(stderr);
  return (Number(stderr) * 1024) / 1e6;
}

export async function cli(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'saltern-bench-'));
  const [input, output] = [join(folder, 'in.csv'), join(folder, 'out.csv')];
  try {
    const rows: (string | number)[][] = [];
    for (const size of [100_000, 1_000_000]) {
      writeTable(input, size, 10);
      let memory = 0;
      const { audit } = await inTurns(3, {
        audit: timed(() => {
          memory = Math.max(memory, saltern('audit', input));
        }),
      });
      rows.push([
        size,
        (1000 * size) / audit.best,
        (1000 * size) / audit.median,
        memory,
        saltern('wrap', input, '--out', output, '--cost', '4'),
      ]);
    }
    printTable(
      'CSV tables, a tenth of the rows weak',
      ['rows', 'audit rows/s, best', 'median', 'audit peak MB', 'wrap peak MB'],
      rows,
    );

    writeTable(input, WRAP_ROWS, 1);
    const { wrap, library } = await inTurns(5, {
      wrap: timed(() => saltern('wrap', input, '--out', output, '--cost', `${WRAP_COST}`)),
      library: timed(() => burst(WRAP_ROWS, () => hash('x', WRAP_COST))),
    });
    const row = (which: 'best' | 'median'): (string | number)[] => [
      which,
      (1000 * WRAP_ROWS) / wrap[which],
      (1000 * WRAP_ROWS) / library[which],
      `${Math.round((100 * library[which]) / wrap[which])}%`,
    ];
    printTable(
      `wrap against a burst in the library: ${WRAP_ROWS} hashes at cost ${WRAP_COST}`,
      ['', 'wrap rows/s', 'library hashes/s', 'share'],
      [row('best'), row('median')],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
