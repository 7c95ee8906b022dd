// The processor time of one hash in WebAssembly, which is what an edge platform's limit counts.
import { execFileSync } from 'node:child_process';
import { printTable } from './measure';

const TARGETS = {
  'bcrypt, cost 10': { scheme: 'bcrypt', cost: 10 },
  'bcrypt, cost 12 (the default)': { scheme: 'bcrypt', cost: 12 },
  'Argon2id, 19 MiB, t = 2': { scheme: 'argon2', memoryCost: 19_456, timeCost: 2, parallelism: 1 },
  'Argon2id, 64 MiB, t = 3': { scheme: 'argon2', memoryCost: 65_536, timeCost: 3 },
  'scrypt, N = 2^16': { scheme: 'scrypt', logN: 16 },
  'PBKDF2-SHA256, 600,000': { scheme: 'pbkdf2' },
};

export function edge(): void {
  const rows = Object.entries(TARGETS).map(([name, target]) => {
    const code = `const policy = new (require('saltern/migrate').PasswordPolicy)({ target: ${JSON.stringify(target)} });
      const times = Array.from({ length: 7 }, () => {
        const start = performance.now();
        policy.hashSync('pw');
        return performance.now() - start;
      }).sort((a, b) => a - b);
      return JSON.stringify([times[0], times[3]]);`;
    const env = { ...process.env, SALTERN_BACKEND: 'wasm' };
    const output = execFileSync(process.execPath, [`${__dirname}/evaluate.cjs`, code], { env });
    return [name, ...(JSON.parse(output.toString()) as number[])];
  });
  printTable('One hash in WebAssembly', ['', 'best ms', 'median ms'], rows);
}
